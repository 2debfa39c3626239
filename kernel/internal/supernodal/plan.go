package supernodal

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
)

// shares is about the number of tasks that the tree is cut into. It is fixed,
// so that the threads do not change the order of any sum.
const shares = 32

// perNode is the cost of visiting a node in a solve, in entries.
const perNode = 24

// A Plan is the structure of the factor of a pencil, at any shift.
type Plan struct {
	// Entries and Flops are those of L and its making, if no pivot is put off.
	Entries, Flops float64

	pencil *Pencil
	numbering
	core   int32   // the columns from here on are not eliminated
	nodes  []node  // in postorder, with one more that ends the last
	owner  []int32 // the node of each column before the core
	rows   []int32 // of each node in turn, ascending
	tasks  [][]int32
	top    []int32 // the nodes above those of the tasks, which are whole subtrees
	taskOf []uint8 // of each node; len(tasks) for the top
}

// A node is a supernode: the columns from first to the next node's first.
type node struct {
	first, height int32
	rows, data    int // offsets
}

// Budget returns the bytes that a factor may take: most, or if that is 0 what
// the process has left, less some room for the collector.
func Budget(most int64) float64 {
	if most > 0 {
		return float64(most)
	}
	return 0.9 * memory.Available()
}

// Complete finishes the elimination m of p and plans the factor. It gives up
// with ErrTooLarge as soon as the factor is seen to exceed the bytes or flops.
func Complete(ctx context.Context, p *Pencil, m *order.MinDegree, bytes, flops float64) (*Plan, error) {
	limit, done := order.Limit{Degree: math.Inf(1), Entries: bytes / 8, Flops: flops}, false
	hopeless, err := m.Hopeless(ctx, p.Graph, limit)
	if !hopeless && err == nil {
		done, err = m.Run(ctx, limit)
	}
	if err != nil {
		return nil, err
	}
	if !done {
		return nil, fmt.Errorf("%w: it needs more than the %s that it may have", ErrTooLarge, memory.Format(bytes))
	}
	perm, _ := m.Order()
	memory.Release(float64(40*len(perm) + 8*len(p.Col))) // m
	return NewPlan(ctx, p, perm, len(perm), bytes)
}

// NewPlan plans to eliminate the first count rows of perm, within the bytes. Of
// what is then left of the other rows, the core, only the diagonal is kept. That
// makes the factor a preconditioner.
func NewPlan(ctx context.Context, pencil *Pencil, perm []int32, count int, bytes float64) (*Plan, error) {
	p := &Plan{pencil: pencil, core: int32(count)}
	tree := number(pencil.Graph, perm).tree(p.core)
	at, parent, sorted := postorder(tree), make([]int32, len(perm)), make([]int32, len(perm))
	for j, up := range tree {
		if sorted[at[j]], parent[at[j]] = perm[j], none; up != none {
			parent[at[j]] = at[up]
		}
	}
	p.numbering = number(pencil.Graph, sorted)
	p.group(parent, p.counts(parent))
	if p.Bytes() > bytes {
		return nil, fmt.Errorf("%w: it needs %s, and may have %s", ErrTooLarge, memory.Format(p.Bytes()), memory.Format(bytes))
	}
	if err := ctx.Err(); err != nil {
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
	return p, ctx.Err()
}

// Bytes returns the memory of the plan and one factor, if no pivot is put off.
func (p *Plan) Bytes() float64 {
	const columnBytes, nodeBytes = 72, 48
	end := p.nodes[len(p.nodes)-1]
	return 8*p.Entries + 8*float64(end.rows) + columnBytes*float64(len(p.perm)) + nodeBytes*float64(len(p.nodes))
}

// group joins columns into nodes. A column joins its last child if that stores
// few zeros, since wider blocks are faster (Ashcraft and Grimes 1989).
func (p *Plan) group(parent, count []int32) {
	p.owner = make([]int32, p.core)
	nodes := int32(0)
	for j := int32(0); j < p.core; nodes++ {
		for width, needed := 1, 0; ; width++ {
			p.owner[j], needed = nodes, needed+int(count[j])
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
		}
	}
	p.Entries = float64(p.nodes[nodes].data)
}

// listRows finds the rows of each node. Row i is in the nodes on the paths from
// its entries in the matrix up to its diagonal.
func (p *Plan) listRows(above []int32) {
	p.rows = hugepage.Dirty[int32](p.nodes[len(above)].rows)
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

// divide cuts the tree into tasks of about equal cost, and the top above them.
func (p *Plan) divide(above []int32) {
	share := max((int(p.Entries)+perNode*len(above))/shares, space.Threaded/16)
	cost := make([]int, len(above)) // of each subtree
	for s, up := range above {
		if cost[s] += p.nodes[s+1].data - p.nodes[s].data + perNode; up != none {
			cost[up] += cost[s]
		}
	}
	p.taskOf = make([]uint8, len(above))
	task, sum := make([]int32, 0, len(above)), 0
	for s, up := range above {
		if cost[s] > share {
			p.top = append(p.top, int32(s))
			continue
		}
		task, p.taskOf[s] = append(task, int32(s)), uint8(len(p.tasks))
		if up == none || cost[up] > share {
			if sum += cost[s]; 2*sum >= share {
				p.tasks, task, sum = append(p.tasks, task), task[len(task):], 0
			}
		}
	}
	p.tasks = append(p.tasks, task)
	for _, s := range p.top {
		p.taskOf[s] = uint8(len(p.tasks))
	}
}
