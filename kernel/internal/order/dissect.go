package order

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/scorekernel/scorekernel/internal/parallel"
)

// A Dissection is an order by nested dissection (George 1973): a separator comes after the
// two sides that it parts, which are ordered in the same way. Small parts are ordered by
// minimum degree. The order does not depend on the threads.
type Dissection struct {
	whole  *weighted
	vertex []int32 // of each row
	order  []int32 // of the vertices
	parts  []part  // that are still to be ordered

	// Separator is the number of rows in the first one, with the dense rows.
	Separator int
}

// A part is a graph that has a run of the order, which lists its vertices meanwhile.
type part struct {
	*weighted
	order []int32
}

// DissectionArrays returns the memory of a Dissection of g.
func DissectionArrays(g Graph) []float64 {
	n, entries := float64(g.Len()), float64(len(g.Col))
	return []float64{4 * entries, 4 * entries, 8 * entries, 8 * entries, 32 * n, 32 * n}
}

// DissectionCost predicts the nanoseconds that the Dissection of a graph takes on one typical core.
func DissectionCost(rows, entries int) float64 { return 50*float64(entries) + 1500*float64(rows) }

// Cost is that of d, whose graph may have been compressed.
func (d *Dissection) Cost() float64 { return DissectionCost(d.whole.len(), len(d.whole.col)) }

// Survey returns the Dissection of g, with the size of its widest level as the Separator.
// It returns nil if g has too many entries to number, or is a small world, which has no
// small separators.
func Survey(g Graph) *Dissection {
	if len(g.Col) > math.MaxInt32 {
		return nil
	}
	d := new(Dissection)
	d.whole, d.vertex = compress(g)
	if d.Separator = d.whole.widest(); 4*d.Separator >= d.whole.total {
		return nil
	}
	return d
}

// Begin finds the first separator, on one thread, and returns d, which may be nil.
func (d *Dissection) Begin(halted func() error) *Dissection {
	if d == nil {
		return nil
	}
	d.Separator = 0
	d.order = make([]int32, d.whole.len())
	for v := range d.order {
		d.order[v] = int32(v)
	}
	d.parts = []part{{d.whole, d.order}}
	// Components that are set aside show nothing of the largest.
	r := &refiner{halted: halted}
	for d.Separator == 0 && d.parts[0].len() > d.leaf() && halted() == nil {
		p := d.parts[0]
		halves := r.divide(p)
		if halves == nil {
			d.Separator = p.total
			break
		}
		d.Separator = p.total - halves[0].total - halves[1].total
		d.parts = append(d.parts[1:], halves...)
		d.sort()
	}
	d.Separator += len(d.vertex) - d.whole.total
	return d
}

// leaf returns the most vertices of a part that is left to minimum degree. The first few
// levels decide nearly all of the cost.
func (d *Dissection) leaf() int { return min(max(d.whole.len()/64, 256), 4096) }

func (d *Dissection) sort() {
	slices.SortStableFunc(d.parts, func(a, b part) int { return cmp.Compare(len(b.col), len(a.col)) })
}

// Finish returns the order of all rows.
func (d *Dissection) Finish(ctx context.Context, e *parallel.Team) ([]int32, error) {
	refiners := slices.Repeat([]refiner{{halted: ctx.Err}}, e.Size())
	for len(d.parts) > 0 && ctx.Err() == nil {
		halves := make([][]part, len(d.parts))
		e.Tasks(len(d.parts), 64*len(d.whole.col), func(i, worker int) {
			p := d.parts[i]
			if d.parts[i] = (part{}); p.len() > d.leaf() && ctx.Err() == nil {
				halves[i] = refiners[worker].divide(p)
			}
			if halves[i] == nil && ctx.Err() == nil {
				d.whole.orderLeaf(ctx, p.order)
			}
		})
		d.parts = slices.Concat(halves...)
		d.sort()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	next, at := make([]int32, d.whole.len()+1), int32(0) // the last is for the dense rows
	for _, v := range d.order {
		next[v+1], at = at, at+d.whole.size[v]
	}
	next[none+1] = at
	perm := make([]int32, len(d.vertex))
	for i, v := range d.vertex {
		perm[next[v+1]] = int32(i)
		next[v+1]++
	}
	return perm, nil
}

// divide puts a separator of p last, and returns the two sides. It returns nil if there is
// none that is worth having.
func (r *refiner) divide(p part) []part {
	c := r.bisect(p.weighted)
	if c.weight[between] > min(c.weight[0], c.weight[1]) || math.IsInf(cost(c.weight), 1) {
		return nil
	}
	halves, vertices := p.split(c.side)
	listed := slices.Concat(vertices[:]...)
	for i, v := range listed {
		listed[i] = p.order[v]
	}
	copy(p.order, listed)
	first := halves[0].len()
	return []part{{halves[0], p.order[:first]}, {halves[1], p.order[first:][:halves[1].len()]}}
}

// orderLeaf orders some vertices of g by minimum degree. Their neighbours in the separators,
// the halo, count in the degrees (Pellegrini, Roman and Amestoy 2000).
func (g *weighted) orderLeaf(ctx context.Context, vertices []int32) {
	entries := 0
	for _, v := range vertices {
		entries += len(g.row(v))
	}
	// A table of open addresses numbers the vertices, and then the halo.
	table, all := make([]int32, 2<<bits.Len(uint(min(len(vertices)+entries, g.len())))), make([]int32, 0, 2*len(vertices))
	number := func(v int32) int32 {
		at := uint32(v) * 0x9e3779b1 >> 4
		for ; table[at&uint32(len(table)-1)] != 0; at++ {
			if i := table[at&uint32(len(table)-1)] - 1; all[i] == v {
				return i
			}
		}
		all = append(all, v)
		table[at&uint32(len(table)-1)] = int32(len(all))
		return int32(len(all) - 1)
	}
	for _, v := range vertices {
		number(v)
	}
	leaf := Graph{Ptr: make([]int, 1, len(vertices)+1), Col: make([]int32, 0, entries)}
	for _, v := range vertices {
		for _, u := range g.row(v) {
			leaf.Col = append(leaf.Col, number(u))
		}
		leaf.Ptr = append(leaf.Ptr, len(leaf.Col))
	}
	sizes := make([]int32, len(all))
	for i, v := range all {
		sizes[i] = g.size[v]
	}
	m := withHalo(leaf, sizes)
	if done, _ := m.Run(ctx, UpTo(math.MaxInt32)); done {
		for i, at := range m.order {
			vertices[i] = all[at]
		}
	}
}
