package supernodal

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/space"
)

// An elimination is one attempt to compute a Factor.
type elimination struct {
	*Factor
	ctx   context.Context
	e     *space.Space
	room  float64 // bytes for the blocks that grow
	grown atomic.Int64

	// D has diag on its diagonal, which is ±1 outside the core and the blocks of order 2.
	// A position whose partner is ±1 forms one of those with the next or last column of its
	// node, and off joins them.
	diag, off []float64
	partner   []int8

	// Each finished node waits in the list of the next node that it updates,
	// having used so many of the rows below its columns.
	head       []atomic.Int32 // one more than the first node
	next, used []int32

	flow    *parallel.Flow
	workers []worker
}

// A worker holds the scratch space of one thread.
type worker struct {
	*elimination
	id                int
	local             []int32 // the row of each position in the block at hand
	sources           []int32
	pieces            [][]piece // by strip
	tiles             []tile
	rows              []int32
	coef, saved, u, v []float64
}

// eliminate computes the blocks and D into f.
func (f *Factor) eliminate(ctx context.Context, e *space.Space, threshold, room float64) error {
	n, nodes := len(f.perm), len(f.nodes)-1
	if f.data == nil {
		f.data, f.index = hugepage.Dirty[float64](int(f.Entries)), hugepage.Dirty[int32](len(f.rows))
	}
	copy(f.index, f.rows)
	f.threshold = threshold
	el := &elimination{
		Factor: f, ctx: ctx, e: e, room: room, diag: make([]float64, n), workers: make([]worker, e.Size()),
		flow: e.Flow(f.then), head: make([]atomic.Int32, nodes), next: make([]int32, nodes), used: make([]int32, nodes),
	}
	if threshold > 0 {
		f.irregular, el.off, el.partner = make([]*block, nodes), make([]float64, n), make([]int8, n)
	}
	for id := range el.workers {
		el.workers[id] = worker{elimination: el, id: id}
	}
	var failed atomic.Bool
	errs := make([]error, len(f.jobs)+1)
	el.flow.Run(int(min(f.Entries, space.Threaded))*8, func(job, id int) {
		if job < len(f.tasks) || !failed.Load() {
			if errs[job+1] = el.workers[id].run(f.jobs[job]); errs[job+1] != nil {
				failed.Store(true)
			}
		}
	})
	if errs[0] = ctx.Err(); cmp.Or(errs...) != nil {
		return cmp.Or(errs...)
	}
	f.grown = float64(el.grown.Load())
	if err := el.condense(); err != nil {
		return err
	}
	el.invert()
	f.separate()
	return nil
}

// below returns the rows of node s under its columns.
func (p *Plan) below(s int32) []int32 {
	n, end := &p.nodes[s], &p.nodes[s+1]
	return p.rows[n.rows+int(end.first-n.first) : end.rows]
}

// enqueue puts node s in the list of the next node that it updates.
func (el *elimination) enqueue(s int32) {
	if rows := el.below(s)[el.used[s]:]; len(rows) > 0 && rows[0] < el.core {
		el.next[s] = el.head[el.owner[rows[0]]].Swap(s+1) - 1
	}
}

// run factors the nodes of a job.
func (w *worker) run(nodes []int32) error {
	if w.local == nil {
		w.local = hugepage.Make[int32](len(w.perm))
	}
	var b block
	for i, s := range nodes {
		if i%256 == 0 && w.ctx.Err() != nil {
			return w.ctx.Err()
		}
		if err := w.assemble(&b, s); err != nil {
			return err
		}
		if w.gather(&b, s); b.tiled() && w.ctx.Err() != nil {
			return w.ctx.Err() // gather may have stopped short
		}
		planned := int(w.nodes[s+1].first - w.nodes[s].first)
		if err := w.factor(&b, b.width-planned); err != nil {
			return err
		}
		if b.pivots < b.width && b.width == len(b.index) {
			return ErrSingular
		}
		if b.width != planned || b.pivots != planned {
			kept := b
			w.irregular[s] = &kept
		}
		w.enqueue(s)
	}
	return nil
}

// assemble sets b to the block of node s before its updates: the columns that
// its children put off, and then its own columns of the matrix.
func (w *worker) assemble(b *block, s int32) error {
	w.load(b, s)
	w.sources = w.sources[:0]
	var children []*block
	var late []int32
	for k := w.head[s].Load() - 1; k != none; k = w.next[k] {
		w.sources = append(w.sources, k)
	}
	if int(w.taskOf[s]) == len(w.tasks) { // they came in an order that depends on the threads
		slices.Sort(w.sources)
	}
	for _, k := range w.sources {
		if w.irregular != nil && w.irregular[k] != nil && w.used[k] == 0 {
			c := w.irregular[k]
			children, late = append(children, c), append(late, c.index[c.pivots:c.width]...)
		}
	}
	if len(late) > 0 {
		b.index, b.width = append(late, b.index...), b.width+len(late)
		size := blockSize(len(b.index), b.width)
		if grown := float64(w.grown.Add(8 * int64(size))); grown > w.room {
			return tooLarge(w.e.Memory.Refuse("its pivots", grown, grown-w.room))
		}
		b.data = make([]float64, size)
	}
	w.clear(b.data)
	for r, i := range b.index {
		w.local[i] = int32(r)
	}
	for _, c := range children {
		for j := c.pivots; j < c.width; j++ {
			from, to := c.col(j), b.col(int(w.local[c.index[j]]))
			for r := j; r < len(from); r++ {
				to[w.local[c.index[r]]] = from[r]
			}
		}
	}
	m := w.pencil
	for r := len(late); r < b.width; r++ {
		j, to := b.index[r], b.col(r)
		row := w.perm[j]
		for q := m.Ptr[row]; q < m.Ptr[row+1]; q++ {
			if i := w.place[m.Col[q]]; i > j {
				to[w.local[i]] = w.scaled(m.Entry(q, w.sigma), row, m.Col[q])
			}
		}
		centre, _ := m.Disc(row, w.sigma)
		to[r] = w.scaled(centre, row, row)
	}
	return nil
}

// clear is also the first touch of a factor's memory, so threads share it.
func (w *worker) clear(data []float64) {
	const part = 1 << 18
	if len(data) <= part {
		clear(data)
		return
	}
	w.flow.Share(w.id, (len(data)+part-1)/part, len(data), func(i, _ int) { clear(data[i*part : min((i+1)*part, len(data))]) })
}

// condense sets D in the core to the diagonal of the Schur complement.
func (el *elimination) condense() error {
	core := el.diag[el.core:]
	if len(core) == 0 {
		return nil
	}
	for j, row := range el.perm[el.core:] {
		core[j], _ = el.pencil.Disc(row, el.sigma)
	}
	var b block
	for s, used := range el.used {
		el.load(&b, int32(s))
		for j := range b.width {
			d, col := el.diag[b.index[j]], b.col(j)
			for r := b.width + int(used); r < len(col); r++ {
				el.diag[b.index[r]] -= d * col[r] * col[r]
			}
		}
	}
	if !(slices.Min(core) > 0) {
		return ErrNotDefinite
	}
	return nil
}

// invert turns D into its inverse, and counts its negative eigenvalues.
func (el *elimination) invert() {
	el.pairs, el.Negative = nil, 0
	var b block
	for s := range el.irregular {
		el.load(&b, int32(s))
		for q, i := range b.index[:b.pivots] {
			if el.partner[i] == 1 {
				j := b.index[q+1]
				p := newPair(i, j, el.diag[i], el.off[i], el.diag[j])
				el.pairs, el.Negative = append(el.pairs, p), el.Negative+p.negative()
				el.diag[i], el.diag[j] = 1, 1
			}
		}
	}
	for i, d := range el.diag {
		if el.diag[i] = 1 / d; d < 0 {
			el.Negative++
		}
	}
	el.inverse = el.diag
}
