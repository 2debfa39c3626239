package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// process returns the command as a process. TestMain has put it on the path.
func process(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "score", args...)
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

// denseSpectrum returns all eigenvalues of a file's matrix, ascending.
func denseSpectrum(t *testing.T, path string) []float64 {
	m, err := netfile.OpenMatrix(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	dense := mat.NewSymDense(m.Rows, nil)
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			dense.SetSym(i, int(m.Col[p]), m.Val[p])
		}
	}
	var eig mat.EigenSym
	if !eig.Factorize(dense, false) {
		t.Fatal("the dense solver did not converge")
	}
	return eig.Values(nil)
}

func TestEigenPrintsNothingUnconverged(t *testing.T) {
	const n = 300
	path := fmt.Sprintf("%%%%MatrixMarket matrix coordinate pattern symmetric\n%d %d %d\n", n, n, n-1)
	for i := 1; i < n; i++ {
		path += fmt.Sprintln(i+1, i)
	}
	out, err := process(t, "eigen", writeFile(t, path), "-k", "2", "--max-products", "30").Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != exitFailed || len(out) > 0 ||
		!strings.Contains(string(exit.Stderr), "not converged") || !strings.Contains(string(exit.Stderr), "--max-products") {
		t.Errorf("%v, with output %q", err, out)
	}
}

func TestEigenAgainstTheDenseSolver(t *testing.T) {
	const k = 8
	for _, name := range []string{"bcsstk03", "lund_a", "nos4"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := dataset.Path(t, "matrices", name+".mtx")
			all := denseSpectrum(t, path)
			largest := slices.Clone(all[len(all)-k:])
			slices.Reverse(largest)
			for flags, want := range map[string][]float64{"--which largest": largest, "--which smallest": all[:k], "--near 0": all[:k]} {
				cmd := process(t, append([]string{"eigen", path, "-k", "8", "--json"}, strings.Fields(flags)...)...)
				var stderr strings.Builder
				cmd.Stderr = &stderr
				out, err := cmd.Output()
				var got eigenvalues
				if err != nil || json.Unmarshal(out, &got) != nil || len(got.Values) != k {
					t.Fatalf("%s: %v\n%s%s", flags, err, out, &stderr)
				}
				if tol := 1e-8 * largest[0]; floats.Distance(got.Values, want, math.Inf(1)) > tol || floats.Max(got.Residuals) > tol {
					t.Errorf("%s: %+v, want values %v", flags, got, want)
				}
			}
		})
	}
}

// solved runs eigen or svd, and returns what it prints.
func solved(t *testing.T, args ...string) (r eigenvalues) {
	t.Helper()
	var stderr strings.Builder
	cmd := process(t, append(args, "--json")...)
	cmd.Stderr = &stderr
	if out, err := cmd.Output(); err != nil || json.Unmarshal(out, &r) != nil {
		t.Fatalf("%v: %v\n%s%s", args, err, out, &stderr)
	}
	return r
}

func chain(nodes int) string {
	var edges strings.Builder
	for i := 1; i < nodes; i++ {
		fmt.Fprintln(&edges, i, i+1)
	}
	return edges.String()
}

// pathLaplacian returns the arguments for the Laplacian of a path of n nodes.
// Its eigenvalues are 2 − 2cos(πi/n), with the vectors cos(πi(j + ½)/n).
func pathLaplacian(t *testing.T, n int) []string {
	return []string{"eigen", writeFile(t, chain(n)), "--laplacian", "plain"}
}

func TestEigenOfALongPath(t *testing.T) {
	const n = 20000
	value := func(i float64) float64 { return 4 * math.Pow(math.Sin(math.Pi*i/n/2), 2) }
	for flags, want := range map[string][]float64{
		"--which smallest": {0, value(1), value(2)},
		"--near 2.0001":    {2, value(n/2 + 1), value(n/2 - 1)},
	} {
		got := solved(t, append(pathLaplacian(t, n), strings.Fields("-k 3 "+flags)...)...)
		if got.Method != "shift-invert" || !floats.EqualApprox(got.Values, want, 1e-11) {
			t.Errorf("%s: got %+v, want %v by shift-invert", flags, got, want)
		}
	}
}

func TestVectorsComeBackAndSaveWork(t *testing.T) {
	const n = 300
	problem := append(pathLaplacian(t, n), "-k", "2", "--which", "smallest", "--method", "lanczos")
	for _, name := range []string{"v.csv", "v.mtx", "v.npy", "v.CSV.gz", "v.csv.zst", "v.npy.zst"} {
		file := vectorFile{filename(filepath.Join(t.TempDir(), name))}
		cold := solved(t, slices.Concat(problem, []string{"--vectors", file.String()})...)
		read, err := file.read(t.Context(), newJob(kernel.Ranks{}), n)
		if err != nil {
			t.Fatal(err)
		}
		v := read.m
		for j := range n {
			want := math.Copysign(math.Sqrt(2.0/n), v.At(0, 1)) * math.Cos(math.Pi*(float64(j)+0.5)/n)
			if math.Abs(v.At(j, 1)-want) > 1e-6 {
				t.Fatalf("%s: entry %d of the second vector is %v, want %v", name, j, v.At(j, 1), want)
			}
		}
		if warm := solved(t, slices.Concat(problem, []string{"--start", file.String(), "--vectors", file.String()})...); warm.Products >= cold.Products {
			t.Errorf("%s: %d products from the answer, and %d from nothing", name, warm.Products, cold.Products)
		}
	}
}

func TestTooLargeIsRefusedUnderAMemoryCap(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells what is left of a cap")
	}
	edges := filepath.Join(t.TempDir(), "edges")
	if status, stderr := runOn(t, 1, "simulate", "-n", "40000", "--degree", "30", "-o", edges); status != 0 {
		t.Fatal(stderr)
	}
	wide := writeFile(t, "%%MatrixMarket matrix coordinate real general\n500 1000000 1\n1 1 1\n")
	for _, args := range [][]string{
		{"eigen", edges, "--laplacian", "plain", "-k", "2", "--near", "1.5"},
		{"eigen", edges, "--laplacian", "plain", "-k", "5000"},
		{"svd", wide, "-k", "400"},
	} {
		cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -d 2097152 && exec score -q "$@"`, "sh"}, args...)...)
		out, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitFailed || !regexp.MustCompile(`Gi?B`).Match(out) || strings.Count(string(out), "\n") != 1 {
			t.Errorf("%v: %v, want one line about memory:\n%.500s", args, err, out)
		}
	}
}
