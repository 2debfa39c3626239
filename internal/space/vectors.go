package space

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// NewPanel returns count vectors of this rank's rows, which are 0.
func NewPanel(rows, count int) backend.Panel {
	stride := backend.Stride(rows)
	return backend.Panel{Data: hugepage.Make[float64](count * stride), Len: rows, Count: count, Stride: stride}
}

// Room is NewPanel for vectors that may start with any values.
func Room(rows, count int) backend.Panel {
	stride := backend.Stride(rows)
	return backend.Panel{Data: hugepage.Reuse(count * stride), Len: rows, Count: count, Stride: stride}
}

// Inner sets dst[i·v.Count+j] = wᵢ·vⱼ, over all ranks.
func (s *Space) Inner(dst []float64, v, w backend.Panel) {
	s.Sum(dst[:v.Count*w.Count], v.Len, productCost(v, w), func(sum []float64, lo, hi, _ int) {
		s.Gram(sum, v.Rows(lo, hi), w.Rows(lo, hi))
	})
}

// Dense returns n numbers for a small dense problem. They start with any values, and are
// the caller's until the next such call.
func (s *Space) Dense(n int) []float64 {
	if cap(s.dense) < n {
		s.dense = hugepage.Reuse(n)
	}
	return s.dense[:n]
}

// Add adds Σⱼ c[i·v.Count+j]·vⱼ to each dstᵢ. The panels do not overlap.
func (s *Space) Add(dst, v backend.Panel, c []float64) {
	s.Rows(v.Len, productCost(v, dst), func(lo, hi, _ int) { s.AddProduct(dst.Rows(lo, hi), v.Rows(lo, hi), c) })
}

// Mix sets dstᵢ = Σⱼ c[i·v.Count+j]·vⱼ. The panels may share vectors.
func (s *Space) Mix(dst, v backend.Panel, c []float64) {
	const rows = 256 // set aside at once, in L1 or L2
	s.Rows(v.Len, productCost(v, dst), func(lo, hi, worker int) {
		aside := s.Scratch(worker, rows, dst.Count)
		for ; lo < hi; lo += rows {
			end := min(lo+rows, hi)
			s.Rotate(aside.Rows(0, end-lo), v.Rows(lo, end), c)
			for i := range dst.Count {
				copy(dst.Vec(i)[lo:end], aside.Vec(i))
			}
		}
	})
}

// Copy copies the vectors of v to dst.
func (s *Space) Copy(dst, v backend.Panel) {
	s.Rows(v.Len, 2*v.Count, func(lo, hi, _ int) {
		for i := range v.Count {
			copy(dst.Vec(i)[lo:hi], v.Vec(i)[lo:hi])
		}
	})
}

// Randomize fills x with numbers uniform on [low, 1). first is the number of
// x[0] among the rows of all ranks.
func (s *Space) Randomize(x []float64, first int, low float64, random Stream) {
	s.Rows(len(x), 8, func(lo, hi, _ int) {
		for p := lo; p < hi; p++ {
			x[p] = low + (1-low)*random.At(first+p)
		}
	})
}

// Scratch returns count vectors that are the worker's own until it asks again. They start
// with any values.
func (s *Space) Scratch(worker, rows, count int) backend.Panel {
	stride := backend.Stride(rows)
	if len(s.scratch[worker]) < stride*count {
		s.scratch[worker] = hugepage.Reuse(stride * count)
		s.scratch[worker] = s.scratch[worker][:cap(s.scratch[worker])]
	}
	return backend.Panel{Data: s.scratch[worker], Len: rows, Count: count, Stride: stride}
}

// productCost is the work, for one row, of multiplying every vector of v by
// every one of w, in the unit of Threaded.
func productCost(v, w backend.Panel) int { return v.Count + w.Count + v.Count*w.Count/4 }

// MaxAbs returns the largest magnitude in x, over all ranks. It ignores NaN.
func (s *Space) MaxAbs(x []float64) (peak float64) {
	for _, v := range x {
		if v = math.Abs(v); v > peak {
			peak = v
		}
	}
	return slices.Max(comm.Each(s.Ranks, peak))
}
