package tiled

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// packChunk is how many rows of x one task interleaves.
const packChunk = 1 << 12

// Multiply is that of a space.Native.
func (a *Matrix) Multiply(dst, x backend.Strided, team *parallel.Team, rough bool) {
	var p *product
	if team != nil && team.Size() == a.space.Size() && max(a.rows, a.cols) <= small {
		p = borrow(team.Size())
		defer p.giveBack()
	} else {
		p = a.acquire()
		defer a.release(p)
	}
	p.a, rough = a, rough && a.fitsRough()
	if team == nil || team.Size() != a.space.Size() {
		if team != nil && p.team.Size() > 1 {
			team.Rest() // its threads would compete with ours
		}
		team = p.team
	}
	for lo := 0; lo < x.Cols; lo += backend.MaxWidth {
		hi := min(lo+backend.MaxWidth, x.Cols)
		to, width := dst.Slice(0, dst.Rows, lo, hi), widthFor(hi-lo)
		if p.dst, p.x, p.left = to, x.Slice(0, x.Rows, lo, hi), a.left; a.folds {
			p.dst, p.left = backend.Strided{Data: grow(&p.unfolded, a.rows*width), Rows: a.rows, Cols: width, Down: width, Across: 1}, nil
		}
		// The cost is an overestimate for the small matrices where threads are in doubt.
		work := a.passCost(width, rough) / 2
		if p.bundle(team, rough, work); a.byBand() {
			team.Tasks(len(a.stripes), work, p.stripeTask)
		} else {
			team.Spread(len(a.stripes), work, p.stripeTask)
		}
		if a.folds {
			a.halo.fold(to, p.dst, a.left, &p.parcel)
		}
	}
}

// A product is the state of one call of Multiply. It is kept for the next.
type product struct {
	team                 *parallel.Team
	packTask, stripeTask func(task, worker int)
	room                 []float64   // for whole
	aside                [][]float64 // for each worker, a stripe of the result if dst has another shape
	parcel, unfolded     []float64   // for the halo

	a      *Matrix
	left   []float64
	dst, x backend.Strided
	whole  backend.Bundle // diag(right)·x, with its ghosts
}

func (t *tiling) acquire() *product {
	t.mu.Lock()
	defer t.mu.Unlock()
	if n := len(t.idle) - 1; n >= 0 {
		p := t.idle[n]
		t.idle = t.idle[:n]
		return p
	}
	p := newProduct(t.space.Size())
	p.team = parallel.NewTeam(t.space.Size())
	return p
}

func newProduct(threads int) *product {
	p := &product{aside: make([][]float64, threads)}
	p.packTask, p.stripeTask = p.pack, p.stripe
	return p
}

// small is the order up to which a whole solve takes so little time that collecting a
// matrix's own scratch space would be much of it.
const small = 1 << 15

// products is the scratch space that all small matrices share in solves. It has no teams.
var products sync.Pool

func borrow(threads int) *product {
	if p, ok := products.Get().(*product); ok && len(p.aside) >= threads {
		return p
	}
	return newProduct(threads)
}

func (p *product) giveBack() {
	p.forget()
	products.Put(p)
}

func (p *product) forget() {
	p.a, p.left, p.dst, p.x, p.whole = nil, nil, backend.Strided{}, backend.Strided{}, backend.Bundle{}
}

func (t *tiling) release(p *product) {
	p.team.Rest()
	p.forget()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.idle = append(t.idle, p)
}

// widthFor returns the width of the bundle that holds so many vectors.
func widthFor(vectors int) int { return 1 << bits.Len(uint(vectors-1)) }

// bundle sets p.whole. Threads that the work of the product will need wake for this already.
func (p *product) bundle(team *parallel.Team, rough bool, work int) {
	a, width := p.a, widthFor(p.x.Cols)
	if a.right == nil && !a.fetches() && !rough && p.x.Packed(width) {
		p.whole = backend.Bundle{Exact: p.x.Data, Width: width}
		return
	}
	n := a.cols * width
	if rough {
		room := grow(&p.room, n/2+1)
		p.whole = backend.Bundle{Rough: unsafe.Slice((*float32)(unsafe.Pointer(&room[0])), n), Width: width}
	} else {
		p.whole = backend.Bundle{Exact: grow(&p.room, n), Width: width}
	}
	team.Spread((p.x.Rows+packChunk-1)/packChunk, max(3*p.x.Rows*width, min(work, 16*p.x.Rows)), p.packTask)
	if a.fetches() {
		a.halo.fetch(p.whole, a.cols, &p.parcel)
	}
}

func (a *Matrix) fetches() bool { return a.halo != nil && !a.folds }

// grow returns n numbers of *s, which it replaces if it has too few.
func grow(s *[]float64, n int) []float64 {
	if len(*s) < n {
		*s = hugepage.Dirty[float64](n)
	}
	return (*s)[:n]
}

func (p *product) pack(chunk, _ int) {
	lo, own := chunk*packChunk, p.whole
	if p.a.fetches() {
		own = own.From(p.a.halo.first)
	}
	p.a.space.Interleave(own.From(lo), p.x.Slice(lo, min(lo+packChunk, p.x.Rows), 0, p.x.Cols), from(p.a.right, lo))
}

func (p *product) stripe(task, worker int) {
	s, width := &p.a.stripes[task], p.whole.Width
	dst, left := p.dst.Slice(s.top, s.top+s.Rows, 0, p.dst.Cols), from(p.left, s.top)
	if dst.Packed(width) {
		p.a.space.MulStripe(dst.Data, &s.Stripe, p.whole, left)
		return
	}
	y := grow(&p.aside[worker], p.a.tallest*width)
	p.a.space.MulStripe(y, &s.Stripe, p.whole, left)
	for i := range s.Rows {
		row := dst.Data[i*dst.Down:][:dst.Cols]
		for j, v := range y[i*width:][:len(row)] {
			row[j] = v
		}
	}
}

// from returns a scaling from its i-th factor on.
func from(scale []float64, i int) []float64 {
	if scale == nil {
		return nil
	}
	return scale[i:]
}
