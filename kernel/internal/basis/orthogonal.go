package basis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// MostRemoved is the square, beside what is left, that a Gram–Schmidt pass may
	// remove along earlier blocks and still settle a vector. Their errors then
	// shrink as they pass on, and Pythagoras gives the new length.
	MostRemoved = 0.8
	// If less than this share of the square is left, rounding has grown tenfold
	// beside it.
	leastLeft = 1.0 / 100
	// Vanished is the length that counts as 0. Longer vectors give a direction,
	// even if they are only rounding errors, and their squares do not underflow.
	Vanished = 1e-100 / tame
)

// Orthonormalize turns the block w into unit vectors Q that are orthogonal to
// each other and to the vectors V before, by Cholesky QR, repeated where much
// cancels. It returns the coefficients of w on V and Q, which for Q are
// triangular.
//
// h holds the inner products of w with V and itself. They may be given as 0
// where they are negligible, outside the spans. A vector that vanishes has no
// coefficient of its own, and a random one takes its place.
func (b *Basis) Orthonormalize(w Span, h Table, spans ...Span) (Table, error) {
	width := w.Len()
	total := b.NewTable(width, w.Hi)
	for i := range width {
		total.Row(i)[w.Lo+i] = 1
	}
	replaced := make([]bool, width)
	for {
		if err := b.S.Halted(); err != nil {
			return total, err
		}
		var lost []int
		for j := range width {
			square, weight := h.Row(j)[w.Lo+j], 0.0
			if err := CheckSquare(square); err != nil {
				return total, err
			}
			for i := range width {
				weight = max(weight, math.Abs(total.Row(i)[w.Lo+j]))
			}
			switch {
			case replaced[j] && square == 0:
				return total, fmt.Errorf("%w: xᵀBx is 0 for a vector x", request.ErrNotDefinite)
			case !replaced[j] && math.Sqrt(square)*weight <= Vanished:
				lost = append(lost, j)
			}
		}
		for _, j := range lost {
			b.Randomize(w.Lo+j, b.Draw())
			for i := range width {
				total.Row(i)[w.Lo+j] = 0
			}
			replaced[j] = true
		}
		if lost != nil {
			spans = []Span{{0, w.Hi}}
			h = b.Project(w, nil, backend.Panel{}, spans...)
			continue
		}

		step, settled, cancelled := b.cholesky(w, h)
		total = b.compose(w, total, step)
		if settled {
			b.Run(b.divide(w, step))
			return total, nil
		}
		if cancelled || spans == nil {
			spans = []Span{{0, w.Hi}}
		}
		h = b.Project(w, b.divide(w, step), backend.Panel{}, spans...)
	}
}

// cholesky returns the coefficients of one pass of Orthonormalize. A vector
// whose new length is in doubt keeps its scale, and the later ones are not
// projected on it.
func (b *Basis) cholesky(w Span, h Table) (c Table, settled, cancelled bool) {
	c, settled = b.NewTable(w.Len(), w.Hi), true
	sound, volume := make([]bool, w.Len()), 1.0
	for i := range sound {
		if b.S.Halted() != nil {
			return c, false, false
		}
		hi, ci := h.Row(i), c.Row(i)
		before, removed := hi[w.Lo+i], 0.0
		for j, x := range hi[:w.Lo] {
			if x*x > b.Slack*b.Slack*before {
				ci[j], removed = x, removed+x*x
			}
		}
		left := before - removed
		for l := range i {
			if !sound[l] {
				continue
			}
			x := hi[w.Lo+l]
			for j, y := range c.Row(l)[:w.Lo+l] {
				x -= ci[j] * y
			}
			x /= c.Row(l)[w.Lo+l]
			ci[w.Lo+l], left = x, left-x*x
		}
		if sound[i], ci[w.Lo+i] = left > leastLeft*before, 1; sound[i] {
			ci[w.Lo+i], volume = math.Sqrt(left), volume*left/(before-removed)
		}
		settled, cancelled = settled && sound[i] && (b.Lax || removed <= MostRemoved*left), cancelled || !sound[i]
	}
	// The losses of vectors that each lean on the one before multiply.
	return c, settled && (b.Lax || volume > leastLeft*leastLeft), cancelled
}

// compose returns the coefficients of a block on V and Q′, given those on V and
// Q, and those of Q on V and Q′.
func (b *Basis) compose(w Span, first, then Table) Table {
	c := b.NewTable(w.Len(), w.Hi)
	for i := 0; i < w.Len() && b.S.Halted() == nil; i++ {
		ci := c.Row(i)
		copy(ci, first.Row(i)[:w.Lo])
		for l, x := range first.Row(i)[w.Lo:][:i+1] {
			for j, y := range then.Row(l) {
				ci[j] += x * y
			}
		}
	}
	return c
}

// divide returns the pass that replaces the block w by Q, given its coefficients
// on V and Q.
func (b *Basis) divide(w Span, c Table) Pass {
	pass := b.Subtract(w, c)
	if last := len(pass) - 1; w.Len() == 1 && last >= 0 {
		pass[last].Alpha = 1 / c.Row(0)[w.Lo]
		floats.Scale(pass[last].Alpha, pass[last].C)
		return pass
	}
	for i := range w.Len() {
		row, within := c.Row(i)[w.Lo:], b.Numbers(i)
		for j := range within {
			within[j] = -row[j] / row[i]
		}
		pass = append(pass, Term{b.V.Vecs(w.Lo+i, w.Lo+i+1), 1 / row[i], b.V.Vecs(w.Lo, w.Lo+i), within})
	}
	return pass
}

// Adopt makes the pass p, orthonormalises the vectors w, whatever they then hold,
// and returns their coefficients.
func (b *Basis) Adopt(w Span, p Pass) (Table, error) {
	return b.Orthonormalize(w, b.Project(w, p, backend.Panel{}, Span{0, w.Hi}))
}

// Deflate takes from each vector of w its parts along the orthonormal v, in one pass
// of Gram–Schmidt.
func (b *Basis) Deflate(w, v backend.Panel) {
	parts := make([]float64, w.Count*v.Count)
	b.S.Inner(parts, v, b.Dual(w))
	floats.Scale(-1, parts)
	b.S.Add(w, v, parts)
}

// CheckSquare checks the squared length of a product with the matrix.
func CheckSquare(square float64) error {
	if square < 0 {
		return fmt.Errorf("%w: xᵀBx is negative for a vector x", request.ErrNotDefinite)
	}
	return request.CheckFinite(square)
}
