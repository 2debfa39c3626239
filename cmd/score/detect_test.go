package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	exampleEdges  = "../../examples/planted.edges"
	exampleLabels = "../../examples/planted.labels"
)

// runOn runs a command line on ranks that are goroutines, and returns the exit
// status that they must share and what rank 0 printed on standard error.
func runOn(t *testing.T, ranks int, args ...string) (status int, stderr string) {
	t.Helper()
	statuses := make([]int, ranks)
	var messages strings.Builder
	commtest.Run(ranks, func(g comm.Group) {
		j := newJob(comm.As[kernel.Ranks](g))
		if g.Rank() == 0 {
			j.stderr, j.terminal = &messages, nil
		}
		statuses[g.Rank()] = j.run(args)
	})
	if slices.Min(statuses) != slices.Max(statuses) {
		t.Errorf("%v: the ranks exit with %v", args, statuses)
	}
	return statuses[0], messages.String()
}

// detect runs the detect command, and returns its report and CSV.
func detect(t *testing.T, ranks int, args ...string) (r report, table string) {
	t.Helper()
	dir := t.TempDir()
	csvPath, jsonPath := filepath.Join(dir, "out.csv"), filepath.Join(dir, "report.json")
	if status, stderr := runOn(t, ranks, slices.Concat([]string{"detect", "-o", csvPath, "--report", jsonPath}, args)...); status != 0 {
		t.Fatalf("%v: exit status %d\n%s", args, status, stderr)
	}
	if err := json.Unmarshal([]byte(readFile(t, jsonPath)), &r); err != nil {
		t.Fatal(err)
	}
	return r, readFile(t, csvPath)
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// The counts are the paper's. Caltech has many k-means optima of nearly equal
// inertia, and clipping the ratios saves SCORE one error on ukfaculty.
func TestPaperErrors(t *testing.T) {
	for _, c := range []struct {
		name                  string
		k, score, plus, slack int
		weak                  bool
	}{
		{"polblogs", 2, 58, 51, 0, false},
		{"simmons", 4, 268, 127, 1, true},
		{"caltech", 8, 183, 98, 6, true},
		{"football", 11, 5, 6, 0, false},
		{"karate", 2, 0, 1, 0, false},
		{"dolphins", 2, 0, 2, 0, false},
		{"polbooks", 2, 1, 2, 0, false},
		{"ukfaculty", 3, 1, 2, 0, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			edges, labels := dataset.Path(t, "paper", c.name+".edges"), dataset.Path(t, "paper", c.name+".labels")
			for _, backend := range kernel.Backends() {
				for method, want := range map[string]int{"score": c.score, "score+": c.plus} {
					for _, seed := range []string{"0", "1", "2"} {
						r, _ := detect(t, 1, edges, "-k", strconv.Itoa(c.k), "--truth", labels,
							"--method", method, "--backend", backend.String(), "--seed", seed)
						if math.Abs(float64(r.Truth.Errors-want)) > float64(c.slack) {
							t.Errorf("%s on %s, seed %s: %d errors, want %d ± %d", method, backend, seed, r.Truth.Errors, want, c.slack)
						}
						if extra := c.weak && method == "score+"; r.Weak != extra || (r.Vectors == c.k+1) != extra {
							t.Errorf("%s on %s, seed %s: weak is %t, with %d vectors", method, backend, seed, r.Weak, r.Vectors)
						}
					}
				}
			}
		})
	}
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	stray := writeFile(t, readFile(t, exampleEdges)+"9000 9001\n9001 9000\n7 7\n")
	tiny := writeFile(t, "a b\nb c\nc a\nx y\ny z\nz x\n") // Some of 7 ranks have no rows.
	for _, args := range [][]string{
		{exampleEdges, "-k", "3", "--truth", exampleLabels},
		{stray, "-k", "3", "--method", "score"},
		{tiny, "-k", "2"},
	} {
		want, wantTable := detect(t, 1, args...)
		for _, ranks := range []int{2, 7} {
			got, table := detect(t, ranks, append(args, "--plot", filepath.Join(t.TempDir(), "plot.svg"))...)
			if table != wantTable {
				t.Errorf("%v on %d ranks: the tables differ", args, ranks)
			}
			if !reflect.DeepEqual([]any{got.Input, got.Sizes, got.Truth, got.Warnings, got.Options.Ranks},
				[]any{want.Input, want.Sizes, want.Truth, want.Warnings, ranks}) ||
				math.Abs(*got.Modularity-*want.Modularity) > 1e-12 || !floats.EqualApprox(got.Values, want.Values, 1e-7) {
				t.Errorf("%v on %d ranks:\n got %+v\nwant %+v", args, ranks, got, want)
			}
		}
	}
}

func TestRanksFailTogether(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "out.csv")
	broken := writeFile(t, readFile(t, exampleEdges)+"17\n")
	for _, c := range []struct {
		args    []string
		status  int
		message string
	}{
		{[]string{"detect", broken, "-k", "3", "-o", out}, exitFailed, "one field"},
		{[]string{"detect", "absent", "-k", "3", "-o", out}, exitFailed, "absent"},
		{[]string{"detect", exampleEdges, "-k", "3", "-o", filepath.Join(dir, "no", "out")}, exitFailed, "cannot write"},
		{[]string{"detect", exampleEdges, "-k", "3", "-o", out, "--truth", "absent"}, exitFailed, "absent"},
		{[]string{"detect", exampleEdges, "-k", "9999", "-o", out}, exitFailed, "-k 9999 is more"},
		{[]string{"detect", exampleEdges, "-k", "3", "-o", out, "--report", out}, exitUsage, "two outputs"},
		{[]string{"detect", exampleEdges, "-k", "auto"}, exitUsage, "-k auto does not run across"},
		{[]string{"detect", exampleEdges, "-k", "3", "--method", "robust"}, exitUsage, "robust does not run across"},
		{[]string{"detect", exampleEdges, "-k", "3", "--method", "mixed"}, exitUsage, "mixed does not run across"},
		{[]string{"spectrum", exampleEdges, "-k", "3"}, exitUsage, "spectrum does not run across"},
		{[]string{"eigen", "a.mtx", "-k", "3", "--near", "1"}, exitUsage, "--near needs a factor of the whole matrix, so it does not run across"},
		{[]string{"eigen", "a.mtx", "-k", "3", "--which", "smallest", "--method", "shift-invert"}, exitUsage, "shift-invert needs a factor"},
		{[]string{"eigen", "absent.mtx", "-k", "3"}, exitFailed, "absent.mtx"},
		{[]string{"svd", "absent.mtx", "-k", "3", "--vectors", out}, exitFailed, "absent.mtx"},
		{[]string{"simulate"}, exitUsage, "simulate does not run across"},
	} {
		status, stderr := runOn(t, 3, c.args...)
		if status != c.status || strings.Count(stderr, "score: ") != 1 || !strings.Contains(stderr, c.message) {
			t.Errorf("%v: status %d and %q, want %d and one message with %q", c.args, status, stderr, c.status, c.message)
		}
		if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
			t.Errorf("%v left %v behind (%v)", c.args, left, err)
		}
	}
}
