//go:build openblas || cblas

package blas

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/backendtest"
)

func random(n, count int) backend.Panel {
	p := backend.Panel{Len: n, Count: count, Stride: backend.Stride(n)}
	p.Data = make([]float64, count*p.Stride)
	for i, rng := 0, rand.New(rand.NewPCG(1, 2)); i < len(p.Data); i++ {
		p.Data[i] = rng.Float64()
	}
	return p
}

// hostProduct is a call that the host program makes, under its own settings.
func hostProduct(c, a backend.Panel) {
	netlib.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, a.Len, a.Len, a.Len, 1, a.Data, a.Stride, a.Data, a.Stride, 0, c.Data, c.Stride)
}

// wideProducts returns the results of products that are large enough for the BLAS.
func wideProducts(p backend.Primitives) []float64 {
	v, w := random(2*gemmDepth, gemmDepth), random(2*gemmDepth, gemmWidth)
	c := make([]float64, v.Count*w.Count)
	p.Gram(c, v, w)
	p.Rotate(w, v, c)
	return w.Data
}

// SCORE_TEST_CALLS says which calls the library under test must be given.
func TestAllowedCalls(t *testing.T) {
	want := os.Getenv("SCORE_TEST_CALLS")
	if want == "" {
		t.Skip("SCORE_TEST_CALLS is not set to none, small or all")
	}
	if got := Calls(); got != want {
		t.Errorf("the library gets %s of the calls, want %s", got, want)
	}
}

func TestCallersDoNotRace(t *testing.T) {
	for _, p := range Paths() {
		want := wideProducts(p)
		var callers sync.WaitGroup
		for range 100 { // more than OpenBLAS has buffers
			callers.Go(func() {
				if !slices.Equal(wideProducts(p), want) {
					t.Errorf("%s: a result differs from that of a lone caller", p.Path())
				}
			})
		}
		callers.Wait()
	}
}

// OpenMP reports each team that it starts. None may start in our calls, and one
// must in the host's next call on the same thread, whose settings are its own again.
func TestOnlyTheHostStartsThreads(t *testing.T) {
	const team, hostsTurn = "started-a-team", "the host's turn"
	if os.Getenv("OMP_AFFINITY_FORMAT") == team {
		runtime.LockOSThread()
		for _, p := range Paths() {
			wideProducts(p)
		}
		if lapackAllowed() {
			TestLapack(t)
		}
		fmt.Fprintln(os.Stderr, hostsTurn)
		hostProduct(random(500, 500), random(500, 500))
		return
	}
	if os.Getenv("SCORE_TEST_OPENMP") == "" || runtime.NumCPU() < 2 {
		t.Skip("needs two CPUs, and SCORE_TEST_OPENMP set to say that the BLAS uses OpenMP")
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=2", "OMP_DISPLAY_AFFINITY=true", "OMP_AFFINITY_FORMAT="+team)
	out, err := cmd.CombinedOutput()
	if ours, hosts, _ := strings.Cut(string(out), hostsTurn); err != nil || strings.Contains(ours, team) || !strings.Contains(hosts, team) {
		t.Errorf("want threads in the host's turn alone, got %v\n%s", err, out)
	}
}

func TestLapack(t *testing.T) {
	const n = 150
	a := backendtest.Kinds["band"].Matrix(n, rand.New(rand.NewPCG(1, 2)))
	values, vectors := make([]float64, n), slices.Clone(a)
	if !syevd(values, vectors, make([]float64, backend.SymEigWork(n))) || !slices.IsSorted(values) {
		t.Fatalf("no convergence, or values out of order: %v", values)
	}
	if worst := backendtest.EigenError(a, values, vectors); !(worst <= 2e-14) {
		t.Errorf("the error is %.2g", worst)
	}
}

func TestLongSpansStayOutOfTheBLAS(t *testing.T) {
	v := backendtest.Far(t, gemmDepth, gemmDepth)
	w, c := random(gemmDepth, gemmWidth), make([]float64, gemmWidth*gemmDepth)
	for _, p := range Paths() {
		if p.(library).multiply(w, 0, matrix(c, gemmWidth, gemmDepth), v, false) {
			t.Errorf("%s: a panel of %d entries went to a 32-bit BLAS", p.Path(), len(v.Data))
		}
	}
}
