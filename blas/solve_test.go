//go:build openblas || cblas

package blas_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

type diagonal []float64

func (d diagonal) Dims() (r, c int)       { return len(d), len(d) }
func (d diagonal) Apply(dst, x []float64) { floats.MulTo(dst, d, x) }

// Many pairs make products that are wide enough for the library. OpenBLAS 0.3.23 with
// OpenMP would wait in them for threads that never start.
func TestManyPairs(t *testing.T) {
	a := make(diagonal, 1500)
	for i := range a {
		a[i] = float64(len(a) - i)
	}
	res, err := lanczos.Solve(t.Context(), a, 80, lanczos.Options{})
	if err != nil || !floats.EqualApprox(res.Values, a[:80], 1e-9) {
		t.Errorf("got %v, %v", res, err)
	}
}

// The buffers of a serial OpenBLAS race when two threads call it.
func TestTwoThreadsGiveTheResultOfOne(t *testing.T) {
	a := make(diagonal, 20_000)
	for i := range a {
		a[i] = 1 / float64(i+1)
	}
	solve := func(threads int) *lanczos.Result {
		res, err := lanczos.Solve(t.Context(), a, 8, lanczos.Options{Kernel: kernel.Config{Threads: threads}})
		if err != nil {
			t.Fatal(err)
		}
		return res
	}
	want := solve(1)
	for run := range 50 {
		if got := solve(2); !slices.Equal(got.Values, want.Values) || !mat.Equal(got.Vectors, want.Vectors) {
			t.Fatalf("run %d differs from that on one thread", run)
		}
	}
}
