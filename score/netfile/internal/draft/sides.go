package draft

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// The ends at which a node is listed, as bits.
const (
	atFirst = 1 << iota
	atSecond
)

// ends returns for each node the ends at which any rank lists it.
func (d *Draft) ends() []byte {
	at := make([]byte, d.Nodes)
	for _, b := range d.Blocks {
		for e, u := range b.From {
			at[u] |= atFirst
			at[b.To[e]] |= atSecond
		}
	}
	for _, i := range d.LoneSecond {
		at[i] |= atSecond
	}
	for r := range d.Group.Size() {
		for i, bits := range From(d.Group, r, at) {
			at[i] |= bits
		}
	}
	return at
}

// splitSides makes two nodes of a name that is listed at both ends, and puts
// the nodes of the first end first. It is collective.
func (d *Draft) splitSides() error {
	at := d.ends()
	var old []int32
	var node [2][]int32
	for side, bit := range []byte{atFirst, atSecond} {
		node[side] = make([]int32, len(at))
		for i, bits := range at {
			if bits&bit != 0 || bits == 0 && side == 0 {
				node[side][i], old, d.Sides = int32(len(old)), append(old, int32(i)), append(d.Sides, side == 1)
			}
		}
	}
	if len(old) > adjacency.MaxNodes {
		return matrix.ErrTooManyNodes
	}
	for _, b := range d.Blocks {
		for e := range b.From {
			b.From[e], b.To[e] = node[0][b.From[e]], node[1][b.To[e]]
		}
	}
	d.Nodes, d.Names = len(old), d.Names.Pick(old)
	return nil
}

// From returns rank r's x on every rank.
func From[T any](group comm.Group, r int, x []T) []T {
	if group.Rank() != r {
		x = nil
	}
	return comm.Gather(group, x)
}

// DeclareSides sets the sides under TwoMode for a file that declares its nodes,
// each of which is therefore on one side only. If second is nil, the second side
// has the nodes that are listed at the second end.
func (d *Draft) DeclareSides(second func(node int) bool) {
	if !d.TwoMode {
		return
	}
	d.Sides = make([]bool, d.Nodes)
	if second != nil {
		for i := range d.Sides {
			d.Sides[i] = second(i)
		}
		return
	}
	for _, b := range d.Blocks {
		for _, v := range b.To {
			d.Sides[v] = true
		}
	}
}

// attributeSides returns the sides as networkx and igraph record them, or nil.
func (d *Draft) attributeSides() func(node int) bool {
	for _, name := range []string{"bipartite", "type"} {
		if a := d.Attributes.Find(name); a != nil && d.TwoMode {
			values := a.Column(d.Nodes)
			if kinds := slices.Compact(slices.Sorted(slices.Values(values))); len(kinds) == 2 {
				return func(node int) bool { return values[node] == kinds[1] }
			}
		}
	}
	return nil
}
