package quality

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/score/network"
)

// Links returns the table of the edges between communities, or of their weight.
// It has a row and a column for each label from 0 to the largest. The edges of
// unassigned nodes are left out.
//
// If g keeps its arcs, entry (a, b) holds those from a to b. If g has two sides,
// it holds the edges between a on the first and b on the second. Otherwise the
// table is symmetric, and an edge inside a community counts once.
//
// If g is split across ranks, all of them must call with the labels of all
// nodes, and all get the same table.
func Links(g *network.Network, labels []int) (*mat.Dense, error) {
	links, err := SparseLinks(g, labels)
	if err != nil {
		return nil, err
	}
	k := slices.Max(labels) + 1
	if err := comm.Of(g.Ranks()).Agree(memory.System().Check("the table of links", 8*float64(k)*float64(k)), memory.ErrShort); err != nil {
		return nil, failure.In("quality", err)
	}
	table := mat.NewDense(k, k, nil)
	for _, l := range links {
		table.Set(l.From, l.To, l.Weight)
	}
	return table, nil
}

// A Link is an entry of the table of [Links].
type Link struct {
	From, To int     // the row and the column
	Weight   float64 // the number of edges, or their weight
}

// SparseLinks returns the entries of [Links] that are not 0, by row and then by
// column. Its cost does not grow with the square of the number of communities.
func SparseLinks(g *network.Network, labels []int) ([]Link, error) {
	if len(labels) != g.Nodes() {
		return nil, fmt.Errorf("%w: %d labels for %d nodes", ErrLength, len(labels), g.Nodes())
	}
	if len(labels) == 0 || slices.Max(labels) < 0 || slices.Max(labels) >= len(labels) {
		return nil, fmt.Errorf("%w: want some labels from 0, and all below the number of nodes", ErrUndefined)
	}
	all := comm.Gather(comm.Of(g.Ranks()), ownLinks(g, labels))
	slices.SortStableFunc(all, func(a, b Link) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	links := all[:0]
	for _, l := range all {
		if last := len(links) - 1; last >= 0 && links[last].From == l.From && links[last].To == l.To {
			links[last].Weight += l.Weight
		} else {
			links = append(links, l)
		}
	}
	return links, nil
}

// ownLinks returns the links from this rank's rows, a community at a time.
func ownLinks(g *network.Network, labels []int) (links []Link) {
	k, second := slices.Max(labels)+1, g.Sides()
	rowPtr, col, weight := g.Arcs()
	symmetric := rowPtr == nil && second == nil
	if rowPtr == nil {
		rowPtr, col, weight = g.CSR()
	}
	first, end := g.Rows()
	members := make([][]int32, k)
	for i, a := range labels[first:end] {
		if a >= 0 && (second == nil || !second[first+i]) {
			members[a] = append(members[a], int32(i))
		}
	}
	sum := make([]float64, k)
	for a, rows := range members {
		start := len(links)
		for _, i := range rows {
			for e := rowPtr[i]; e < rowPtr[i+1]; e++ {
				if b := labels[col[e]]; b >= 0 {
					if sum[b] == 0 {
						links = append(links, Link{From: a, To: b})
					}
					sum[b] += weightAt(weight, e)
				}
			}
		}
		if symmetric {
			sum[a] /= 2
		}
		for at := start; at < len(links); at++ {
			l := &links[at]
			l.Weight, sum[l.To] = sum[l.To], 0
		}
	}
	return links
}
