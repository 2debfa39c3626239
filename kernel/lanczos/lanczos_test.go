package lanczos_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// spiked has the given eigenvalues, and the rest spread over [−1, 1).
func spiked(n int, spikes ...float64) known {
	values := fill(n, func(i int) float64 { return 2*float64(i)/float64(n) - 1 })
	copy(values[n/2:], spikes)
	return diagonal(values)
}

func TestBadArguments(t *testing.T) {
	a := path(10)
	for _, k := range []int{-1, 0, 11} {
		if _, err := lanczos.Solve(t.Context(), a, k, lanczos.Options{}); !errors.Is(err, kernel.ErrInvalid) {
			t.Errorf("k=%d: got %v", k, err)
		}
	}
	for _, o := range []lanczos.Options{
		{Which: 4}, {Tol: -1}, {Tol: math.NaN()}, {Tol: 1}, {Basis: 3}, {Basis: -1}, {MaxMatVecs: -1},
		{Start: []float64{1}}, {Start: make([]float64, 10)}, {MinGap: math.NaN()}, {MinGap: 0.1, Which: lanczos.Largest},
		{Kernel: kernel.Config{Threads: -2}},
	} {
		if _, err := lanczos.Solve(t.Context(), a, 3, o); !errors.Is(err, kernel.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	if _, err := lanczos.Solve(t.Context(), a, 3, lanczos.Options{Start: padded(10, math.NaN())}); !errors.Is(err, lanczos.ErrNotFinite) {
		t.Errorf("NaN in Start: got %v", err)
	}
}

func TestSameBitsAtAnyThreads(t *testing.T) {
	kerneltest.NoLeaks(t)
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		var first *lanczos.Result
		for _, cfg.Threads = range []int{1, 2, 64} {
			r := check(t, "spikes", spiked(70001, 9, 9, -5), 3, lanczos.Options{Basis: 10, Seed: 3, Kernel: cfg})
			if r.Gap = 0; first == nil {
				first = r
			} else if !reflect.DeepEqual(r, first) {
				t.Errorf("other bits at %d threads", cfg.Threads)
			}
		}
	})
}

// There are more callers here than OpenBLAS has buffers.
func TestManyAtOnce(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		a := spiked(1500, 40, 30, 20)
		var wg sync.WaitGroup
		for seed := range uint64(300) {
			wg.Go(func() { check(t, "shared", a, 3, lanczos.Options{Basis: 12, Seed: seed, Kernel: cfg}) })
		}
		wg.Wait()
	})
}

func TestProgressAndCancellation(t *testing.T) {
	kerneltest.NoLeaks(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []int
	r, err := lanczos.Solve(ctx, spiked(100000), 2, lanczos.Options{Progress: func(p lanczos.Progress) {
		if seen = append(seen, p.MatVecs); p.MatVecs == 4 && p.Wanted == 2 {
			cancel()
		}
	}})
	if r != nil || !errors.Is(err, context.Canceled) || !slices.Equal(seen, []int{1, 2, 3, 4}) {
		t.Errorf("got %v after products %v", err, seen)
	}
}

func TestSkipRepeatCheckSavesProducts(t *testing.T) {
	a := spiked(5000, 4, 3)
	with, without := check(t, "on", a, 2, lanczos.Options{}), check(t, "off", a, 2, lanczos.Options{SkipRepeatCheck: true})
	if without.MatVecs >= with.MatVecs {
		t.Errorf("%d products with the search and %d without", with.MatVecs, without.MatVecs)
	}
}

func TestMinGap(t *testing.T) {
	for _, c := range []struct {
		spikes []float64
		pairs  int
		gap    float64
	}{
		{[]float64{4, 2}, 2, 0.5}, {[]float64{4, -2}, 2, 0.5}, {[]float64{4, 2, -1.99}, 2, 1.995},
		{[]float64{4, 2, 1.7}, 2, 0.15}, {[]float64{4, 2, 1.9}, 3, 0.05}, {[]float64{4, -2, -1.9}, 3, 0.05},
		{[]float64{4, 2, 2}, 3, 0}, {[]float64{2, 2, 1.5}, 3, 0.25}, {[]float64{4, 2, 1.9, -1.95}, 3, 1.975},
	} {
		a := spiked(20000, c.spikes...)
		r, err := lanczos.Solve(t.Context(), a, 2, lanczos.Options{MinGap: 0.1, SkipRepeatCheck: true})
		if err == nil {
			err = a.judge(r, a.wanted(c.pairs, lanczos.LargestMagnitude))
		}
		if err != nil {
			t.Errorf("%v: %v", c.spikes, err)
			continue
		}
		if bound := c.pairs == 2; bound && !(r.Gap > 0.1 && r.Gap <= c.gap+1e-3) || !bound && math.Abs(r.Gap-c.gap) > 1e-8 || r.MatVecs > 200 {
			t.Errorf("%v: gap %v after %d products; it is %v", c.spikes, r.Gap, r.MatVecs, c.gap)
		}
	}
}

func TestAcrossRanks(t *testing.T) {
	a := spiked(3000, 5, 5, -3, 2)
	want := check(t, "one process", a, 4, lanczos.Options{})
	cuts := []int{0, 2, 2, 1501, 3000}
	commtest.Run(4, func(g comm.Group) {
		lo, hi := cuts[g.Rank()], cuts[g.Rank()+1]
		r, err := lanczos.Solve(t.Context(), diagonal(a.values[lo:hi]), 4, lanczos.Options{Kernel: kernel.Config{Ranks: comm.As[kernel.Ranks](g)}})
		if err != nil {
			t.Error(err)
			return
		}
		r.Vectors = mat.NewDense(3000, 4, comm.Gather(g, r.Vectors.RawMatrix().Data))
		if err := a.judge(r, want.Values); err != nil {
			t.Errorf("rank %d: %v", g.Rank(), err)
		}
	})
}

func luSolver(a *mat.SymDense, sigma float64) func(dst, b []float64) error {
	shifted, n := mat.DenseCopyOf(a), a.SymmetricDim()
	for i := range n {
		shifted.Set(i, i, a.At(i, i)-sigma)
	}
	var lu mat.LU
	lu.Factorize(shifted)
	return func(dst, b []float64) error {
		return lu.SolveVecTo(mat.NewVecDense(n, dst), false, mat.NewVecDense(n, b))
	}
}

func TestShiftInvert(t *testing.T) {
	const n = 200
	laplacian, m := ring(n, 2), mat.NewSymDense(n, nil)
	for i := range n {
		m.SetSym(i, i, 2)
		m.SetSym(i, (i+1)%n, -1)
	}
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, sigma := range []float64{-1e-7, -1e-3, 1.2345, 7} {
			for _, which := range everyWhich {
				if which != lanczos.LargestMagnitude && sigma != 1.2345 {
					continue
				}
				want := diagonal(fill(n, func(i int) float64 { return 1 / (laplacian.values[i] - sigma) })).wanted(5, which)
				want = fill(5, func(i int) float64 { return sigma + 1/want[i] })
				r, err := lanczos.ShiftInvert(t.Context(), laplacian, 5, sigma, luSolver(m, sigma), lanczos.Options{Which: which, Kernel: cfg})
				if err == nil {
					err = laplacian.judge(r, want)
				}
				if err != nil {
					t.Errorf("σ=%v, Which=%d: %v", sigma, which, err)
				}
			}
		}
	})

	broken := errors.New("singular")
	if _, err := lanczos.ShiftInvert(t.Context(), laplacian, 2, 0, func(_, _ []float64) error { return broken }, lanczos.Options{}); !errors.Is(err, broken) {
		t.Errorf("a failing solve: got %v", err)
	}
	if _, err := lanczos.ShiftInvert(t.Context(), laplacian, 2, -1, luSolver(m, -2), lanczos.Options{}); !errors.Is(err, lanczos.ErrNotConverged) {
		t.Errorf("a solve for another shift: got %v", err)
	}
}

// The nearer the shift is to 0, the more its inverse drowns those of the others.
func TestShiftBesideAnEigenvalueIsRightOrRefused(t *testing.T) {
	a := diagonal(fill(300, func(i int) float64 { return float64((i + 5) / 6) }))
	for _, sigma := range []float64{-1e-3, -1e-9, -1e-12, -1e-13, -1e-14, -1e-17} {
		inverse := diagonal(fill(300, func(i int) float64 { return 1 / (a.values[i] - sigma) }))
		solve := func(dst, b []float64) error { inverse.Apply(dst, b); return nil }
		for seed := range uint64(5) {
			r, err := lanczos.ShiftInvert(t.Context(), a, 7, sigma, solve, lanczos.Options{Tol: 1e-3, Seed: seed})
			refused := sigma > -1e-9 && err != nil && strings.Contains(err.Error(), "sigma")
			if !refused && (err != nil || !floats.EqualApprox(r.Values, a.values[:7], 0.05)) {
				t.Errorf("σ=%v, seed %d: got %+v, %v", sigma, seed, r, err)
			}
		}
	}
}

func TestNoisyOperatorIsNotCalledConverged(t *testing.T) {
	a, rng := spiked(500, 3), rand.New(rand.NewPCG(1, 1))
	noisy := known{a.values, func(dst, x []float64) {
		a.Apply(dst, x)
		floats.Add(dst, fill(len(dst), func(int) float64 { return 1e-11 * rng.NormFloat64() }))
	}}
	if _, err := lanczos.Solve(t.Context(), noisy, 1, lanczos.Options{Tol: 1e-12}); !errors.Is(err, lanczos.ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}

// The budget may run out at any step, even one that finds an invariant subspace.
func TestEveryBudget(t *testing.T) {
	for _, values := range [][]float64{{1, 1, 1, 1}, {0, 0, 0}, {3, 3, 2, 2, 1, 1, 0}, padded(30, 2, 2, -2, 1)} {
		a := diagonal(values)
		for k := 1; k <= min(len(values), 5); k++ {
			for budget := 1; budget <= 30; budget++ {
				for _, o := range []lanczos.Options{{}, {Which: lanczos.BothEnds}, {MinGap: 0.1}} {
					o.MaxMatVecs = budget
					r, err := lanczos.Solve(t.Context(), a, k, o)
					if err == nil {
						err = a.judge(r, a.wanted(len(r.Values), o.Which))
					} else if errors.Is(err, lanczos.ErrNotConverged) {
						err = a.honest(r)
					}
					if err != nil {
						t.Errorf("%v, k=%d, %+v: %v", values, k, o, err)
					}
				}
			}
		}
	}
}

// Slow convergence on a long, cheap operator goes through a polynomial filter,
// which reports progress for several products at once.
func TestFilteredIteration(t *testing.T) {
	const n = 60000
	values := fill(n, func(i int) float64 { return 1.9*float64(i)/n - 0.95 })
	copy(values, []float64{0.9504, 0.9507, 0.9507, -0.9505, -0.9508, -0.9503})
	rowPtr, col := make([]int, n+1), make([]int32, n)
	for i := range col {
		rowPtr[i+1], col[i] = i+1, int32(i)
	}
	for _, shift := range []float64{0, 0.9508} { // which makes one value 0
		a := diagonal(fill(n, func(i int) float64 { return values[i] + shift }))
		sparse, err := kernel.NewSparse(n, n, rowPtr, col, a.values, kernel.Config{})
		if err != nil {
			t.Fatal(err)
		}
		for _, which := range everyWhich {
			if shift > 0 && which != lanczos.Smallest || testing.Short() && which != lanczos.LargestMagnitude {
				continue
			}
			last, longest := 0, 0
			r, err := lanczos.Solve(t.Context(), sparse, 3, lanczos.Options{Which: which, Progress: func(p lanczos.Progress) {
				if step := p.MatVecs - last; step%2 == 1 {
					longest = max(longest, step)
				}
				last = p.MatVecs
			}})
			if err == nil {
				err = a.judge(r, a.wanted(3, which))
			}
			if err != nil || longest < 5 {
				t.Errorf("shift %v, Which=%d, degree %d: %v", shift, which, longest, err)
			}
		}
	}
}
