package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/kernel"
)

var update = flag.Bool("update", false, "add new flags and JSON fields to "+promisesFile)

const promisesFile = "testdata/interface.txt"

// TestInterface holds the command to every flag, default and JSON field that it
// has had. -update records additions, and never forgives a removal.
func TestInterface(t *testing.T) {
	promised := strings.FieldsFunc(readFile(t, promisesFile), func(r rune) bool { return r == '\n' || r == '\r' })
	current := currentInterface()
	for _, line := range promised {
		if !slices.Contains(current, line) {
			t.Errorf("removed or changed: %s", line)
		}
	}
	for _, line := range current {
		if !slices.Contains(promised, line) {
			promised = append(promised, line)
			if !*update {
				t.Errorf("not recorded; run go test ./cmd/score -run Interface -update: %s", line)
			}
		}
	}
	if *update {
		slices.Sort(promised)
		if err := os.WriteFile(promisesFile, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

const manualFile = "../../docs/command.md"

func TestManualExamplesRun(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile(`(?m)^score (.*)$`).FindAllStringSubmatch(readFile(t, manualFile), -1)
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	for _, example := range examples {
		cmd := process(t, strings.Fields(example[1])...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", example[0], err, out)
		}
	}
}

func TestManualNamesEveryFlagAndField(t *testing.T) {
	manual := readFile(t, manualFile)
	for _, line := range currentInterface() {
		words := strings.Fields(line)
		name := strings.TrimSuffix(words[2][strings.LastIndex(words[2], ".")+1:], "[]")
		if !regexp.MustCompile("`" + name + "[` ]").MatchString(manual) {
			t.Errorf("docs/command.md does not mention: %s", line)
		}
	}
}

func currentInterface() []string {
	root := newJob(kernel.Ranks{}).rootCommand()
	lines := flagsOf(root)
	for _, cmd := range root.Commands() {
		lines = append(lines, flagsOf(cmd)...)
	}
	for name, value := range map[string]any{
		"detect": report{}, "spectrum": spectrum{}, "eigen": eigenvalues{}, "svd": singularValues{}, "info": description{}, "version": setup{},
	} {
		lines = append(lines, fieldsOf(name+" json ", reflect.TypeOf(value))...)
	}
	return lines
}

func flagsOf(cmd *cobra.Command) (lines []string) {
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		prefix := fmt.Sprintf("%s flag --%s", cmd.Name(), f.Name)
		lines = append(lines, prefix+" takes "+f.Value.Type())
		if f.Shorthand != "" {
			lines = append(lines, prefix+" is also -"+f.Shorthand)
		}
		if f.Name == "backend" {
			return // Its names depend on the build.
		}
		lines = append(lines, fmt.Sprintf("%s defaults to %q", prefix, f.DefValue))
		if c, ok := f.Value.(*choice); ok {
			for _, name := range c.names {
				lines = append(lines, prefix+" accepts "+name)
			}
		}
	})
	return lines
}

// fieldsOf lists the leaves of a JSON value.
func fieldsOf(path string, t reflect.Type) (lines []string) {
	switch t.Kind() {
	case reflect.Pointer:
		return append(fieldsOf(path, t.Elem()), path+" may be null")
	case reflect.Slice:
		return fieldsOf(path+"[]", t.Elem())
	case reflect.Struct:
		if !strings.HasSuffix(path, " ") {
			path += "."
		}
		for _, f := range reflect.VisibleFields(t) {
			if !f.Anonymous && f.IsExported() {
				lines = append(lines, fieldsOf(path+strings.TrimSuffix(f.Tag.Get("json"), ",omitempty"), f.Type)...)
			}
		}
		return lines
	}
	return []string{path + " is " + t.Kind().String()}
}
