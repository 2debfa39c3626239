package space

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// Dot returns x·y, over all ranks.
func (s *Space) Dot(x, y []float64) float64 {
	var sum [1]float64
	s.Inner(sum[:], backend.Single(x), backend.Single(y))
	return sum[0]
}

// Norm returns the length of x over all ranks, with each entry times its weight
// unless weights is nil. It neither overflows nor underflows.
func (s *Space) Norm(x, weights []float64) float64 {
	const least, most = 0x1p-900, 0x1p900
	var square [1]float64
	s.Sum(square[:], len(x), 2, func(sum []float64, lo, hi, worker int) {
		part := x[lo:hi]
		if weights != nil {
			part = floats.MulTo(s.Scratch(worker, hi-lo, 1).Vec(0), part, weights[lo:hi])
		}
		s.Dots(sum, backend.Single(part), part)
	})
	if !(square[0] < least || square[0] > most) {
		return math.Sqrt(square[0])
	}
	y := append([]float64(nil), x...)
	s.Weigh(y, weights)
	peak := s.MaxAbs(y)
	if peak == 0 || !Finite(peak) {
		return peak
	}
	for i := range y {
		y[i] /= peak
	}
	return min(peak*math.Sqrt(s.Dot(y, y)), math.MaxFloat64)
}

// Combine sets x = a·x + b·y.
func (s *Space) Combine(x []float64, a float64, y []float64, b float64) {
	c := []float64{b}
	s.Rows(len(x), 3, func(lo, hi, _ int) { s.Update(x[lo:hi], a, backend.Single(y[lo:hi]), c) })
}

// Weigh multiplies each entry of x by its weight, unless weights is nil.
func (s *Space) Weigh(x, weights []float64) {
	s.Rows(len(weights), 3, func(lo, hi, _ int) { floats.Mul(x[lo:hi], weights[lo:hi]) })
}

// Scale multiplies the vectors of v by a number.
func (s *Space) Scale(v backend.Panel, by float64) {
	if by == 1 {
		return
	}
	s.Rows(v.Len, 2*v.Count, func(lo, hi, _ int) {
		for i := range v.Count {
			floats.Scale(by, v.Vec(i)[lo:hi])
		}
	})
}
