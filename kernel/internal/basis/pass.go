package basis

import (
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
)

// A Term sets Dstᵢ = Alpha·Dstᵢ + Σⱼ C[i·V.Count+j]·Vⱼ. For several vectors, Alpha is 0 or 1.
type Term struct {
	Dst   backend.Panel
	Alpha float64
	V     backend.Panel
	C     []float64
}

// A Pass is terms that are applied to a block of rows in turn, while it is in cache.
type Pass []Term

// A Product is the inner products of each vector of W with all of V.
type Product struct{ V, W backend.Panel }

// An arena hands out zeroed slices, and takes them all back at once.
type arena[T any] struct{ chunk []T }

func (a *arena[T]) take(n int) []T {
	const most = 1 << 15
	used := len(a.chunk)
	if used+n > cap(a.chunk) {
		used, a.chunk = 0, make([]T, 0, max(n, min(2*cap(a.chunk)+16, most)))
	}
	a.chunk = a.chunk[:used+n]
	clear(a.chunk[used:])
	return a.chunk[used : used+n : used+n]
}

// A passer makes passes. With its arenas, a step of an iteration allocates nothing.
type passer struct {
	s       *space.Space
	numbers arena[float64]
	terms   arena[Term]
	pairs   arena[Product]

	pass     Pass
	products []Product
	change   func(lo, hi, worker int)
	measure  func(sum []float64, lo, hi, worker int)
}

func newPasser(s *space.Space) *passer {
	p := &passer{s: s}
	p.change, p.measure = p.changeRows, p.measureRows
	return p
}

// Recycle ends the life of all the numbers, tables, passes and products so far.
func (p *passer) Recycle() {
	p.numbers.chunk, p.terms.chunk, p.pairs.chunk = p.numbers.chunk[:0], p.terms.chunk[:0], p.pairs.chunk[:0]
}

// Numbers returns n zeros.
func (p *passer) Numbers(n int) []float64 { return p.numbers.take(n) }

// NewPass returns an empty pass with room for n terms.
func (p *passer) NewPass(n int) Pass { return p.terms.take(n)[:0] }

// NewProducts returns an empty list with room for n.
func (p *passer) NewProducts(n int) []Product { return p.pairs.take(n)[:0] }

// cost is the work on one row, in the unit of space.Threaded.
func (pass Pass) cost() (cost int) {
	for _, t := range pass {
		cost += t.Dst.Count + t.V.Count*(3+t.Dst.Count)/4
	}
	return cost
}

// Run makes a pass.
func (p *passer) Run(pass Pass) {
	if p.pass = pass; len(pass) > 0 {
		p.s.Rows(pass[0].Dst.Len, pass.cost(), p.change)
	}
}

// Prepare returns B·w as it is after the pass, and what is left of the pass to make.
// Without a B that is all of it.
func (b *Basis) Prepare(w backend.Panel, pass Pass) (dual backend.Panel, left Pass) {
	if b.B == nil {
		return w, pass
	}
	b.Run(pass)
	return b.Dual(w), nil
}

// Sweep makes a pass, and in it finds the products, which it returns one after another.
func (p *passer) Sweep(pass Pass, products []Product) []float64 {
	count, cost := 0, pass.cost()
	for _, q := range products {
		count, cost = count+q.V.Count*q.W.Count, cost+q.V.Count*(3+q.W.Count)/4
	}
	sums := p.Numbers(count)
	p.pass, p.products = pass, products
	p.s.Sum(sums, products[0].W.Len, cost, p.measure)
	return sums
}

func (p *passer) changeRows(lo, hi, _ int) {
	for i := range p.pass {
		switch t := &p.pass[i]; {
		case t.Alpha == 0:
			p.s.Rotate(t.Dst.Rows(lo, hi), t.V.Rows(lo, hi), t.C)
		case t.Dst.Count > 1:
			p.s.AddProduct(t.Dst.Rows(lo, hi), t.V.Rows(lo, hi), t.C)
		case i < backend.MaxWidth || p.s.Halted() == nil:
			p.s.Update(t.Dst.Data[lo:hi], t.Alpha, t.V.Rows(lo, hi), t.C)
		}
	}
}

func (p *passer) measureRows(sum []float64, lo, hi, _ int) {
	p.changeRows(lo, hi, 0)
	for i := range p.products {
		if q := &p.products[i]; q.V.Count > 0 {
			p.s.Gram(sum, q.V.Rows(lo, hi), q.W.Rows(lo, hi))
			sum = sum[q.V.Count*q.W.Count:]
		}
	}
}
