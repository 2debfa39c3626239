package network

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// FromCSR returns the network of a square matrix in compressed rows, where node
// i links to col[rowPtr[i]:rowPtr[i+1]]. A nil weight means all ones. The matrix
// need not be symmetric or sorted, but one that is takes a single pass.
func FromCSR(rowPtr []int, col []int32, weight []float64) (*Network, error) {
	return wrap(adjacency.FromCSR(rowPtr, col, weight, memory.System()))
}

// FromEdges returns the network on n nodes that joins from[e] and to[e] with
// weight[e]. A nil weight means all ones.
func FromEdges(n int, from, to []int32, weight []float64) (*Network, error) {
	return Distribute(kernel.Ranks{}, n, from, to, weight)
}

// Distribute is [FromEdges] for a network that is split across ranks. All ranks
// call it together, with the same n and any share of the edges, and all get the
// same error if one fails. Each ends up with a run of rows that holds about an
// equal part of the entries.
func Distribute(ranks kernel.Ranks, n int, from, to []int32, weight []float64) (*Network, error) {
	return build(adjacency.Config{Group: comm.Of(ranks)}, n, from, to, weight)
}

func build(cfg adjacency.Config, n int, from, to []int32, weight []float64) (*Network, error) {
	group := cfg.Group
	var err error
	if sizes := comm.Each(group, n); slices.Min(sizes) != slices.Max(sizes) {
		err = fmt.Errorf("%w: the ranks give from %d to %d nodes", ErrInvalid, slices.Min(sizes), slices.Max(sizes))
	} else if len(to) != len(from) || weight != nil && len(weight) != len(from) {
		err = fmt.Errorf("%w: from, to and weight have lengths %d, %d and %d", ErrInvalid, len(from), len(to), len(weight))
	}
	if err = group.Agree(err, ErrInvalid); err != nil {
		return nil, err
	}
	edges := adjacency.Block{From: from, To: to, Weight: weight}
	return wrap(adjacency.Build(context.Background(), n, edges.Blocks(), cfg, memory.System()))
}

// FromMatrix returns the network whose weights are the entries of the square
// matrix m. It reads m as [kernel.FromMatrix] does, so sparse
// types take time in proportion to their nonzeros.
func FromMatrix(m mat.Matrix) (*Network, error) {
	r, c := m.Dims()
	if r != c {
		return nil, fmt.Errorf("%w: the matrix is %d×%d, want a square one", ErrInvalid, r, c)
	}
	rowPtr, col, weight, err := entries.CSR(m, memory.System(), ErrInvalid)
	if err != nil {
		return nil, err
	}
	return FromCSR(rowPtr, col, weight)
}

// FromGraph returns the network of a gonum graph, with its weights if it is a
// [graph.Weighted]. Nodes are in order of their IDs, which become their names.
func FromGraph(g graph.Graph) (*Network, error) {
	ids := []int64{}
	for nodes := g.Nodes(); nodes.Next(); {
		ids = append(ids, nodes.Node().ID())
	}
	slices.Sort(ids)

	weighted, _ := g.(graph.Weighted)
	rowPtr := make([]int, 1, len(ids)+1)
	var col []int32
	var weight []float64
	for _, u := range ids {
		start := len(col)
		for next := g.From(u); next.Next(); {
			v := next.Node().ID()
			j, ok := slices.BinarySearch(ids, v)
			if !ok {
				return nil, fmt.Errorf("%w: node %d links to %d, which is not in the graph", ErrInvalid, u, v)
			}
			col = append(col, int32(j))
		}
		slices.Sort(col[start:])
		if weighted != nil {
			for _, j := range col[start:] {
				weight = append(weight, weighted.WeightedEdge(u, ids[j]).Weight())
			}
		}
		rowPtr = append(rowPtr, len(col))
	}
	h, err := adjacency.FromCSR(rowPtr, col, weight, memory.System())
	if err != nil {
		return nil, err
	}
	return wrap(h.Named(adjacency.Names{IDs: ids}), nil)
}
