// Package embedding turns the rows of eigenvectors into points to cluster, in
// ways that cancel each node's degree.
package embedding

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
)

// Ratios returns the columns w[i]·vᵢ / w[0]·v₀ for 0 < i < len(w), clipped to
// ±limit. Entries of v₀ below floor, which must be positive, count as floor.
func Ratios(s *space.Space, v *mat.Dense, w []float64, floor, limit float64) *mat.Dense {
	relative := make([]float64, len(w)-1)
	for i := range relative {
		relative[i] = w[i+1] / w[0]
	}
	return mapRows(s, v, len(relative), func(dst, row []float64) {
		scale := 1 / max(row[0], floor)
		dst, row = dst[:len(relative)], row[1:][:len(relative)]
		for i, wi := range relative {
			r := wi * row[i] * scale
			if math.Abs(r) > limit {
				r = math.Copysign(limit, r)
			}
			dst[i] = r
		}
	})
}

// UnitRows returns the columns w[i]·vᵢ with each row scaled to length 1, unless
// it is 0.
func UnitRows(s *space.Space, v *mat.Dense, w []float64) *mat.Dense {
	return mapRows(s, v, len(w), func(dst, row []float64) {
		var square float64
		for i, wi := range w {
			dst[i] = wi * row[i]
			square += dst[i] * dst[i]
		}
		if square > 0 {
			scale := 1 / math.Sqrt(square)
			for i := range dst {
				dst[i] *= scale
			}
		}
	})
}

// Beside returns the columns of a, and then those of b, which has the same shape.
func Beside(s *space.Space, a, b *mat.Dense) *mat.Dense {
	rows, cols := a.Dims()
	both := mat.NewDense(rows, 2*cols, hugepage.Dirty[float64](2*rows*cols))
	s.Rows(rows, 8+4*cols, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			copy(both.RawRowView(i), a.RawRowView(i))
			copy(both.RawRowView(i)[cols:], b.RawRowView(i))
		}
	})
	return both
}

// mapRows returns the matrix whose rows f makes from those of v, which may be
// empty.
func mapRows(s *space.Space, v *mat.Dense, cols int, f func(dst, row []float64)) *mat.Dense {
	raw := v.RawMatrix()
	if raw.Rows == 0 {
		return &mat.Dense{}
	}
	data := hugepage.Dirty[float64](raw.Rows * cols)
	s.Rows(raw.Rows, 8+4*cols, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			f(data[i*cols:][:cols], raw.Data[i*raw.Stride:][:raw.Cols])
		}
	})
	return mat.NewDense(raw.Rows, cols, data)
}

// Leverage returns the squared length of each row in the first cols columns of v.
func Leverage(s *space.Space, v *mat.Dense, cols int) []float64 {
	raw := v.RawMatrix()
	leverage := make([]float64, raw.Rows)
	s.Rows(raw.Rows, 2*cols, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			var l float64
			for _, x := range raw.Data[i*raw.Stride:][:cols] {
				l += x * x
			}
			leverage[i] = l
		}
	})
	return leverage
}

// Support returns the number of rows, over all ranks, on which vectors with the
// leverages ℓ sit: (Σℓ)²/Σℓ².
func Support(s *space.Space, leverage []float64) float64 {
	var sums [2]float64
	s.Sum(sums[:], len(leverage), 2, func(part []float64, lo, hi, _ int) {
		var sum, squares float64
		for _, l := range leverage[lo:hi] {
			sum, squares = sum+l, squares+l*l
		}
		part[0], part[1] = sum, squares
	})
	return sums[0] * sums[0] / sums[1]
}
