package supernodal

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// tiny is the number of multiplications that do not repay a call of the back end.
const tiny = 96

// A piece is the update of one strip by an earlier node: count of its rows,
// from row at, are columns of that strip.
type piece struct{ source, at, count int32 }

// A tile is some rows of one strip, which stay in L2 while they are updated.
type tile struct{ strip, top, bottom int }

// tiled reports whether b has more than one tile.
func (b *block) tiled() bool { return b.width > strip || len(b.index) > band }

// share calls f for the tiles of b from column first on, with the help of idle threads.
func (w *worker) share(b *block, first, work int, f func(w *worker, t tile)) {
	w.tiles = w.tiles[:0]
	for lo := first; lo < b.width; lo = stripEnd(lo, b.width) {
		rows := len(b.index) - lo
		for i, bands := 0, (rows+band-1)/band; i < bands; i++ {
			w.tiles = append(w.tiles, tile{lo / strip, lo + i*rows/bands, lo + (i+1)*rows/bands})
		}
	}
	w.flow.Share(w.id, len(w.tiles), work, func(i, id int) {
		if w.ctx.Err() == nil {
			f(&w.workers[id], w.tiles[i])
		}
	})
}

// gather subtracts from b, the block of node s, the updates of its sources, and
// sends those on to their next nodes.
func (w *worker) gather(b *block, s int32) {
	strips, tiled := (b.width+strip-1)/strip, b.tiled()
	for t := 0; tiled && t < strips; t++ {
		if t == len(w.pieces) {
			w.pieces = append(w.pieces, nil)
		}
		w.pieces[t] = w.pieces[t][:0]
	}
	end, work := w.nodes[s+1].first, 0
	var src block
	for _, k := range w.sources {
		w.load(&src, k)
		at := src.width + int(w.used[k])
		for at < len(src.index) && src.index[at] < end {
			t, from := w.local[src.index[at]]/strip, at
			for at++; at < len(src.index) && src.index[at] < end && w.local[src.index[at]]/strip == t; {
				at++
			}
			if p := (piece{k, int32(from), int32(at - from)}); tiled {
				w.pieces[t] = append(w.pieces[t], p)
				work += (at - from) * (len(src.index) - from) * (1 + src.pivots/16)
			} else {
				w.subtract(b, w.local, &src, p, from, len(src.index))
			}
		}
		w.used[k] = int32(at - src.width)
		w.enqueue(k)
	}
	if !tiled {
		return
	}
	dst := *b
	w.share(b, 0, work, func(helper *worker, t tile) {
		var src block
		for _, p := range w.pieces[t.strip] {
			w.load(&src, p.source)
			find := func(row int) int {
				at, _ := slices.BinarySearchFunc(src.index[p.at:], row, func(i int32, row int) int { return int(w.local[i]) - row })
				return int(p.at) + at
			}
			if top, bottom := find(t.top), find(t.bottom); top < bottom {
				helper.subtract(&dst, w.local, &src, p, top, bottom)
			}
		}
	})
}

// subtract applies some rows of a piece of src to b, whose row for each position is in
// local. They include all of the piece's columns, or none.
func (w *worker) subtract(b *block, local []int32, src *block, p piece, top, bottom int) {
	at, count := int(p.at), int(p.count)
	index, columns := src.index[top:bottom], src.index[at:][:count]
	if src.pivots <= 1 || src.pivots*count*len(index) <= tiny {
		for q := range src.pivots {
			from := src.col(q)[top:][:len(index)]
			for c, j := range columns {
				to, x := b.col(int(local[j])), w.timesD(src, at+c, q)
				for r := max(at+c-top, 0); r < len(index); r++ {
					to[local[index[r]]] -= x * from[r]
				}
			}
		}
		return
	}
	first, left := int(local[index[0]]), int(local[columns[0]])
	if int(local[index[len(index)-1]]) == first+len(index)-1 && int(local[columns[count-1]]) == left+count-1 {
		w.downdate(b.panel(first, first+len(index), left, left+count), 1, src, top, at, 0)
		return
	}
	w.rows = slices.Grow(w.rows[:0], len(index))[:len(index)]
	for r, i := range index {
		w.rows[r] = local[i]
	}
	sum := w.e.Scratch(w.id, min(w.tallest, band), min(w.tallest, strip))
	sum.Len, sum.Count, sum.Stride = len(index), count, backend.Stride(len(index))
	w.downdate(sum, 0, src, top, at, 0)
	for c, j := range columns {
		first := max(at+c-top, 0)
		scatter(b.col(int(local[j])), w.rows[first:], sum.Vec(c)[first:])
	}
}

func scatter(to []float64, rows []int32, from []float64) {
	for r, i := range rows[:len(from)] {
		to[i] += from[r]
	}
}

// downdate sets c = beta·c − L·D·Lᵀ, for the part of that product from row top and
// column at, and the pivots of b from done on.
func (w *worker) downdate(c backend.Panel, beta float64, b *block, top, at, done int) {
	const leastSquare = 48
	for lo := done; lo < b.pivots; lo, beta = stripEnd(lo, b.pivots), 1 {
		hi := stripEnd(lo, b.pivots)
		rest, left := c, b.panel(top, top+c.Len, lo, hi)
		right, plain := w.rowsTimesD(b, at, at+c.Count, lo, hi)
		if plain && top == at && c.Count >= leastSquare {
			w.e.Syrk(c.Rows(0, c.Count), beta, right)
			rest, left = c.Rows(c.Count, c.Len), left.Rows(c.Count, c.Len)
		}
		w.e.Gemm(rest, beta, left, right)
	}
}

// timesD returns entry (r, q) of L·D in block b.
func (el *elimination) timesD(b *block, r, q int) float64 {
	i := b.index[q]
	x := el.diag[i] * b.col(q)[r]
	if el.partner != nil && el.partner[i] != 0 {
		x += el.off[i] * b.col(q + int(el.partner[i]))[r]
	}
	return x
}

// rowsTimesD is b.panel for L·D, and reports whether that is L itself.
func (w *worker) rowsTimesD(b *block, top, bottom, lo, hi int) (_ backend.Panel, plain bool) {
	l := b.panel(top, bottom, lo, hi)
	if w.partner == nil || !slices.ContainsFunc(b.index[lo:hi], func(i int32) bool { return w.diag[i] != 1 || w.partner[i] != 0 }) {
		return l, true
	}
	w.coef = slices.Grow(w.coef[:0], l.Len*l.Count)[:l.Len*l.Count]
	product := backend.Panel{Data: w.coef, Len: l.Len, Count: l.Count, Stride: l.Len}
	for q, i := range b.index[lo:hi] {
		to := product.Vec(q)
		if copy(to, l.Vec(q)); w.diag[i] != 1 || w.partner[i] != 0 {
			for r := range to {
				to[r] = w.timesD(b, top+r, lo+q)
			}
		}
	}
	return product, false
}

// flush applies the pivots of b from column done on to the columns after them.
func (w *worker) flush(whole *block, done int) {
	if whole.pivots == whole.width || whole.pivots == done {
		return
	}
	b := *whole
	w.share(&b, b.pivots, (b.width-b.pivots)*(len(b.index)-b.pivots)*(b.pivots-done)/16, func(w *worker, t tile) {
		lo := max(t.strip*strip, b.pivots)
		w.downdate(b.panel(t.top, t.bottom, lo, stripEnd(lo, b.width)), 1, &b, t.top, lo, done)
	})
}
