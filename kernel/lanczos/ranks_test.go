package lanczos_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/kernel"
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
