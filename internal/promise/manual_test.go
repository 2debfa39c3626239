package promise

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func pages(t *testing.T) []string {
	t.Helper()
	docs, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(docs) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	return append(docs, filepath.Join(root, "README.md"), filepath.Join(root, "build_tags.md"))
}

func TestReadmeCommand(t *testing.T) {
	command := regexp.MustCompile(`(?m)^go run .*`).FindString(read(t, root, "README.md"))
	rows := lines(run(t, strings.Fields(command)...))
	if len(rows) != 601 || rows[0] != "node,community" {
		t.Errorf("%s printed %d rows, starting with %q", command, len(rows), rows[0])
	}
}

// Each Go block is a program whose Println calls carry their output as comments.
func TestGoExamples(t *testing.T) {
	programs := 0
	for _, page := range pages(t) {
		for _, block := range regexp.MustCompile("(?s)```go\\s(.*?)```").FindAllStringSubmatch(read(t, page), -1) {
			var want []string
			for _, m := range regexp.MustCompile(`Println\(.*\) +// ([^\r\n]*)`).FindAllStringSubmatch(block[1], -1) {
				want = append(want, m[1])
			}
			file := filepath.Join(t.TempDir(), "main.go")
			if err := os.WriteFile(file, []byte(block[1]), 0o644); err != nil {
				t.Fatal(err)
			}
			if got := lines(run(t, "go", "run", file)); !slices.Equal(got, want) || want == nil {
				t.Errorf("an example in %s printed %q, want %q", page, got, want)
			}
			programs++
		}
	}
	if programs == 0 {
		t.Error("the manual has no Go example")
	}
}

func TestLinks(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			text, heading := read(t, target), `(?im)^#+ \W*`+strings.ReplaceAll(link[2], "-", `\W+`)+`\W*$`
			if link[2] != "" && !regexp.MustCompile(heading).MatchString(text) {
				t.Errorf("%s links to a missing heading: %s", page, link[0])
			}
		}
	}
}
