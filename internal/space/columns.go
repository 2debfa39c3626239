package space

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// Signs returns numbers whose signs give each vector of v a positive inner
// product with one fixed, positive, irregular vector, which it leaves in work.
// A vector's largest entry would not do, since symmetry often makes two tie.
// first is as for Randomize.
func (s *Space) Signs(v backend.Panel, work []float64, first int) []float64 {
	signs := make([]float64, v.Count)
	s.Randomize(work, first, 0, 0)
	s.Inner(signs, v, backend.Single(work))
	return signs
}

// Matrix returns the vectors of v that order lists as columns, each with its sign.
// It is empty on a rank with no rows.
func (s *Space) Matrix(v backend.Panel, signs []float64, order []int) *mat.Dense {
	if v.Len == 0 {
		return &mat.Dense{}
	}
	const rows = 64 // of the result, which stay in L1 while they fill
	k := len(order)
	data := hugepage.Dirty[float64](v.Len * k)
	s.Rows(v.Len, 4*k, func(lo, hi, _ int) {
		for ; lo < hi; lo += rows {
			part := v.Rows(lo, min(lo+rows, hi))
			for i, from := range order {
				sign := math.Copysign(1, signs[from])
				for p, x := range part.Vec(from) {
					data[(lo+p)*k+i] = sign * x
				}
			}
		}
	})
	return mat.NewDense(v.Len, k, data)
}
