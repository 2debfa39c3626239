package supernodal

import (
	"math"
	"slices"
)

// A search for pivots goes round the columns, until all that are left have failed in a row.
type search struct{ column, failures int }

// search takes pivots to the end of a strip. It brings a column up to date only when it
// tries that.
func (w *worker) search(b *block, s *search) {
	for done := b.pivots; b.pivots+s.failures < b.width && b.pivots/strip == done/strip; s.column++ {
		if s.column < b.pivots || s.column == b.width {
			s.column = b.pivots
		}
		if s.failures++; w.try(b, s.column, done) {
			s.failures = 0
		}
	}
}

// catchUp applies the pivots from done on to u, which holds column c of b.
func (w *worker) catchUp(u []float64, b *block, c, done int) {
	p := b.pivots
	u = u[p:]
	if len(u)*(p-done) <= tiny/2 {
		for q := done; q < p; q++ {
			x := w.timesD(b, c, q)
			for r, l := range b.col(q)[p:][:len(u)] {
				u[r] -= x * l
			}
		}
		return
	}
	w.coef = w.coef[:0]
	for q := done; q < p; q++ {
		w.coef = append(w.coef, -w.timesD(b, c, q))
	}
	w.e.Update(u, 1, b.panel(p, len(b.index), done, p), w.coef)
}

// fetch returns, in u's storage, the present values of column c in the rows that
// are not yet eliminated.
func (w *worker) fetch(u []float64, b *block, c, done int) []float64 {
	u = slices.Grow(u[:0], len(b.index))[:len(b.index)]
	for r := b.pivots; r < c; r++ {
		u[r] = b.col(r)[c]
	}
	copy(u[c:], b.col(c)[c:])
	w.catchUp(u, b, c, done)
	return u
}

// try takes column c as a pivot, or its strongest partner, or both, if that keeps
// the entries of L within 1/threshold.
func (w *worker) try(b *block, c, done int) bool {
	p := b.pivots
	alone := func(u []float64, c int) bool {
		if u[c] == 0 || !(math.Abs(u[c]) >= w.threshold*largestBut(u, p, c, c)) {
			return false
		}
		b.swap(p, c)
		u[p], u[c] = u[c], u[p]
		w.single(b, p, u)
		b.pivots++
		return true
	}
	if w.u = w.fetch(w.u, b, c, done); alone(w.u, c) {
		return true
	}
	u, r := w.u, c
	for i, most := p, 0.0; i < b.width; i++ {
		if i != c && math.Abs(u[i]) > most {
			r, most = i, math.Abs(u[i])
		}
	}
	if r == c {
		return false
	}
	if w.v = w.fetch(w.v, b, r, done); alone(w.v, r) {
		return true
	}
	v := w.v
	if r < c {
		c, r, u, v = r, c, v, u
	}
	d := newPair(b.index[c], b.index[r], u[c], u[r], v[r])
	restU, restV := largestBut(u, p, c, r), largestBut(v, p, c, r)
	growth := max(math.Abs(d.a)*restU+math.Abs(d.b)*restV, math.Abs(d.b)*restU+math.Abs(d.c)*restV)
	// A determinant that cancels is not to be trusted, however small the rest.
	if !(w.threshold*growth <= 1) || math.Abs(d.b*u[r]) > 4 {
		return false
	}
	w.diag[d.i], w.diag[d.j], w.off[d.i], w.off[d.j], w.partner[d.i], w.partner[d.j] = u[c], v[r], u[r], u[r], 1, -1
	for k, from := range [2]int{c, r} {
		b.swap(p+k, from)
		u[p+k], u[from], v[p+k], v[from] = u[from], u[p+k], v[from], v[p+k]
	}
	first, second := b.col(p), b.col(p+1)
	first[p], first[p+1], second[p+1] = 1, 0, 1
	for i := p + 2; i < len(u); i++ {
		first[i], second[i] = d.apply(u[i], v[i])
	}
	b.pivots += 2
	return true
}

// largestBut returns the largest magnitude in u[from:] outside rows i and j.
func largestBut(u []float64, from, i, j int) (most float64) {
	for r := from; r < len(u); r++ {
		if x := math.Abs(u[r]); x > most && r != i && r != j {
			most = x
		}
	}
	return most
}

// A pair is the inverse, [a b; b c], of the block of D at positions i and j.
type pair struct {
	i, j    int32
	a, b, c float64
}

// newPair inverts [a b; b c], where b is not 0.
func newPair(i, j int32, a, b, c float64) pair {
	a, c = a/b, c/b
	det := (a*c - 1) * b
	return pair{i, j, c / det, -1 / det, a / det}
}

func (p pair) apply(x, y float64) (float64, float64) { return p.a*x + p.b*y, p.b*x + p.c*y }

// negative returns the number of negative eigenvalues.
func (p pair) negative() int {
	switch {
	case (p.a/p.b)*(p.c/p.b) < 1:
		return 1
	case p.a < 0:
		return 2
	}
	return 0
}
