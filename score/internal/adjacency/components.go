package adjacency

import (
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// A forest is a union-find structure in which a parent is never above its
// child, so that each root is the first node of its set.
type forest []int32

func (f forest) root(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// join merges the sets of i and j and reports whether they were two.
func (f forest) join(i, j int32) bool {
	i, j = f.root(i), f.root(j)
	f[max(i, j)] = min(i, j)
	return i != j
}

// Components labels every node with its connected component, numbered in order
// of first node. It is collective.
//
// Most edges are never read (Sutton, Ben-Nun and Barak's Afforest): two edges
// a node already join nearly all of a giant component, and an edge that leaves
// it is also listed in the row of its other end.
func (g *Graph) Components() (label []int32, count int) {
	f := make(forest, g.n)
	for i := range f {
		f[i] = int32(i)
	}
	if g.n == 0 {
		return f, 0
	}
	for p, j := range comm.Gather(g.cfg.Group, g.sampleEdges()) {
		f.join(int32(p/2), j)
	}

	giant, rest := f.flatten(), []int32(nil)
	lo, hi := g.Rows()
	for i := lo; i < hi; i++ {
		if f[i] != giant && len(g.row(int32(i))) > 0 {
			rest = append(rest, int32(i))
		}
	}
	var joined []int32
	for _, i := range rest {
		for _, j := range g.row(i) {
			if f.join(i, j) {
				joined = append(joined, i, j)
			}
		}
	}
	joined = comm.Gather(g.cfg.Group, joined)
	for p := 0; p < len(joined); p += 2 {
		f.join(joined[p], joined[p+1])
	}

	for i, parent := range f {
		if int(parent) == i {
			f[i] = int32(count)
			count++
		} else {
			f[i] = f[parent] // already a label, as parent < i
		}
	}
	return f, count
}

// row returns the neighbours of node i, which this rank must hold.
func (g *Graph) row(i int32) []int32 {
	k := int(i) - g.lo
	return g.col[g.rowPtr[k]:g.rowPtr[k+1]]
}

// sampleEdges returns two neighbours for each row; a lone node stands for its own.
func (g *Graph) sampleEdges() []int32 {
	sample, cut := make([]int32, 2*(len(g.rowPtr)-1)), rowTasks(g.rowPtr)
	parallel.For(g.cfg.Threads, len(cut)-1, func(t, _ int) {
		for k := cut[t]; k < cut[t+1]; k++ {
			a, b := int32(g.lo+k), int32(g.lo+k)
			if row := g.row(a); len(row) > 0 {
				a, b = row[0], row[min(1, len(row)-1)]
			}
			sample[2*k], sample[2*k+1] = a, b
		}
	})
	return sample
}

// flatten points every node at its root. It returns the root of the set that
// holds most nodes if there is one, by majority vote, and otherwise any root.
func (f forest) flatten() (giant int32) {
	votes := 0
	for i := range f {
		f[i] = f[f[i]]
		switch {
		case f[i] == giant:
			votes++
		case votes == 0:
			giant, votes = f[i], 1
		default:
			votes--
		}
	}
	return giant
}
