package supernodal

import (
	"cmp"
	"context"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// perNode is the cost of visiting a node in a solve, in entries.
const perNode = 24

// A Plan is the structure of the factor of a pencil, at any shift.
type Plan struct {
	// Entries and Flops are those of L and its making, if no pivot is put off.
	Entries, Flops float64

	needed  float64 // of the entries, without the zeros that fill out the blocks
	tallest int     // of the blocks
	pencil  *Pencil
	numbering
	core   int32   // the columns from here on are not eliminated
	nodes  []node  // in postorder, with one more that ends the last
	owner  []int32 // the node of each column before the core
	rows   []int32 // of each node in turn, ascending
	tasks  [][]int32
	top    []int32 // the nodes above those of the tasks, which are whole subtrees
	taskOf []uint8 // of each node; len(tasks) for the top
	// The jobs of a factorisation are the tasks, and then the chains of the top. Some
	// wait for each.
	jobs, then [][]int32
}

// A node is a supernode: the columns from first to the next node's first.
type node struct {
	first, height int32
	rows, data    int // offsets
}

// NewPlan plans to eliminate the first count rows of perm, within the budget. Of
// what is then left of the other rows, the core, only the diagonal is kept. That
// makes the factor a preconditioner.
func NewPlan(ctx context.Context, pencil *Pencil, perm []int32, count int, b Budget) (*Plan, error) {
	room, n := b.room(0), float64(len(perm))
	stage, err := b.hold(24*n, 32*n, 32*n)
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	p := &Plan{pencil: pencil, core: int32(count)}
	tree := number(pencil.Graph, perm).tree(p.core)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	at, parent, sorted := postorder(tree), make([]int32, len(perm)), make([]int32, len(perm))
	for j, up := range tree {
		if sorted[at[j]], parent[at[j]] = perm[j], none; up != none {
			parent[at[j]] = at[up]
		}
	}
	p.numbering = number(pencil.Graph, sorted)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p.group(parent, p.counts(parent))
	if p.Bytes() > room {
		stage.Close()
		return nil, b.refuse(p.Bytes(), room, 0)
	}
	if err := cmp.Or(ctx.Err(), tooLarge(stage.Take("it", 4*float64(p.nodes[len(p.nodes)-1].rows)))); err != nil {
		return nil, err
	}
	above := make([]int32, len(p.nodes)-1)
	for s := range above {
		if above[s] = parent[p.nodes[s+1].first-1]; above[s] >= p.core {
			above[s] = none
		} else if above[s] != none {
			above[s] = p.owner[above[s]]
		}
	}
	p.listRows(above)
	p.divide(above)
	p.link(above)
	return p, ctx.Err()
}

// group joins columns into nodes. A column joins its last child if that stores
// few zeros, since wider blocks are faster (Ashcraft and Grimes 1989).
func (p *Plan) group(parent, count []int32) {
	p.owner = make([]int32, p.core)
	nodes := int32(0)
	for j := int32(0); j < p.core; nodes++ {
		for width, needed := 1, 0; ; width++ {
			p.owner[j], needed, p.needed = nodes, needed+int(count[j]), p.needed+float64(count[j])
			if j++; j == p.core || parent[j-1] != j {
				break
			}
			stored := (width+1)*int(count[j]) + width*(width+1)/2
			if zeros := stored - needed - int(count[j]); stored > perNode && count[j] >= count[j-1] && zeros*min(4+width/2, 16) > stored {
				break
			}
		}
	}
	p.nodes = hugepage.Make[node](int(nodes) + 1)
	for j, s := range p.owner {
		if j+1 == len(p.owner) || p.owner[j+1] != s {
			n := &p.nodes[s]
			width, below := j+1-int(n.first), int(count[j])-1
			n.height = int32(width + below)
			p.nodes[s+1] = node{first: int32(j + 1), rows: n.rows + width + below, data: n.data + blockSize(width+below, width)}
			w, d := float64(width), float64(below)
			p.Flops += w * (d*d + d*w + w*w/3)
			p.tallest = max(p.tallest, width+below)
		}
	}
	p.Entries = float64(p.nodes[nodes].data)
}

// listRows finds the rows of each node. Row i is in the nodes on the paths from
// its entries in the matrix up to its diagonal.
func (p *Plan) listRows(above []int32) {
	p.rows = hugepage.Make[int32](p.nodes[len(above)].rows)
	filled, latest := make([]int32, len(above)), slices.Repeat([]int32{none}, len(above))
	climb := func(s, i int32) {
		for ; s != none && latest[s] != i; s = above[s] {
			p.rows[p.nodes[s].rows+int(filled[s])], latest[s] = i, i
			if filled[s]++; i < p.nodes[s+1].first {
				break
			}
		}
	}
	for i := range int32(len(p.perm)) {
		if i < p.core {
			climb(p.owner[i], i)
		}
		for _, j := range p.Row(p.perm[i]) {
			if j = p.place[j]; j < min(i, p.core) {
				climb(p.owner[j], i)
			}
		}
	}
}
