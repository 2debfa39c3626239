package promise

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestTheLibraryLinksNoTestingAndReachesIntoNoRuntime(t *testing.T) {
	const module = "github.com/scorekernel/scorekernel"
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", `{{.ImportPath}}{{range .GoFiles}}|{{$.Dir}}/{{.}}{{end}}`,
		module+"/kernel/...", module+"/matfile", module+"/score/...").Output()
	if err != nil || !bytes.Contains(out, []byte(module+"/internal/memory|")) {
		t.Fatalf("%v\n%s", err, out)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Split(strings.TrimSpace(line), "|")
		if fields[0] == "testing" {
			t.Error("package testing is linked in")
		}
		for i := 1; i < len(fields) && strings.HasPrefix(fields[0], module); i++ {
			if source, err := os.ReadFile(fields[i]); err != nil || bytes.Contains(source, []byte("go:linkname")) {
				t.Errorf("%s has a linkname, or the error %v", fields[i], err)
			}
		}
	}
}
