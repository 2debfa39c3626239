package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/kernel"
)

// decompositions returns command lines whose values are simple, so that the vectors are
// determined. The tiny matrices leave ranks empty.
func decompositions(t *testing.T) (lines [][]string) {
	random := rand.New(rand.NewPCG(1, 2))
	matrix := func(kind string, rows, cols int, entry func(i, j int) float64) string {
		var text strings.Builder
		for i := range rows {
			for j := range cols {
				if v := entry(i, j); v != 0 {
					fmt.Fprintln(&text, i+1, j+1, v)
				}
			}
		}
		return writeFile(t, fmt.Sprintf("%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n%s", kind, rows, cols, strings.Count(text.String(), "\n"), &text))
	}
	band := func(n int) string {
		return matrix("symmetric", n, n, func(i, j int) float64 {
			return map[int]float64{0: 3 + random.Float64(), 1: -1, 20: -random.Float64() / 4}[i-j]
		})
	}
	table := func(rows, cols int) string {
		return matrix("general", rows, cols, func(int, int) float64 { return max(0, random.NormFloat64()) })
	}
	for _, line := range []string{
		"eigen " + band(400), "eigen --which smallest " + band(400), "eigen --which smallest " + band(3),
		"eigen --which smallest --mass " + band(400) + " " + band(400), "eigen --laplacian plain " + writeFile(t, chain(40)+"1 5\n5 9\n"),
		"svd --center " + table(90, 30), "svd " + table(3, 40),
	} {
		lines = append(lines, strings.Fields(line+" -k 2"))
	}
	return lines
}

// agreeAcrossRanks compares the values and files of a run with those of one process.
func agreeAcrossRanks(t *testing.T, args []string, run func([]string) eigenvalues) {
	t.Helper()
	numbers := func(run func([]string) eigenvalues) []float64 {
		right, left := filepath.Join(t.TempDir(), "v.csv"), filepath.Join(t.TempDir(), "u.csv")
		more := []string{"--vectors", right, "--left-vectors", left}
		if args[0] == "eigen" {
			more, left = more[:2], right
		}
		all := run(slices.Concat(args, more)).Values
		for _, field := range strings.FieldsFunc(readFile(t, right)+readFile(t, left), func(r rune) bool { return r == ',' || r == '\n' }) {
			if x := 0.0; json.Unmarshal([]byte(field), &x) == nil {
				all = append(all, x)
			}
		}
		return all
	}
	got, want := numbers(run), numbers(func(args []string) eigenvalues { return solvedOn(t, 1, args) })
	if len(want) < 2+2*3 || len(got) != len(want) || !floats.EqualApprox(got[:2], want[:2], 1e-10) || !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%v: %d numbers from %v, want %d from %v", args, len(got), got[:min(6, len(got))], len(want), want[:6])
	}
}

func solvedOn(t *testing.T, ranks int, args []string) (r eigenvalues) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "stdout")
	stdout, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func(real *os.File) { os.Stdout, _ = real, stdout.Close() }(os.Stdout)
	os.Stdout = stdout
	if status, stderr := runOn(t, ranks, slices.Concat(args, []string{"--json"})...); status != 0 || json.Unmarshal([]byte(readFile(t, path)), &r) != nil {
		t.Fatalf("%v on %d ranks: exit status %d\n%s", args, ranks, status, stderr)
	}
	return r
}

func TestDecompositionsAcrossRanks(t *testing.T) {
	for _, args := range decompositions(t) {
		agreeAcrossRanks(t, args, func(args []string) eigenvalues { return solvedOn(t, 4, args) })
	}
}

func TestAUsageErrorOnOneRankEndsAll(t *testing.T) {
	edges := writeFile(t, chain(10))
	for _, odd := range []string{"--unknown", "-k=0", "-k=3", "extra", "--help"} {
		commtest.Run(3, func(g comm.Group) {
			args := []string{"detect", edges, "-k", "2"}
			if g.Rank() == 1 {
				args = append(args, odd)
			}
			j := newJob(comm.As[kernel.Ranks](g))
			j.stderr, j.terminal = new(strings.Builder), nil
			if status := j.run(args); status != exitUsage {
				t.Errorf("%s: rank %d exits with %d", odd, g.Rank(), status)
			}
		})
	}
}

func TestACheckpointGoesOn(t *testing.T) {
	edges, random := chain(2000), rand.New(rand.NewPCG(1, 1))
	for range 4000 {
		edges += fmt.Sprintln(1+random.IntN(2000), 1+random.IntN(2000))
	}
	problem := []string{"eigen", writeFile(t, edges), "--laplacian", "plain", "-k", "3", "--which", "smallest", "--method", "lobpcg"}
	for ranks, name := range map[int]string{1: "c.npy", 2: "c.mtx", 3: "c.csv"} {
		want := solvedOn(t, ranks, problem)
		checkpoint, out := filepath.Join(t.TempDir(), name), filepath.Join(t.TempDir(), name)
		args := slices.Concat(problem, []string{"--checkpoint", checkpoint, "--vectors", out})
		status, stderr := runOn(t, ranks, slices.Concat(args, []string{"--max-products", fmt.Sprint(want.Products / 2)})...)
		saved := readFile(t, checkpoint)
		if _, err := os.Stat(out); status != exitFailed || err == nil || !strings.Contains(stderr, "--start "+checkpoint) || !strings.Contains(saved, unconverged) {
			t.Fatalf("%s: exit status %d, and --vectors gave %v\n%s", name, status, err, stderr)
		}
		got := solvedOn(t, ranks, slices.Concat(args, []string{"--start", checkpoint}))
		if !floats.EqualApprox(got.Values, want.Values, 1e-9) || got.Products >= want.Products*9/10 {
			t.Errorf("%s: got %+v, and from the start %+v", name, got, want)
		}
		if readFile(t, checkpoint) != saved || strings.Contains(readFile(t, out), unconverged) {
			t.Errorf("%s: a run that converged wrote a checkpoint", name)
		}
	}
}
