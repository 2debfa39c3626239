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
	*passer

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
	return &Basis{S: a.S, V: space.NewPanel(a.Cols, count), First: a.First, Metric: m, passer: newPasser(a.S), random: random}
}

// Close gives up the storage of b.
func (b *Basis) Close() { hugepage.Discard(b.V.Data) }

// Grow makes room for count vectors, and keeps so many that are in use. The others
// start with any values.
func (b *Basis) Grow(count, used int) {
	if count > b.V.Count {
		v, used := space.Room(b.V.Len, count), min(used, b.V.Count)
		b.S.Copy(v.Vecs(0, used), b.V.Vecs(0, used))
		b.V = v
	}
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

// A Table has a row for each vector of a block, with its inner products or its
// coefficients for the vectors of the basis.
type Table struct {
	data []float64
	cols int
}

// NewTable returns a table of zeros.
func (b *Basis) NewTable(rows, cols int) Table { return Table{b.Numbers(rows * cols), cols} }

// Row returns row i.
func (t Table) Row(i int) []float64 { return t.data[i*t.cols:][:t.cols] }

// Project makes the pass p, and returns the inner products of the block w with the
// vectors in the spans, and 0 for the others below w.Hi. Those with the vectors of
// extra follow in the same table.
func (b *Basis) Project(w Span, p Pass, extra backend.Panel, spans ...Span) Table {
	dual, p := b.Prepare(b.Vecs(w), p)
	products := b.NewProducts(len(spans) + 1)
	for _, s := range spans {
		products = append(products, Product{b.Vecs(s), dual})
	}
	sums, h := b.Sweep(p, append(products, Product{extra, dual})), b.NewTable(w.Len(), w.Hi+extra.Count)
	fill := func(s Span) {
		for i := range w.Len() {
			sums = sums[copy(h.Row(i)[s.Lo:s.Hi], sums):]
		}
	}
	for _, s := range spans {
		fill(s)
	}
	fill(Span{w.Hi, h.cols})
	return h
}

// Subtract returns the pass that takes from each vector of w the combination, in
// its row of c, of the vectors before w. It reads only those with a coefficient.
func (b *Basis) Subtract(w Span, c Table) Pass {
	used := func(j int) bool {
		for i := range w.Len() {
			if c.Row(i)[j] != 0 {
				return true
			}
		}
		return false
	}
	pass := b.NewPass(4 + min(w.Len(), operator.MaxWidth))
	for j := 0; j < w.Lo; j++ {
		run := Span{j, j}
		for ; j < w.Lo && used(j); j++ {
			run.Hi++
		}
		if run.Len() == 0 {
			continue
		}
		minus := b.NewTable(w.Len(), run.Len())
		for i := range w.Len() {
			for l, x := range c.Row(i)[run.Lo:run.Hi] {
				minus.Row(i)[l] = -x
			}
		}
		pass = append(pass, Term{b.Vecs(w), 1, b.Vecs(run), minus.data})
	}
	return pass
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
