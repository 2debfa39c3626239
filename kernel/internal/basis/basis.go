// Package basis keeps vectors orthonormal in any inner product, for every
// iteration of the eigensolver.
package basis

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// A Metric is the inner product xᵀBy, on Dim dimensions. Those are fewer than the
// rows if B is singular. A nil B is the identity.
type Metric struct {
	B *operator.Operator
	operator.Scaling
	Dim int
}

// A Basis holds this rank's rows of some vectors V, and makes the passes over
// them. Each pass does all that it can to a block of rows while that is in cache.
type Basis struct {
	S     *space.Space
	V     backend.Panel
	First int // the number of row 0 among those of all ranks
	Metric

	// Slack is the inner product between unit vectors that is left alone. Most of
	// a Lanczos vector's are at rounding level, and reading the basis a second
	// time to remove them would double the cost of a step.
	Slack float64
	// Lax lets errors grow tenfold in a step, for a basis that is often renewed.
	Lax bool

	dual   backend.Panel // B times the vectors that are being measured
	random space.Stream
	draws  int
}

// New returns room for count vectors that a can multiply.
func New(a *operator.Operator, m Metric, count int, random space.Stream) *Basis {
	return &Basis{S: a.S, V: space.NewPanel(a.Cols, count), First: a.First, Metric: m, random: random}
}

// Close gives up the storage of b.
func (b *Basis) Close() { hugepage.Discard(b.V.Data) }

// Grow makes room for count vectors, and keeps so many that are in use. The others
// start with any values. It fails only if the call's context ends.
func (b *Basis) Grow(count, used int) error {
	if count <= b.V.Count {
		return nil
	}
	v, err := b.S.Room(b.V.Len, count)
	if used = min(used, b.V.Count); err == nil {
		b.S.Copy(v.Vecs(0, used), b.V.Vecs(0, used))
		b.V = v
	}
	return err
}

// A Span is the vectors Lo to Hi-1 of a basis.
type Span struct{ Lo, Hi int }

// Range returns the span from lo to hi-1.
func Range(lo, hi int) Span { return Span{lo, hi} }

// Len returns the number of vectors.
func (s Span) Len() int { return s.Hi - s.Lo }

// Vecs returns the vectors of a span.
func (b *Basis) Vecs(s Span) backend.Panel { return b.V.Vecs(s.Lo, s.Hi) }

// Aside returns the storage of the last count vectors, for a block product.
func (b *Basis) Aside(count int) []float64 { return b.V.Vecs(b.V.Count-count, b.V.Count).Data }

// Draw returns a random stream that has not been used.
func (b *Basis) Draw() space.Stream {
	b.draws++
	return b.random.Fork(b.draws)
}

// Randomize makes vector i uniform in a cube, once B is scaled to a unit diagonal.
func (b *Basis) Randomize(i int, random space.Stream) {
	b.S.Randomize(b.V.Vec(i), b.First, -1, random)
	b.S.Weigh(b.V.Vec(i), b.Inverse)
}

// Dual returns B·w, which lasts until the next pass.
func (b *Basis) Dual(w backend.Panel) backend.Panel {
	if b.B == nil {
		return w
	}
	if b.dual.Count < w.Count {
		b.dual = space.NewPanel(w.Len, w.Count)
	}
	b.B.Apply(b.dual.Vecs(0, w.Count), w)
	return b.dual.Vecs(0, w.Count)
}

// A Pass changes a block of rows, and reads about Cost numbers for each. The zero
// value does nothing.
type Pass struct {
	Cost int
	Do   func(lo, hi int)
}

// Run makes a pass.
func (b *Basis) Run(p Pass) {
	if p.Do != nil {
		b.S.Rows(b.V.Len, p.Cost, func(lo, hi, _ int) { p.Do(lo, hi) })
	}
}

// Sweep lets p change w, and then sums what measure makes of B·w, at so much more
// cost. Without a B that is one pass.
func (b *Basis) Sweep(sums []float64, w backend.Panel, p Pass, cost int, measure func(sum []float64, dual backend.Panel, lo, hi int)) {
	if b.B != nil {
		b.Run(p)
		w, p = b.Dual(w), Pass{}
	}
	b.S.Sum(sums, w.Len, p.Cost+cost, func(sum []float64, lo, hi, _ int) {
		if p.Do != nil {
			p.Do(lo, hi)
		}
		measure(sum, w.Rows(lo, hi), lo, hi)
	})
}

// A Table has a row for each vector of a block, with its inner products or its
// coefficients for the vectors of the basis.
type Table struct {
	data []float64
	cols int
}

// NewTable returns a table of zeros.
func NewTable(rows, cols int) Table { return Table{make([]float64, rows*cols), cols} }

// Row returns row i.
func (t Table) Row(i int) []float64 { return t.data[i*t.cols:][:t.cols] }

// Project makes the pass p, and returns the inner products of the block w with the
// vectors in the spans, and 0 for the others below w.Hi. Those with the vectors of
// extra follow in the same table.
func (b *Basis) Project(w Span, p Pass, extra backend.Panel, spans ...Span) Table {
	count, width := extra.Count, w.Len()
	for _, s := range spans {
		count += s.Len()
	}
	sums := make([]float64, width*count)
	b.Sweep(sums, b.Vecs(w), p, count*(3+width)/4, func(sum []float64, dual backend.Panel, lo, hi int) {
		for _, s := range spans {
			if s.Len() > 0 {
				b.S.Gram(sum, b.Vecs(s).Rows(lo, hi), dual)
				sum = sum[width*s.Len():]
			}
		}
		if extra.Count > 0 {
			b.S.Gram(sum, extra.Rows(lo, hi), dual)
		}
	})
	h := NewTable(width, w.Hi+extra.Count)
	for _, s := range append(spans, Span{w.Hi, h.cols}) {
		for i := range width {
			sums = sums[copy(h.Row(i)[s.Lo:s.Hi], sums):]
		}
	}
	return h
}

// Subtract returns the pass that takes from each vector of w the combination, in
// its row of c, of the vectors before w. It reads only those with a coefficient.
func (b *Basis) Subtract(w Span, c Table) Pass {
	type run struct {
		Span
		c []float64
	}
	used := func(j int) bool {
		for i := range w.Len() {
			if c.Row(i)[j] != 0 {
				return true
			}
		}
		return false
	}
	var runs []run
	cost := 2 * w.Len()
	for j := 0; j < w.Lo; j++ {
		r := run{Span: Span{j, j}}
		for ; j < w.Lo && used(j); j++ {
			r.Hi++
		}
		if r.Len() > 0 {
			r.c = make([]float64, 0, w.Len()*r.Len())
			for i := range w.Len() {
				for _, x := range c.Row(i)[r.Lo:r.Hi] {
					r.c = append(r.c, -x)
				}
			}
			runs, cost = append(runs, r), cost+r.Len()*(3+w.Len())/4
		}
	}
	return Pass{cost, func(lo, hi int) {
		for _, r := range runs {
			b.S.AddProduct(b.Vecs(w).Rows(lo, hi), b.Vecs(r.Span).Rows(lo, hi), r.c)
		}
	}}
}

// tame is the range of lengths whose squares, and those of rounding errors
// beside them, are far from overflow and underflow.
const tame = 1e30

// Tame returns the power of two that brings a length into that range, which is 1
// if it is there, or 0 for a length of 0.
func Tame(length float64) float64 {
	if length == 0 {
		return 0
	} else if length > 1/tame && length < tame {
		return 1
	}
	_, exp := math.Frexp(length)
	return math.Ldexp(1, min(-exp, 1000))
}

// Rescale brings the length of each vector of w into that range, unless it is 0.
func (b *Basis) Rescale(w Span) {
	for i := w.Lo; i < w.Hi; i++ {
		if by := Tame(b.S.Norm(b.V.Vec(i), b.Root)); by != 0 {
			b.S.Scale(b.V.Vecs(i, i+1), by)
		}
	}
}
