package lanczos_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/matfile"
)

// check solves for k pairs of a and judges the result.
func check(t *testing.T, name string, a known, k int, o lanczos.Options) *lanczos.Result {
	t.Helper()
	r, err := lanczos.Solve(t.Context(), a, k, o)
	if err == nil {
		err = a.judge(r, a.wanted(k, o.Which))
	}
	if err != nil {
		t.Errorf("%s, n=%d, k=%d, Which=%d, Seed=%d: %v", name, len(a.values), k, o.Which, o.Seed, err)
	}
	return r
}

// classics returns matrices of order about n on which other solvers have failed.
func classics(n int) map[string]known {
	rng := rand.New(rand.NewPCG(1, 1))
	dim := bits.Len(uint(n))
	wilkinson := fill(n|1, func(i int) float64 { return math.Abs(float64(i - n/2)) })
	wilkinsonValues := slices.Clone(wilkinson)
	gonum.Implementation{}.Dsterf(n|1, wilkinsonValues, slices.Repeat([]float64{1}, n))
	block := mat.NewSymDense(n/5, fill(n*n/25, func(int) float64 { return rng.NormFloat64() }))
	return map[string]known{
		"zero":     diagonal(make([]float64, n)),
		"identity": diagonal(slices.Repeat([]float64{1}, n)),
		"rank one": planted(padded(n, 3), rng),
		"1,1,0,0":  planted(padded(n, 1, 1), rng),
		"one edge": byRows(padded(n, 1, -1), func(i int, x []float64) float64 {
			if i < 2 {
				return x[1-i]
			}
			return 0
		}),
		"ring": ring(n, 0), "ring Laplacian": ring(n, 2), "star": star(n),
		"hypercube": byRows(fill(1<<dim, func(i int) float64 { return float64(dim - 2*bits.OnesCount(uint(i))) }),
			func(i int, x []float64) (sum float64) {
				for b := range dim {
					sum += x[i^1<<b]
				}
				return sum
			}),
		"Wilkinson": tridiagonal(wilkinson, wilkinsonValues),
		"copies":    copies(dense(block), 5),
	}
}

func TestClassics(t *testing.T) {
	sizes := []int{10, 20, 60, 1000}
	if testing.Short() {
		sizes = sizes[:3]
	}
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, n := range sizes {
			for name, a := range classics(n) {
				for _, which := range everyWhich {
					for seed, k := range []int{6, 1, 2, 5} {
						if n < 1000 || seed == 0 {
							check(t, name, a, k, lanczos.Options{Which: which, Tol: 1e-10, Seed: uint64(seed), Kernel: cfg})
						}
					}
				}
			}
		}
	})
}

// The least basis forces even small problems through restarts and searches.
func TestClassicsByIteration(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for name, a := range classics(20) {
			for seed := range 20 {
				k := 1 + seed%5
				check(t, name, a, k, lanczos.Options{Which: everyWhich[seed%4], Basis: k + 1, Seed: uint64(seed), Kernel: cfg})
			}
		}
	})
}

func TestInvariantSubspaceDoesNotEndTheSearch(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, n := range []int{4, 1000} {
			check(t, "1,1,0,0", diagonal(padded(n, 1, 1)), 2, lanczos.Options{SkipRepeatCheck: true, Kernel: cfg})
		}
	})
}

func TestUnhelpfulStart(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, n := range []int{12, 1000} {
			a := diagonal(fill(n, func(i int) float64 { return float64(i * i) }))
			for name, start := range map[string][]float64{
				"null space": padded(n, 1), "orthogonal": padded(n, slices.Repeat([]float64{1}, n-1)...),
				"tiny": slices.Repeat([]float64{1e-300}, n), "huge": slices.Repeat([]float64{1e300}, n),
			} {
				before := slices.Clone(start)
				if check(t, name, a, 3, lanczos.Options{Start: start, Kernel: cfg}); !slices.Equal(start, before) {
					t.Errorf("%s: Start changed", name)
				}
			}
		}
	})
}

func TestPositiveBeforeNegative(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, a := range []known{path(2), path(9), path(150), star(7), star(1000)} {
			for seed := range 6 {
				check(t, "bipartite", a, 1+seed%2, lanczos.Options{Seed: uint64(seed), Kernel: cfg})
			}
		}
	})
}

func TestJoinedCliquesInAnyOrder(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for seed := range uint64(30) {
			place, m := rand.New(rand.NewPCG(seed, 0)).Perm(12), mat.NewSymDense(12, nil)
			for i := range 12 {
				for j := range i {
					if i/6 == j/6 || i == j+6 && j < 3 {
						m.SetSym(place[i], place[j], 1)
					}
				}
			}
			check(t, "cliques", dense(m), 5, lanczos.Options{Which: everyWhich[seed%4], Basis: int(seed % 3 * 6), Kernel: cfg})
		}
	})
}

func TestScaling(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, n := range []int{8, 1000} {
			a := planted(fill(n, func(i int) float64 { return 1 / float64(i+1) }), rand.New(rand.NewPCG(1, 1)))
			base := check(t, "unscaled", a, 4, lanczos.Options{Kernel: cfg})
			for _, by := range []float64{1e-280, 1e-140, 1e140, 1e280} {
				r := check(t, fmt.Sprint(by), scaled(a, by), 4, lanczos.Options{Kernel: cfg})
				if !t.Failed() && !mat.EqualApprox(r.Vectors, base.Vectors, 1e-8) {
					t.Errorf("n=%d: times %g gives other vectors", n, by)
				}
			}
		}
	})
}

func TestNearlyAllPairs(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, a := range []known{diagonal([]float64{-3}), diagonal([]float64{0}), path(2), ring(7, 2), ring(70, 2)} {
			n := len(a.values)
			for _, which := range everyWhich {
				for _, k := range []int{max(n-6, 1), max(n-1, 1), n} {
					check(t, "all", a, k, lanczos.Options{Which: which, Basis: k + 1, Kernel: cfg})
				}
			}
		}
	})
}

func TestNamedErrors(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, n := range []int{5, 1000} {
			solve := func(name string, a kernel.Operator, want error) {
				if r, err := lanczos.Solve(t.Context(), a, 2, lanczos.Options{Kernel: cfg}); r != nil || !errors.Is(err, want) {
					t.Errorf("%s, n=%d: got %v, want %v", name, n, err, want)
				}
			}
			a := path(n)
			for _, bad := range []float64{math.NaN(), math.Inf(1)} {
				for _, at := range []int{1, 4, 7} {
					calls := 0
					solve(fmt.Sprint(bad, " in product ", at), known{a.values, func(dst, x []float64) {
						if a.Apply(dst, x); calls+1 == at {
							dst[n/2] = bad
						}
						calls++
					}}, lanczos.ErrNotFinite)
				}
			}
			for name, a := range classics(n) {
				solve("one stray entry in "+name, known{a.values, func(dst, x []float64) {
					a.Apply(dst, x)
					dst[0] += 0.01 * max(a.norm(), 1) * x[3]
				}}, lanczos.ErrNotSymmetric)
			}
			wide, _ := kernel.FromMatrix(mat.NewDense(n, 3, nil), cfg)
			solve("not square", wide, lanczos.ErrNotSymmetric)
		}
	})
}

func TestSpentBudget(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		a := copies(diagonal(fill(100, func(i int) float64 { return 1 / float64(1+i) })), 3)
		full := check(t, "enough", a, 4, lanczos.Options{Kernel: cfg})
		for budget := 1; budget < full.MatVecs; budget += 3 {
			r, err := lanczos.Solve(context.Background(), a, 4, lanczos.Options{MaxMatVecs: budget, Kernel: cfg})
			if !errors.Is(err, lanczos.ErrNotConverged) || len(r.Values) != 4 || r.MatVecs > max(budget, 8) {
				t.Fatalf("budget %d of %d: %v, %+v", budget, full.MatVecs, err, r)
			}
			if err := a.honest(r); err != nil {
				t.Fatalf("budget %d: %v", budget, err)
			}
		}
	})
}

func readMatrix(t *testing.T, name string, cfg kernel.Config) (known, *mat.SymDense) {
	m, err := matfile.Open(t.Context(), dataset.Path(t, "matrices", name+".mtx"), matfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	a, err := kernel.NewSparse(m.Rows, m.Cols, m.RowPtr, m.Col, m.Val, cfg)
	if err != nil {
		t.Fatal(err)
	}
	sym := mat.NewSymDense(m.Rows, nil)
	a.DoNonZero(sym.SetSym)
	return known{dense(sym).values, a.Apply}, sym
}

func TestRealMatrices(t *testing.T) {
	if testing.Short() {
		t.Skip("the dense solver is slow")
	}
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, name := range []string{"gr_30_30", "bcsstk03", "lund_a", "nos4"} {
			a, _ := readMatrix(t, name, cfg)
			check(t, name, a, 8, lanczos.Options{Which: lanczos.Largest, Kernel: cfg})
			r, err := lanczos.Solve(t.Context(), a, 8, lanczos.Options{Which: lanczos.Smallest, Kernel: cfg})
			if errors.Is(err, lanczos.ErrNotConverged) {
				err = a.honest(r)
			} else if err == nil {
				err = a.judge(r, a.wanted(8, lanczos.Smallest))
			}
			if err != nil {
				t.Errorf("%s, smallest: %v", name, err)
			}
		}

		a, sym := readMatrix(t, "1138_bus", cfg)
		want := a.wanted(8, lanczos.Smallest)
		r, err := lanczos.ShiftInvert(t.Context(), a, 8, 0, luSolver(sym, 0), lanczos.Options{Kernel: cfg})
		if err == nil {
			err = a.judge(r, want)
		}
		if err != nil || !floats.EqualApprox(r.Values, want, 1e-9) {
			t.Errorf("1138_bus by shift-invert: %v, %v", err, r)
		}
	})
}

// The search finds a better pair for every one that is locked.
func TestEveryLockedPairIsDisplaced(t *testing.T) {
	a := diagonal(fill(2000, func(i int) float64 { return 1 / float64(i+1) }))
	for _, c := range [][2]int{{14, 19}, {30, 40}, {64, 0}} {
		start := fill(2000, func(i int) float64 { return float64(min(i/c[0], 1)) })
		check(t, "orthogonal start", a, c[0], lanczos.Options{Basis: c[1], Start: start})
	}
}
