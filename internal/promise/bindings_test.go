package promise

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

// describeC returns a line for each function, type, field and constant of the header.
func describeC(t *testing.T) (api []string) {
	text := regexp.MustCompile(`(?s)/\*.*?\*/|(?m)^#[^\n]*|extern "C" \{`).ReplaceAllString(read(t, root, "bindings", "c", "scorekernel.h"), "")
	compound := regexp.MustCompile(`typedef (struct|enum) \{([^}]*)\} (\w+);`)
	for _, m := range compound.FindAllStringSubmatch(text, -1) {
		separator := map[string]string{"struct": ";", "enum": ","}[m[1]]
		for i, member := range strings.Split(m[2], separator) {
			if member = oneLine(member); member != "" {
				api = append(api, fmt.Sprintf("c.%s member %d is %s", m[3], i, member))
			}
		}
	}
	for declaration := range strings.SplitSeq(compound.ReplaceAllString(text, ""), ";") {
		if strings.Contains(declaration, "sck_") {
			api = append(api, "c. "+oneLine(declaration))
		}
	}
	return api
}

// describePython returns a line for each name of the package, and for each argument with its default.
func describePython(t *testing.T) (api []string) {
	files, err := filepath.Glob(filepath.Join(root, "bindings", "python", "scorekernel", "*.py"))
	if err != nil {
		t.Fatal(err)
	}
	var text string
	for _, file := range files {
		text += read(t, file)
	}
	for _, name := range regexp.MustCompile(`\w+`).FindAllString(regexp.MustCompile(`__all__ = \[([^]]*)\]`).FindStringSubmatch(text)[1], -1) {
		api = append(api, "python."+name)
		if m := regexp.MustCompile(`(?m)^def ` + name + `\(([^)]*)\)`).FindStringSubmatch(text); m != nil {
			for i, argument := range strings.Split(regexp.MustCompile(`:[^=,]*`).ReplaceAllString(m[1], " "), ",") {
				api = append(api, fmt.Sprintf("python.%s argument %d is %s", name, i, oneLine(argument)))
			}
		}
	}
	return api
}
