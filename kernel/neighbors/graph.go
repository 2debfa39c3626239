package neighbors

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	// localRank is the neighbour whose distance is a point's scale.
	localRank = 7
	// leastWeight keeps an outlier joined to its neighbours.
	leastWeight = 1e-3
)

// A Graph is a symmetric matrix of positive weights in compressed rows, with rising columns and
// an empty diagonal. kernel.NewSparse, kernel.NewLaplacian and network.FromCSR take its fields.
type Graph struct {
	RowPtr []int
	Col    []int32
	Weight []float64
}

// NewGraph joins each point to its neighbours in r, which is as from [Find].
//
// A pair at the distance d has the weight exp(−d²/σᵢσⱼ), where σ is a point's distance to its seventh
// neighbour, or its last (Zelnik-Manor and Perona 2004). If that is 0, σ is the first distance that
// is not, or else the other point's σ. No weight is below 0.001, before it is halved for a pair of
// which only one lists the other. Under Cosine, distances are those between the rows at length 1.
func NewGraph(ctx context.Context, r *Result, cfg kernel.Config) (*Graph, error) {
	return within(ctx, Options{Metric: r.Metric, Kernel: cfg}, func(e *space.Space) (*Graph, error) {
		entries := len(r.Indices)
		if r.K < 1 || entries == 0 || entries%r.K != 0 || len(r.Distances) != entries {
			return nil, fmt.Errorf("%w: %d indices and %d distances do not make rows of %d", kernel.ErrInvalid, entries, len(r.Distances), r.K)
		}
		n := entries / r.K
		if err := e.Take("the graph of neighbours", 8*float64(entries), 16*float64(entries), 24*float64(n)); err != nil {
			return nil, err
		}
		g, err := r.bothWays(n)
		if err != nil {
			return nil, err
		}
		g.weigh(e, r)
		return g, nil
	})
}

// length returns entry at of the distances as a Euclidean one, up to a factor.
func (r *Result) length(at int) float64 {
	if r.Metric == Cosine {
		return math.Sqrt(r.Distances[at])
	}
	return r.Distances[at]
}

// bothWays returns a graph that has each entry of r and its mirror image, with their lengths
// as weights, in no order.
func (r *Result) bothWays(n int) (*Graph, error) {
	g := &Graph{RowPtr: make([]int, n+1), Col: hugepage.Dirty[int32](2 * len(r.Indices)), Weight: hugepage.Dirty[float64](2 * len(r.Indices))}
	for i := range n {
		for at, j := range r.list(i).index {
			if d := r.Distances[i*r.K+at]; j < 0 || int(j) >= n || int(j) == i || !(d >= 0 && space.Finite(d)) {
				return nil, fmt.Errorf("%w: point %d of %d has the neighbour %d at the distance %v; a graph needs the neighbours of a set in itself",
					kernel.ErrInvalid, i, n, j, d)
			}
			g.RowPtr[j+1]++
		}
	}
	next := make([]int, n)
	for i := range n {
		next[i] = g.RowPtr[i] + r.K
		g.RowPtr[i+1] += next[i]
	}
	for i := range n {
		for at, j := range r.list(i).index {
			length, own := r.length(i*r.K+at), g.RowPtr[i]+at
			g.Col[own], g.Weight[own], g.Col[next[j]], g.Weight[next[j]] = j, length, int32(i), length
			next[j]++
		}
	}
	return g, nil
}

// weigh turns the lengths of bothWays into weights, sorts the rows, and adds up repeats.
func (g *Graph) weigh(e *space.Space, r *Result) {
	n := len(g.RowPtr) - 1
	scale, ends := make([]float64, n), make([]int, n)
	for i := range scale {
		for at := min(localRank, r.K) - 1; at < r.K && scale[i] == 0; at++ {
			scale[i] = r.length(i*r.K + at)
		}
	}
	e.Rows(n, 64*r.K, func(lo, hi, _ int) {
		var order []uint64 // a column above its place
		var lengths []float64
		for i := lo; i < hi; i++ {
			first, end := g.RowPtr[i], g.RowPtr[i]
			order, lengths = order[:0], append(lengths[:0], g.Weight[first:g.RowPtr[i+1]]...)
			for at := range lengths {
				order = append(order, uint64(g.Col[first+at])<<32|uint64(at))
			}
			slices.Sort(order)
			for _, key := range order {
				j, d := int32(key>>32), lengths[uint32(key)]
				if end == first || g.Col[end-1] != j {
					g.Col[end], g.Weight[end] = j, 0
					end++
				}
				g.Weight[end-1] += weight(d, cmp.Or(scale[i], scale[j]), cmp.Or(scale[j], scale[i])) / 2
			}
			ends[i] = end
		}
	})
	size := 0
	for i, end := range ends {
		copy(g.Col[size:], g.Col[g.RowPtr[i]:end])
		g.RowPtr[i], size = size, size+copy(g.Weight[size:], g.Weight[g.RowPtr[i]:end])
	}
	g.RowPtr[n], g.Col, g.Weight = size, g.Col[:size], g.Weight[:size]
}

func weight(d, a, b float64) float64 {
	if d == 0 {
		return 1
	} else if w := math.Exp(-(d / a) * (d / b)); w > leastWeight {
		return w
	}
	return leastWeight
}
