// Package bethe puts the Bethe Hessian of a network (Saade, Krzakala and
// Zdeborová 2014) in a form whose eigenvalues beyond a threshold count
// communities.
//
// Each edge has a coupling t in (0, 1), at a level where noise neither grows nor
// fades along paths that do not turn back. The Hessian is I + D̃ − Ã, where Ã
// holds t/(1−t²) and the diagonal D̃ sums t²/(1−t²) over each row. It has a
// negative eigenvalue for each eigenvalue above 1 of (I+D̃)^(-1/2) Ã (I+D̃)^(-1/2).
// Without weights t = 1/r, where r² = Σd²/Σd − 1, and that matrix is r times
// (D + (r²−1)I)^(-1/2) A (D + (r²−1)I)^(-1/2). Where paths alternate between two
// sides, r² is the geometric mean of that of each.
package bethe

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/space"
)

// A Matrix is diag(Scale)·A·diag(Scale), where A has the network's pattern and
// the given Values, or ones if they are nil. It is the matrix of the package
// comment divided by r.
type Matrix struct {
	Values, Scale []float64
	Threshold     float64 // 1/r
	Radius        float64 // bounds the eigenvalues' magnitudes
}

type network struct {
	*space.Space
	Graph
}

// New returns the Matrix of a graph that has an edge.
func New(s *space.Space, graph Graph) Matrix {
	g, rowPtr, weight := network{s, graph}, graph.RowPtr, graph.Weight
	// Below r = 1 the network is a scatter of small trees, whatever its weights.
	r2 := max(g.growth(func(lo, hi int) (float64, float64) { return float64(hi - lo), float64(hi - lo) }), 1)
	m := Matrix{Scale: make([]float64, len(rowPtr)-1), Threshold: 1 / math.Sqrt(r2)}
	if weight != nil && r2 > 1 {
		m.Values = g.couplings(weight, m.Threshold)
	}
	for i := range m.Scale {
		lo, hi := rowPtr[i], rowPtr[i+1]
		row, diagonal := float64(hi-lo), float64(hi-lo)+r2-1
		if m.Values != nil {
			row, diagonal = 0, 1
			for e := lo; e < hi; e++ {
				t := m.Values[e]
				m.Values[e] = m.Threshold * t / (1 - t*t)
				row, diagonal = row+m.Values[e], diagonal+t*t/(1-t*t)
			}
		}
		if row > 0 {
			m.Scale[i], m.Radius = 1/math.Sqrt(diagonal), max(m.Radius, row/diagonal)
		}
	}
	return m
}

// growth estimates the factor by which the variance of noise grows in a step
// along paths that do not turn back. moments returns Σt² and Σt⁴ over the
// entries lo to hi-1 of a row.
func (g network) growth(moments func(lo, hi int) (second, fourth float64)) float64 {
	var sums [4]float64
	n := g.Nodes()
	g.Sum(sums[:], n, 2+len(g.Col)/n, func(part []float64, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			second, fourth := moments(g.RowPtr[i], g.RowPtr[i+1])
			side := g.side(i)
			part[side], part[2+side] = part[side]+second*second-fourth, part[2+side]+second
		}
	})
	return g.meanGrowth([2]float64(sums[:2]), [2]float64(sums[2:]))
}

// meanGrowth returns the growth in a step, given for each side the weight of the
// paths through its nodes and that of the edges that reach them.
func (g Graph) meanGrowth(paths, ends [2]float64) float64 {
	if g.Second == nil {
		return paths[0] / ends[0]
	}
	return math.Sqrt(max(paths[0], 0) / ends[0] * max(paths[1], 0) / ends[1])
}

// couplings returns t in proportion to the weights, at the level where growth is
// 1. uniform is that t for equal weights. No t exceeds its square root, so that
// a few heavy edges neither reach 1 nor drown the rest.
func (g network) couplings(weight []float64, uniform float64) []float64 {
	limit := math.Sqrt(uniform)
	// unit is the weight whose t is uniform. Growth falls as it rises.
	coupling := func(w, unit float64) float64 { return min(uniform*(w/unit), limit) }
	low, high := math.Log(slices.Min(weight)), math.Log(slices.Max(weight))
	for high-low > 1e-4 && g.Halted() == nil {
		middle := (low + high) / 2
		unit := math.Exp(middle)
		growth := g.growth(func(lo, hi int) (second, fourth float64) {
			for _, w := range weight[lo:hi] {
				t := coupling(w, unit)
				second, fourth = second+t*t, fourth+t*t*t*t
			}
			return second, fourth
		})
		if growth > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	t, unit := make([]float64, len(weight)), math.Exp(high)
	for e, w := range weight {
		t[e] = coupling(w, unit)
	}
	return t
}
