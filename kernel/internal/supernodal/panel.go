package supernodal

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// step is the order of the triangles that are worked on without the back end.
const step = 8

// factor eliminates what it can of b, whose first late columns were put off by
// its children. It takes a strip at a time, and then updates the other columns.
func (w *worker) factor(b *block, late int) error {
	b.pivots = 0
	for s := (search{column: late}); b.pivots+s.failures < b.width; {
		done := b.pivots
		if !w.inOrder(b) {
			if w.threshold == 0 {
				return ErrNotDefinite
			}
			w.search(b, &s)
		}
		if w.flush(b, done); b.width > strip && w.ctx.Err() != nil {
			return w.ctx.Err()
		}
	}
	for q := range b.pivots {
		col := b.col(q)
		col[q] = 1 / col[q]
	}
	return nil
}

// inOrder takes the rest of a strip as pivots, by level-3 calls, and tests them afterwards
// (Duff, Hogg and Lopez 2020). If one fails the threshold, it puts the strip back.
func (w *worker) inOrder(b *block) bool {
	lo, height := b.pivots, len(b.index)
	hi := stripEnd(lo, b.width)
	data := b.panel(lo, height, lo, hi).Span()
	if w.threshold > 0 {
		w.saved = append(w.saved[:0], data...)
	}
	var ok bool
	if (hi-lo)*len(data) <= tiny/2 {
		ok = w.byColumns(b, lo, hi, height)
	} else {
		ok = w.triangle(b, lo, hi) && w.rectangle(b, lo, hi)
	}
	if ok {
		b.pivots = hi
	} else if w.threshold > 0 {
		copy(data, w.saved)
	}
	return ok
}

// byColumns factors the columns from lo to hi-1 down to a row, without the back end.
func (w *worker) byColumns(b *block, lo, hi, bottom int) bool {
	for q := lo; q < hi; q++ {
		col := b.col(q)[:bottom]
		if d := col[q]; !(d > 0 || d < 0 && w.threshold > 0) {
			return false
		}
		if w.single(b, q, col); !w.bounded(col[q+1:], col[q]) {
			return false
		}
		for c := q + 1; c < hi; c++ {
			to, x := b.col(c)[:bottom], w.diag[b.index[q]]*col[c]
			for r := c; r < len(to); r++ {
				to[r] -= x * col[r]
			}
		}
	}
	return true
}

// single makes u, which is up to date, column p of L. Its pivot's root goes into the
// column, and only the sign into D.
func (w *worker) single(b *block, p int, u []float64) {
	sign, root := math.Copysign(1, u[p]), math.Sqrt(math.Abs(u[p]))
	inverse, to := sign/root, b.col(p)[:len(u)]
	w.diag[b.index[p]], to[p] = sign, root
	for r := p + 1; r < len(u); r++ {
		to[r] = u[r] * inverse
	}
}

// bounded reports whether a part of a column of L passes the threshold.
func (w *worker) bounded(part []float64, root float64) bool {
	if w.threshold == 0 {
		return true
	}
	most := root / w.threshold
	for _, x := range part {
		if !(math.Abs(x) <= most) {
			return false
		}
	}
	return true
}

// triangle factors the square of the columns from lo to hi-1.
func (w *worker) triangle(b *block, lo, hi int) bool {
	for q := lo; q < hi; q += step {
		next := min(q+step, hi)
		if q > lo {
			right, _ := w.rowsTimesD(b, q, next, lo, q)
			w.e.Gemm(b.panel(q, hi, q, next), 1, b.panel(q, hi, lo, q), right)
		}
		if !w.byColumns(b, q, next, next) || next < hi && !w.divide(b, next, hi, q, next) {
			return false
		}
	}
	return true
}

// rectangle finds the rows of L under that square.
func (w *worker) rectangle(whole *block, lo, hi int) bool {
	rows := len(whole.index) - hi
	if rows <= band/2 {
		return rows == 0 || w.divide(whole, hi, hi+rows, lo, hi)
	}
	var failed atomic.Bool
	b, bands := *whole, (rows/band+1)*2
	w.flow.Share(w.id, bands, rows*(hi-lo)*(1+(hi-lo)/16), func(i, _ int) {
		if !failed.Load() && !w.divide(&b, hi+i*rows/bands, hi+(i+1)*rows/bands, lo, hi) {
			failed.Store(true)
		}
	})
	return !failed.Load()
}

// divide turns a panel into that of L, given the triangle above it.
func (w *worker) divide(b *block, top, bottom, lo, hi int) bool {
	x, l := b.panel(top, bottom, lo, hi), b.panel(lo, hi, lo, hi)
	w.e.Trsm(x, l)
	for q := 0; q < x.Count && w.threshold > 0; q++ {
		if w.diag[b.index[lo+q]] < 0 {
			floats.Scale(-1, x.Vec(q))
		}
		if !w.bounded(x.Vec(q), l.Vec(q)[q]) {
			return false
		}
	}
	return true
}
