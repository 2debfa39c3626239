package supernodal

import "github.com/scorekernel/scorekernel/internal/backend"

// small reports whether b is applied faster without the back end.
func (s *Solver) small(b *block) bool {
	if s.width > 1 {
		return b.pivots <= 2
	}
	return b.pivots <= 3 || b.pivots*len(b.index) <= 2*tiny
}

// fetch copies some rows of x to a panel in dense, and returns the rest of that.
func (s *Solver) fetch(dense []float64, index []int32) (t backend.Panel, rest []float64) {
	x, w := s.x, s.width
	t = backend.Panel{Data: dense, Len: len(index), Count: w, Stride: backend.Stride(len(index))}
	for k := range w {
		to := t.Vec(k)[:len(index)]
		for r, i := range index {
			to[r] = x[int(i)*w+k]
		}
	}
	return t, dense[w*t.Stride:]
}

func (s *Solver) store(t backend.Panel, index []int32) {
	x, w := s.x, s.width
	for k := range w {
		from := t.Vec(k)[:len(index)]
		for r, i := range index {
			x[int(i)*w+k] = from[r]
		}
	}
}

// forward solves with the columns of L in the nodes.
func (s *Solver) forward(nodes []int32, dense []float64, threaded bool) {
	var b block
	for _, node := range nodes {
		if s.load(&b, node); s.small(&b) {
			s.forwardSmall(&b)
			continue
		}
		t, coef := s.fetch(dense, b.index)
		for lo := 0; lo < b.pivots; lo += strip {
			hi, end := stripEnd(lo, b.pivots), t.Len
			if end-hi > band {
				end = hi
			}
			for q := lo; q < hi; q += step {
				next := min(q+step, hi)
				l := b.panel(q, end, q, next)
				for k := range t.Count {
					forwardTriangle(t.Vec(k)[q:next], l, coef[k*l.Count:])
				}
				if next < end {
					s.e.Primitives.AddProduct(t.Rows(next, end), l.Rows(l.Count, l.Len), coef)
				}
			}
			if end < t.Len {
				s.forwardBands(t, b.panel(hi, t.Len, lo, hi), lo, coef, threaded)
			}
		}
		s.store(t, b.index)
	}
}

func (s *Solver) forwardSmall(b *block) {
	x, index := s.x, b.index
	for q, data := 0, b.data; q < b.pivots; q, data = q+1, data[len(index):] {
		col := data[:len(index)]
		if s.width == 1 {
			xq := x[index[q]] * col[q]
			x[index[q]] = xq
			for r := q + 1; r < len(index); r++ {
				x[index[r]] -= xq * col[r]
			}
			continue
		}
		xq := s.row(index[q])
		for k := range xq {
			xq[k] *= col[q]
		}
		for r := q + 1; r < len(index); r++ {
			to, l := s.row(index[r])[:len(xq)], col[r]
			for k, y := range xq {
				to[k] -= l * y
			}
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

// forwardBands subtracts from the last rows of t the product of l with those from lo on.
func (s *Solver) forwardBands(t, l backend.Panel, lo int, coef []float64, threaded bool) {
	for k := range t.Count {
		for j, x := range t.Vec(k)[lo:][:l.Count] {
			coef[k*l.Count+j] = -x
		}
	}
	rest, bands := t.Rows(t.Len-l.Len, t.Len), 1
	if threaded {
		bands = (l.Len/(2*band) + 2) &^ 1
	}
	s.each(bands, threaded, func(i, _ int) {
		top, bottom := i*l.Len/bands, (i+1)*l.Len/bands
		s.e.Primitives.AddProduct(rest.Rows(top, bottom), l.Rows(top, bottom), coef)
	})
}

func (s *Solver) each(n int, threaded bool, f func(i, worker int)) {
	if threaded {
		s.e.Run(n, f)
		return
	}
	for i := range n {
		f(i, 0)
	}
}

// backward solves with D·Lᵀ in the nodes, last first.
func (s *Solver) backward(nodes []int32, dense []float64, threaded bool) {
	var b block
	for at := len(nodes) - 1; at >= 0; at-- {
		if s.load(&b, nodes[at]); s.small(&b) {
			s.backwardSmall(&b)
			continue
		}
		t, dots := s.fetch(dense, b.index)
		for k := range t.Count {
			for q, i := range b.index[:b.pivots] {
				t.Data[k*t.Stride+q] *= s.inverse[i]
			}
		}
		for lo := (b.pivots - 1) &^ (strip - 1); lo >= 0; lo -= strip {
			hi, end := stripEnd(lo, b.pivots), t.Len
			if end-hi > band {
				end = hi
				s.backwardBands(t, b.panel(hi, t.Len, lo, hi), lo, dots, threaded)
			}
			for q := (hi - 1) &^ (step - 1); q >= lo; q -= step {
				next := min(q+step, hi)
				l := b.panel(q, end, q, next)
				s.e.Primitives.Gram(dots, l.Rows(l.Count, l.Len), t.Rows(next, end))
				for k := range t.Count {
					backwardTriangle(t.Vec(k)[q:next], l, dots[k*l.Count:])
				}
			}
		}
		s.store(t, b.index[:b.pivots])
	}
}

func (s *Solver) backwardSmall(b *block) {
	x, index := s.x, b.index
	for q := b.pivots - 1; q >= 0; q-- {
		col, sign := b.data[q*len(index):][:len(index)], s.inverse[index[q]]
		if s.width == 1 {
			sum := x[index[q]] * sign
			for r := len(index) - 1; r > q; r-- {
				sum -= col[r] * x[index[r]]
			}
			x[index[q]] = sum * col[q]
			continue
		}
		xq := s.row(index[q])
		for k := range xq {
			xq[k] *= sign
		}
		for r := len(index) - 1; r > q; r-- {
			from, l := s.row(index[r])[:len(xq)], col[r]
			for k := range xq {
				xq[k] -= l * from[k]
			}
		}
		for k := range xq {
			xq[k] *= col[q]
		}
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

// backwardBands subtracts from the rows of t from lo on the product of lᵀ with the last ones.
func (s *Solver) backwardBands(t, l backend.Panel, lo int, dots []float64, threaded bool) {
	const group = 12
	s.each((l.Count+group-1)/group, threaded, func(i, _ int) {
		part, dots := l.Vecs(i*group, min((i+1)*group, l.Count)), dots[i*group*t.Count:]
		s.e.Primitives.Gram(dots, part, t.Rows(t.Len-l.Len, t.Len))
		for k := range t.Count {
			for j, dot := range dots[k*part.Count:][:part.Count] {
				t.Data[k*t.Stride+lo+i*group+j] -= dot
			}
		}
	})
}
