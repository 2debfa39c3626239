package supernodal

import (
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// substituteOne is substitute for one column.
func (s *Solver) substituteOne(dst, b backend.Strided) {
	n := len(s.perm)
	if s.x == nil {
		s.x = hugepage.Make[float64](n + len(s.copies))
		for range s.e.Size() {
			s.dense = append(s.dense, make([]float64, s.height+strip))
		}
	}
	x := s.x
	s.e.Rows(n, 8, func(lo, hi, _ int) {
		for j, i := range s.perm[lo:hi] {
			x[lo+j] = s.weight(i) * b.Data[int(i)*b.Down]
		}
	})
	clear(x[n:])
	s.overTasks(func(nodes []int32, id int) { s.forward(nodes, s.dense[id], false) })
	for c, i := range s.copies {
		x[i] += x[n+c]
	}
	s.forward(s.top, s.dense[0], true)
	for _, p := range s.pairs {
		x[p.i], x[p.j] = p.apply(x[p.i], x[p.j])
	}
	for i := int(s.core); i < n; i++ {
		x[i] *= s.inverse[i]
	}
	s.backward(s.top, s.dense[0], true)
	for c, i := range s.copies {
		x[n+c] = x[i]
	}
	s.overTasks(func(nodes []int32, id int) { s.backward(nodes, s.dense[id], false) })
	s.e.Rows(n, 8, func(lo, hi, _ int) {
		for i, j := range s.place[lo:hi] {
			dst.Data[(lo+i)*dst.Down] = s.weight(int32(lo+i)) * x[j]
		}
	})
}

// small reports whether b is applied faster without the back end.
func (b *block) small() bool { return b.pivots <= 3 || b.pivots*len(b.index) <= 2*tiny }

// fetch copies some entries of x to dense, and returns them and the rest of that.
func (s *Solver) fetch(dense []float64, index []int32) (t, rest []float64) {
	t = dense[:len(index)]
	for r, i := range index {
		t[r] = s.x[i]
	}
	return t, dense[len(t):]
}

func (s *Solver) store(t []float64, index []int32) {
	for r, i := range index {
		s.x[i] = t[r]
	}
}

// forward solves with the columns of L in the nodes.
func (s *Solver) forward(nodes []int32, dense []float64, threaded bool) {
	var b block
	for _, node := range nodes {
		if s.load(&b, node); b.small() {
			forwardSmall(s.x, &b)
			continue
		}
		t, coef := s.fetch(dense, b.index)
		for lo := 0; lo < b.pivots; lo += strip {
			hi, end := stripEnd(lo, b.pivots), len(t)
			if threaded && end-hi > band {
				end = hi
			}
			for q := lo; q < hi; q += step {
				next := min(q+step, hi)
				l := b.panel(q, end, q, next)
				if forwardTriangle(t[q:next], l, coef[q-lo:]); next < end {
					s.e.Update(t[next:end], 1, l.Rows(l.Count, l.Len), coef[q-lo:])
				}
			}
			if end < len(t) {
				s.forwardBands(t[hi:], b.panel(hi, len(t), lo, hi), coef)
			}
		}
		s.store(t, b.index)
	}
}

func forwardSmall(x []float64, b *block) {
	index := b.index
	for q, data := 0, b.data; q < b.pivots; q, data = q+1, data[len(index):] {
		col := data[:len(index)]
		xq := x[index[q]] * col[q]
		x[index[q]] = xq
		for r := q + 1; r < len(index); r++ {
			x[index[r]] -= xq * col[r]
		}
	}
}

// forwardTriangle solves with the top of l, and leaves −t in coef.
func forwardTriangle(t []float64, l backend.Panel, coef []float64) {
	for j := range t {
		col := l.Data[j*l.Stride:][:len(t)]
		tj := t[j] * col[j]
		for r := j + 1; r < len(t); r++ {
			t[r] -= tj * col[r]
		}
		t[j], coef[j] = tj, -tj
	}
}

// forwardBands adds l·coef to t, on the threads.
func (s *Solver) forwardBands(t []float64, l backend.Panel, coef []float64) {
	bands := bandsOf(l.Len)
	s.e.Run(bands, func(i, _ int) {
		top, bottom := i*l.Len/bands, (i+1)*l.Len/bands
		s.e.Update(t[top:bottom], 1, l.Rows(top, bottom), coef)
	})
}

// backward solves with D·Lᵀ in the nodes, last first.
func (s *Solver) backward(nodes []int32, dense []float64, threaded bool) {
	var b block
	for at := len(nodes) - 1; at >= 0; at-- {
		if s.load(&b, nodes[at]); b.small() {
			backwardSmall(s.x, &b, s.inverse)
			continue
		}
		t, dots := s.fetch(dense, b.index)
		for q, i := range b.index[:b.pivots] {
			t[q] *= s.inverse[i]
		}
		for lo := (b.pivots - 1) &^ (strip - 1); lo >= 0; lo -= strip {
			hi, end := stripEnd(lo, b.pivots), len(t)
			if threaded && end-hi > band {
				end = hi
				s.backwardBands(t[lo:hi], b.panel(hi, len(t), lo, hi), t[hi:], dots)
			}
			for q := (hi - 1) &^ (step - 1); q >= lo; q -= step {
				next := min(q+step, hi)
				l := b.panel(q, end, q, next)
				s.e.Dots(dots, l.Rows(l.Count, l.Len), t[next:end])
				backwardTriangle(t[q:next], l, dots)
			}
		}
		s.store(t, b.index[:b.pivots])
	}
}

func backwardSmall(x []float64, b *block, inverse []float64) {
	index := b.index
	for q := b.pivots - 1; q >= 0; q-- {
		col, sum := b.data[q*len(index):][:len(index)], x[index[q]]*inverse[index[q]]
		for r := len(index) - 1; r > q; r-- {
			sum -= col[r] * x[index[r]]
		}
		x[index[q]] = sum * col[q]
	}
}

// backwardTriangle subtracts dots from t, and solves with the transpose of the top of l.
func backwardTriangle(t []float64, l backend.Panel, dots []float64) {
	for j := len(t) - 1; j >= 0; j-- {
		col, sum := l.Data[j*l.Stride:][:len(t)], t[j]-dots[j]
		for r := len(t) - 1; r > j; r-- {
			sum -= col[r] * t[r]
		}
		t[j] = sum * col[j]
	}
}

// backwardBands subtracts lᵀ·below from t, on the threads.
func (s *Solver) backwardBands(t []float64, l backend.Panel, below, dots []float64) {
	s.e.Run((l.Count+group-1)/group, func(i, _ int) {
		lo, hi := i*group, min((i+1)*group, l.Count)
		s.e.Dots(dots[lo:hi], l.Vecs(lo, hi), below)
	})
	for j := range t {
		t[j] -= dots[j]
	}
}
