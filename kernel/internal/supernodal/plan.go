package supernodal

import (
	"cmp"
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

// Complete orders p and plans its factor.
func Complete(ctx context.Context, p *Pencil, b Budget, flops float64) (*Plan, error) {
	perm, err := Finish(ctx, p, nil, b, flops)
	if err != nil {
		return nil, err
	}
	return NewPlan(ctx, p, perm, len(perm), b)
}

// Finish returns the order that the elimination m of p ends in, or a new one if m is nil.
// It gives up with ErrTooLarge as soon as the factor is seen to exceed the budget or flops.
func Finish(ctx context.Context, p *Pencil, m *order.MinDegree, b Budget, flops float64) (perm []int32, err error) {
	const quick = 16 << 20 // entries of a factor that is ordered to the end, so that a refusal has its true size
	arrays := order.Arrays(p.Graph)
	arrays, held := append(arrays, arrays[1]), 0.0 // Its lists move when they run out of room.
	if m != nil {
		arrays, held = arrays[3:], memory.Sum(arrays[:3])
	}
	room := b.room(held)
	stage, err := b.hold(arrays...)
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	if m == nil {
		m = order.NewMinDegree(p.Graph)
	}
	limit, done := order.Limit{Degree: math.Inf(1), Entries: room / 8, Flops: flops}, false
	if b.Most == 0 {
		limit.Entries = max(limit.Entries, quick)
	}
	hopeless, err := m.Hopeless(ctx, p.Graph, limit)
	if !hopeless && err == nil {
		done, err = m.Run(ctx, limit)
	}
	switch stage.Close(); {
	case err != nil:
		return nil, err
	case !done && m.Foreseen > limit.Entries:
		return nil, b.refuse(8*m.Foreseen, room, held)
	case !done:
		return nil, fmt.Errorf("%w: it takes more than %.2g operations", ErrTooLarge, flops)
	}
	perm, _ = m.Order()
	return perm, nil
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
	return p, ctx.Err()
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
