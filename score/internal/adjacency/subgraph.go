package adjacency

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// Subgraph returns the graph induced on nodes, which must be ascending. It is
// collective, and each rank keeps the rows that it had. The account gets the memory.
func (g *Graph) Subgraph(nodes []int32, account *memory.Account) (*Graph, error) {
	last := int32(-1)
	for k, i := range nodes {
		if i <= last || int(i) >= g.n {
			return nil, fmt.Errorf("%w: nodes[%d] is %d, want ascending nodes from 0 to %d", ErrInvalid, k, i, g.n-1)
		}
		last = i
	}
	if len(nodes) == g.n {
		whole := *g
		whole.dropped = Dropped{}
		return &whole, nil
	}
	h, err := g.induced(nodes, account)
	if err == nil && g.arcs != nil {
		h.arcs, err = g.arcs.induced(nodes, account)
	}
	if err != nil {
		return nil, err
	}
	h.names = g.names.Pick(nodes)
	if g.second != nil {
		h.second = make([]bool, len(nodes))
		for k, i := range nodes {
			h.second[k] = g.second[i]
		}
	}
	return h, nil
}

// induced returns the rows and columns of the given nodes.
func (g *Graph) induced(nodes []int32, account *memory.Account) (*Graph, error) {
	lo, hi := g.Rows()
	lo, _ = slices.BinarySearch(nodes, int32(lo))
	hi, _ = slices.BinarySearch(nodes, int32(hi))
	own := nodes[lo:hi]

	var entries float64
	for _, i := range own {
		entries += float64(len(g.row(i)))
	}
	err := account.Take("a part of the network", 4*entries, 8*entries*float64(min(len(g.weight), 1)), 16*float64(len(own)), 12*float64(len(nodes)))
	if err := g.cfg.Group.Agree(err, memory.ErrShort); err != nil {
		return nil, err
	}
	room := make([]int, len(own)+1) // row offsets if every edge stays, as in a component
	for k, i := range own {
		room[k+1] = room[k] + len(g.row(i))
	}
	h := &Graph{cfg: g.cfg, n: len(nodes), lo: lo}
	h.rowPtr, h.col = make([]int, len(own)+1), hugepage.Make[int32](room[len(own)])
	if g.weight != nil {
		h.weight = hugepage.Make[float64](len(h.col))
	}
	cut, place := rowTasks(room), newPlaces(nodes, g.n, len(h.col))
	start := make([]int, len(cut)-1)
	parallel.For(g.cfg.Threads, len(start), func(t, _ int) {
		start[t] = room[cut[t]]
		at := start[t]
		for k := cut[t]; k < cut[t+1]; k++ {
			h.rowPtr[k+1] = h.copyRow(at, g, own[k], place)
			at += h.rowPtr[k+1]
		}
	})
	h.finish(cut, start, account)
	return h, nil
}

// copyRow writes what stays of node i's row in src from entry at on, and
// returns its length.
func (g *Graph) copyRow(at int, src *Graph, i int32, place *places) (length int) {
	row, col := src.row(i), g.col[at:]
	if place.words != nil && g.weight == nil {
		return renumber(col, row, place.words)
	}
	for p, j := range row {
		if k, ok := place.find(j); ok {
			col[length] = int32(k)
			if g.weight != nil {
				g.weight[at+length] = src.weight[src.rowPtr[int(i)-src.lo]+p]
			}
			length++
		}
	}
	return length
}

// renumber is the usual case of copyRow, with no branch on the data.
func renumber(dst, row []int32, words []word) (length int) {
	for _, j := range row {
		k, listed := words[j>>6].find(j)
		dst[length] = int32(k)
		length += listed
	}
	return length
}

// places finds the position of a node in an ascending list: in a bitmap, which
// at a quarter of a byte a node stays in cache where an index array would not,
// or by binary search if there are too few look-ups to pay for the bitmap.
type places struct {
	nodes []int32
	words []word
}

// A word marks which of 64 nodes are listed, and how many come before them.
type word struct {
	set    uint64
	before int
}

// find returns the position of node j, and 1 if it is listed or else 0.
func (w word) find(j int32) (k, listed int) {
	upTo := w.set << (^j & 63) // j's bit on top
	return w.before + bits.OnesCount64(upTo) - 1, int(upTo >> 63)
}

func (p *places) find(j int32) (int, bool) {
	if p.words == nil {
		return slices.BinarySearch(p.nodes, j)
	}
	k, listed := p.words[j>>6].find(j)
	return k, listed == 1
}

func newPlaces(nodes []int32, n, lookups int) *places {
	if lookups < n/64 {
		return &places{nodes: nodes}
	}
	words := make([]word, n/64+1)
	for k, i := range nodes {
		w := &words[i>>6]
		if w.set == 0 {
			w.before = k
		}
		w.set |= 1 << (i & 63)
	}
	return &places{words: words}
}
