// Package multilevel is the default preconditioner of LOBPCG.
//
// The rows of low degree, the fringe, are eliminated exactly, and the rest, the
// core, is replaced by its diagonal. That is nearly exact for a social network,
// whose core is well connected. A mesh also has smooth modes, so the same is done
// for a coarser matrix, whose rows are groups of neighbours, and the results are
// added. Every term is positive semidefinite, and the first is definite.
package multilevel

import (
	"cmp"
	"context"
	"errors"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// FringeDegree bounds the degree of the rows that are eliminated.
const FringeDegree = 16

// damping weighs a level against the one before, which already has a part of
// what it adds.
const damping = 0.5

// lanes is one row of the vectors that a thread takes at once, so that it reads
// each entry of the factor once for all of them.
type lanes struct{ a, b, c, d float64 }

func (x lanes) plus(s float64, y lanes) lanes {
	return lanes{x.a + s*y.a, x.b + s*y.b, x.c + s*y.c, x.d + s*y.d}
}

const width = 4

type level struct {
	supernodal.Columns
	group []int32 // each row's row in the next level; nil in the last
}

// A Preconditioner approximates the inverse of a positive definite matrix.
type Preconditioner struct {
	e      *space.Space
	levels []level
	rows   int       // of all levels
	x      [][]lanes // for each worker
}

// New returns the preconditioner for m − σB, given the factor of its fringe.
func New(ctx context.Context, e *space.Space, m *supernodal.Pencil, sigma float64, f *supernodal.Factor) (*Preconditioner, error) {
	p := &Preconditioner{e: e, x: make([][]lanes, e.Size())}
	stage := e.Memory.Open()
	defer stage.Close()
	for {
		// The coarse matrix seldom has a quarter of the entries, but grows by copying.
		n := float64(m.Len())
		if err := cmp.Or(ctx.Err(), stage.Take("the preconditioner", 4*f.Entries, 8*f.Entries, 32*n, 12*float64(len(m.Col)))); err != nil {
			return nil, err
		}
		p.levels, p.rows = append(p.levels, level{Columns: f.Columns()}), p.rows+m.Len()
		last := &p.levels[len(p.levels)-1]
		if len(last.Pivot) == m.Len() {
			return p, nil
		}
		group, count := aggregate(m, sigma)
		if 2*count > m.Len() {
			return p, nil
		}
		m, sigma = coarsen(m, sigma, group, count), 0
		var err error
		if f, err = fringe(ctx, e, m, 0); errors.Is(err, supernodal.ErrNotDefinite) {
			return p, nil
		} else if err != nil {
			return nil, err
		}
		last.group = group
	}
}

// Of is New for a caller that has no factor.
func Of(ctx context.Context, e *space.Space, m *supernodal.Pencil, sigma float64) (*Preconditioner, error) {
	f, err := fringe(ctx, e, m, sigma)
	if err != nil {
		return nil, err
	}
	return New(ctx, e, m, sigma, f)
}

func fringe(ctx context.Context, e *space.Space, m *supernodal.Pencil, sigma float64) (*supernodal.Factor, error) {
	stage, err := e.Hold("the preconditioner", order.Arrays(m.Graph)...)
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	ordering, budget := order.NewMinDegree(m.Graph), supernodal.Budget{Account: stage}
	if _, err := ordering.Run(ctx, order.UpTo(FringeDegree)); err != nil {
		return nil, err
	}
	perm, count := ordering.Order()
	plan, err := supernodal.NewPlan(ctx, m, perm, count, budget)
	if err != nil {
		return nil, err
	}
	return plan.Definite(ctx, e, sigma, nil, budget)
}

// Held returns the memory of p, which may be nil, once its threads have had theirs for so
// many vectors.
func (p *Preconditioner) Held(vectors int) (bytes float64) {
	if p == nil {
		return 0
	}
	for _, l := range p.levels {
		bytes += 12*float64(cap(l.Row)) + 24*float64(len(l.Inverse))
	}
	return bytes + 32*float64(p.rows)*float64(min(len(p.x), (vectors+width-1)/width))
}

// Apply sets each vector of dst from that of r.
func (p *Preconditioner) Apply(dst, r backend.Panel) {
	tasks := (r.Count + width - 1) / width
	p.e.Tasks(tasks, 8*r.Count*(p.rows+len(p.levels[0].Row)), func(task, worker int) {
		if p.x[worker] == nil {
			p.x[worker] = hugepage.Make[lanes](p.rows)
		}
		// A lane that is left over repeats the last vector.
		four := func(v backend.Panel) (a, b, c, d []float64) {
			at := func(i int) []float64 { return v.Vec(min(task*width+i, v.Count-1)) }
			return at(0), at(1), at(2), at(3)
		}
		x := p.x[worker]
		a, b, c, d := four(r)
		for i := range a {
			x[i] = lanes{a[i], b[i], c[i], d[i]}
		}
		solve(p.levels, x)
		a, b, c, d = four(dst)
		for i := range a {
			a[i], b[i], c[i], d[i] = x[i].a, x[i].b, x[i].c, x[i].d
		}
	})
}

// solve applies the levels to x, which has room for the rows of all of them.
func solve(levels []level, x []lanes) {
	l := &levels[0]
	x, coarse := x[:len(l.Inverse)], x[len(l.Inverse):]
	if l.group != nil {
		clear(coarse)
		for i, g := range l.group {
			coarse[g] = coarse[g].plus(damping, x[i])
		}
		solve(levels[1:], coarse)
	}
	for j, pivot := range l.Pivot {
		rows, xj := l.Row[l.Ptr[j]:l.Ptr[j+1]], x[pivot]
		for q, v := range l.Val[l.Ptr[j]:][:len(rows)] {
			x[rows[q]] = x[rows[q]].plus(-v, xj)
		}
	}
	for i, s := range l.Inverse {
		x[i] = lanes{s * x[i].a, s * x[i].b, s * x[i].c, s * x[i].d}
	}
	for j := len(l.Pivot) - 1; j >= 0; j-- {
		rows, xj := l.Row[l.Ptr[j]:l.Ptr[j+1]], x[l.Pivot[j]]
		for q, v := range l.Val[l.Ptr[j]:][:len(rows)] {
			xj = xj.plus(-v, x[rows[q]])
		}
		x[l.Pivot[j]] = xj
	}
	for i, g := range l.group {
		x[i] = x[i].plus(1, coarse[g])
	}
}
