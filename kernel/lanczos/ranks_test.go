package lanczos_test

import (
	"math/rand/v2"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// The least value is 0, whose bound takes products of its own, and one rank has no rows.
func TestEveryTransformationAcrossRanks(t *testing.T) {
	const n = 90
	cuts, want := []int{0, 1, 1, 50, n}, []float64{0, 0.5, 1}
	commtest.Run(4, func(g comm.Group) {
		lo, rows := cuts[g.Rank()], cuts[g.Rank()+1]-cuts[g.Rank()]
		entries := func(f func(x float64) float64) known {
			return diagonal(fill(rows, func(i int) float64 { return f(float64(lo + i)) }))
		}
		solver := func(inverse known) func(dst, b []float64) error {
			return func(dst, b []float64) error { inverse.Apply(dst, b); return nil }
		}
		check := func(r *lanczos.Result, err error) {
			if err != nil || r.Complete != lanczos.Searched || !floats.EqualApprox(r.Values, want, 1e-9) || floats.Max(r.Bounds) > 1e-6 {
				t.Errorf("rank %d: %+v, %v", g.Rank(), r, err)
			}
		}
		o := lanczos.Options{Which: lanczos.Smallest, Kernel: kernel.Config{Ranks: comm.As[kernel.Ranks](g)}}
		check(lanczos.Solve(t.Context(), entries(func(x float64) float64 { return x / 2 }), 3, o))
		a := entries(func(x float64) float64 { return x })
		o.Mass, o.SolveMass = entries(func(float64) float64 { return 2 }), solver(entries(func(float64) float64 { return 0.5 }))
		check(lanczos.Solve(t.Context(), a, 3, o))
		o.Which = lanczos.LargestMagnitude
		check(lanczos.ShiftInvert(t.Context(), a, 3, -0.5, solver(entries(func(x float64) float64 { return 1 / (x + 1) })), o))
	})
}

func TestAPassMakesTwoCollectivesAcrossRanks(t *testing.T) {
	const n = 50 * 60
	split, spectrum := kerneltest.Splitter(samples.Grid(50, 60)), samples.GridSpectrum(50, 60)
	for _, ranks := range []int{4, 100} {
		kerneltest.EachRank(kerneltest.EvenCuts(n, ranks), func(r kerneltest.Rank) {
			a := split(r)
			before := commtest.TrafficOf(r.Group)
			got, err := lanczos.Solve(t.Context(), a, 1, lanczos.Options{Kernel: r.Config})
			after := commtest.TrafficOf(r.Group)
			if r.Rank() > 0 {
				return
			} else if err != nil || !floats.EqualApprox(got.Values, spectrum[n-1:], 1e-9) {
				t.Errorf("%d ranks: %+v, %v", ranks, got, err)
			} else if made := after.Collectives - before.Collectives; made > 2*got.MatVecs || made < got.MatVecs/8 {
				t.Errorf("%d ranks made %d collectives for %d products", ranks, made, got.MatVecs)
			}
		})
	}
}

func TestSVDAcrossRanks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 24 {
		rows, cols, k, center := 4+random.IntN(120), 4+random.IntN(120), 1+random.IntN(3), trial%2 == 0
		m := sparse.NewCOO(rows, cols, nil, nil, nil)
		for range 3 * (rows + cols) {
			m.Set(random.IntN(rows), random.IntN(cols), random.NormFloat64())
		}
		for i := 0; i < rows && trial%4 == 0; i++ { // columns far from the origin
			m.Set(i, 0, 1e6)
			m.Set(i, cols-1, -1e5)
		}
		dense, means := m.ToDense(), make([]float64, cols)
		for j := 0; j < cols && center; j++ {
			column := mat.Col(nil, j, dense)
			means[j] = stat.Mean(column, nil)
			floats.AddConst(-means[j], column)
			dense.SetCol(j, column)
		}
		var want mat.SVD
		want.Factorize(dense, mat.SVDNone)
		split := kerneltest.Splitter(m)
		kerneltest.EachRank([][]int{{0, rows / 2, rows}, {0, 0, 1, rows / 3, rows / 3, rows - 1, rows, rows}}[trial%3%2], func(r kerneltest.Rank) {
			a, o := split(r), lanczos.SVDOptions{Center: center, Kernel: r.Config}
			for range 2 {
				got, err := lanczos.SVD(t.Context(), a, k, o)
				if err != nil {
					t.Errorf("trial %d: %v", trial, err)
					return
				}
				var av, us mat.Dense
				av.Mul(dense, r.Whole(got.V, k))
				us.Mul(r.Whole(got.U, k), mat.NewDiagDense(k, got.Values))
				if !floats.EqualApprox(got.Values, want.Values(nil)[:k], 1e-8) || !mat.EqualApprox(&av, &us, 1e-7) {
					t.Errorf("trial %d: got %v, want %v, or the vectors are wrong", trial, got.Values, want.Values(nil)[:k])
				}
				if center && !floats.EqualApprox(comm.Gather(r.Group, got.Means), means, 1e-12) {
					t.Errorf("trial %d: wrong means", trial)
				}
				o.Guess = got.V
			}
		})
	}
}
