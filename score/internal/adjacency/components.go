package adjacency

import (
	"slices"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// A forest is a union-find structure in which a parent is never above its
// child, so that each root is the first node of its set. Threads may share it.
type forest []int32

func (f forest) root(i int32) int32 {
	for {
		parent := atomic.LoadInt32(&f[i])
		above := atomic.LoadInt32(&f[parent])
		if above == parent {
			return parent
		}
		atomic.StoreInt32(&f[i], above)
		i = above
	}
}

// join merges the sets of i and j and reports whether they were two.
func (f forest) join(i, j int32) bool {
	for {
		if i, j = f.root(i), f.root(j); i == j || atomic.CompareAndSwapInt32(&f[max(i, j)], max(i, j), min(i, j)) {
			return i != j
		}
	}
}

// Components labels every node with its connected component, numbered in order
// of first node. It is collective.
//
// Most edges are never read (Sutton, Ben-Nun and Barak's Afforest): two edges
// a node already join nearly all of a giant component, and an edge that leaves
// it is also listed in the row of its other end.
func (g *Graph) Components() (label []int32, count int) {
	f := forest(hugepage.Dirty[int32](g.n))
	if g.n == 0 {
		return f, 0
	}
	team := parallel.NewTeam(g.cfg.Threads)
	defer team.Rest()
	const run = 1 << 12 // nodes
	overRuns := func(lo, hi int, do func(task int, lo, hi int32)) {
		team.Tasks((hi-lo+run-1)/run, 16*(hi-lo), func(t, _ int) { do(t, int32(lo+t*run), int32(min(lo+(t+1)*run, hi))) })
	}
	lo, hi := g.Rows()
	sample := hugepage.Dirty[int32](2 * (hi - lo))
	overRuns(lo, hi, func(_ int, first, end int32) { g.sampleEdges(sample[2*(int(first)-lo):], first, end) })
	sample = comm.Gather(g.cfg.Group, sample)
	overRuns(0, g.n, func(_ int, lo, hi int32) {
		for i := lo; i < hi; i++ {
			f[i] = i
		}
	})
	overRuns(0, g.n, func(_ int, lo, hi int32) {
		for p, j := range sample[2*int(lo) : 2*int(hi)] {
			f.join(lo+int32(p/2), j)
		}
	})

	giant, joins := f.giant(), make([][]int32, (hi-lo+run-1)/run)
	overRuns(lo, hi, func(t int, lo, hi int32) {
		for i := lo; i < hi; i++ {
			for k, outside := 0, f.root(i) != f.root(giant); outside && k < len(g.row(i)); k++ {
				if j := g.row(i)[k]; f.join(i, j) {
					joins[t] = append(joins[t], i, j)
				}
			}
		}
	})
	joined := comm.Gather(g.cfg.Group, slices.Concat(joins...))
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

// sampleEdges sets two neighbours for each of some nodes; a lone node stands for its own.
func (g *Graph) sampleEdges(sample []int32, lo, hi int32) {
	for i := lo; i < hi; i++ {
		a, b := i, i
		if row := g.row(i); len(row) > 0 {
			a, b = row[0], row[min(1, len(row)-1)]
		}
		sample[0], sample[1], sample = a, b, sample[2:]
	}
}

// giant returns the root of the set that holds most nodes if there is one, by majority
// vote among a sample, and otherwise any root.
func (f forest) giant() (giant int32) {
	for i, votes := 0, 0; i < len(f); i += 1 + len(f)/1024 {
		switch root := f.root(int32(i)); {
		case root == giant:
			votes++
		case votes == 0:
			giant, votes = root, 1
		default:
			votes--
		}
	}
	return giant
}
