package promise

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/scorekernel/scorekernel"
	record = "testdata/api.txt"
)

var update = flag.Bool("update", false, "add new names to "+record)

// run returns the output of a command in the root of the module.
func run(t *testing.T, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Stderr = root, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, stderr.String())
	}
	return string(out)
}

func lines(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return r == '\n' || r == '\r' })
}

// describe returns a line for each exported name, field and method of pkg.
func describe(pkg *types.Package) (api []string) {
	show := func(t types.Type) string {
		return types.TypeString(t, func(p *types.Package) string {
			if strings.Contains(p.Path(), "/internal/") {
				return p.Path() // which no record should hold
			}
			return p.Name()
		})
	}
	add := func(words ...string) { api = append(api, pkg.Name()+"."+strings.Join(words, " ")) }
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch obj := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			add(name, "const", show(obj.Type()), obj.Val().String())
		case *types.TypeName:
			kind := show(obj.Type().Underlying())
			if s, ok := obj.Type().Underlying().(*types.Struct); ok {
				kind = fmt.Sprint("struct, comparable ", types.Comparable(s))
				for field := range s.Fields() {
					if field.Exported() {
						add(name+"."+field.Name(), "field", show(field.Type()))
					}
				}
			}
			add(name, "type", kind)
			for m := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
				if m.Obj().Exported() {
					add(name+"."+m.Obj().Name(), "method of", show(m.Obj().(*types.Func).Signature().Recv().Type()), show(m.Type()))
				}
			}
		default:
			add(name, show(obj.Type()))
		}
	}
	return api
}

func TestAPIOnlyGrows(t *testing.T) {
	files := map[string]string{}
	for _, line := range lines(run(t, "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", "./kernel/...", "./matfile", "./score/...")) {
		path, file, _ := strings.Cut(line, " ")
		files[path] = file
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	api := append(describeC(t), describePython(t)...)
	for path := range files {
		if !strings.Contains(path, "/internal/") {
			pkg, err := load.Import(path)
			if err != nil {
				t.Fatal(err)
			}
			api = append(api, describe(pkg)...)
		}
	}

	data, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	promised := lines(string(data))
	for _, line := range promised {
		if !slices.Contains(api, line) {
			t.Errorf("removed or changed: %s", line)
		}
	}
	for _, line := range api {
		if strings.Contains(line, "/internal/") {
			t.Errorf("exposes an internal type: %s", line)
		}
		if !slices.Contains(promised, line) {
			if promised = append(promised, line); !*update {
				t.Errorf("not recorded (run with -update to promise it): %s", line)
			}
		}
	}
	if slices.Sort(promised); *update {
		if err := os.WriteFile(record, []byte(strings.Join(promised, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLibraryLeavesOutTheCommandsModules(t *testing.T) {
	deps := run(t, "go", "list", "-deps", "-tags=", "./kernel/...", "./matfile", "./score/...")
	for _, name := range []string{"gonum.org/v1/plot", "spf13", "progressbar", "netlib", module + "/cmd", module + "/bench"} {
		if strings.Contains(deps, name) {
			t.Errorf("the library depends on %s", name)
		}
	}
}
