package supernodal

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
)

const (
	// step is the order of the triangles that are solved without the back end.
	step = 8
	// band is the rows of a strip that one thread takes in a forward solve.
	band = 512
)

// small reports whether b is applied faster without the back end.
func (b *block) small() bool { return b.pivots <= 3 || b.pivots*len(b.index) <= 2*tiny }

// separate gives each task its own copies, after the n positions, of the rows
// that it shares with the top and the core. Tasks then write to no common entry.
func (f *Factor) separate() {
	n, top := len(f.perm), uint8(len(f.tasks))
	f.copies, f.tallest = f.copies[:0], 0
	copyOf := make([]int32, n)
	var b block
	for _, task := range f.tasks {
		first := int32(n + len(f.copies))
		for _, s := range task {
			f.load(&b, s)
			f.tallest = max(f.tallest, len(b.index))
			for r := len(b.index) - 1; r >= b.width; r-- {
				i := b.index[r]
				if i < f.core && f.taskOf[f.owner[i]] != top {
					break
				}
				if copyOf[i] < first {
					copyOf[i], f.copies = int32(n+len(f.copies)), append(f.copies, i)
				}
				b.index[r] = copyOf[i]
			}
		}
	}
	for _, s := range f.top {
		f.load(&b, s)
		f.tallest = max(f.tallest, len(b.index))
	}
}

// A Solver solves with a Factor, for one goroutine.
type Solver struct {
	*Factor
	e             *space.Space
	x             []float64   // by position, and then the copies
	dense         [][]float64 // for each worker, the rows of one block
	rhs, residual []float64
}

// Solver returns a solver that works on the threads of e.
func (f *Factor) Solver(e *space.Space) *Solver {
	s := &Solver{Factor: f, e: e, x: hugepage.Make[float64](len(f.perm) + len(f.copies)), dense: make([][]float64, e.Size())}
	for id := range s.dense {
		s.dense[id] = make([]float64, f.tallest+strip)
	}
	return s
}

// substitute sets dst = (L·D·Lᵀ)⁻¹·b, with the order and scaling undone. The
// slices may be the same.
func (s *Solver) substitute(dst, b []float64) {
	n, x := len(s.perm), s.x
	if s.scale != nil {
		b = floats.MulTo(dst, b, s.scale)
		defer floats.Mul(dst, s.scale)
	}
	s.permute(x, b, s.perm)
	clear(x[n:])
	work := 4 * int(s.Entries)
	s.e.Tasks(len(s.tasks), work, func(task, id int) { s.forward(s.tasks[task], s.dense[id], false) })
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
	s.e.Tasks(len(s.tasks), work, func(task, id int) { s.backward(s.tasks[task], s.dense[id], false) })
	s.permute(dst, x, s.place)
}

// permute sets dst[j] = x[from[j]].
func (s *Solver) permute(dst, x []float64, from []int32) {
	s.e.Rows(len(from), 8, func(lo, hi, _ int) {
		to := dst[lo:hi]
		for j, i := range from[lo:hi] {
			to[j] = x[i]
		}
	})
}

// forward solves with the columns of L in the nodes.
func (s *Solver) forward(nodes []int32, dense []float64, threaded bool) {
	x := s.x
	var b block
	for _, node := range nodes {
		s.load(&b, node)
		index := b.index
		if b.small() {
			for q, data := 0, b.data; q < b.pivots; q, data = q+1, data[len(index):] {
				col, xq := data[:len(index)], x[index[q]]
				for r := q + 1; r < len(index); r++ {
					x[index[r]] -= xq * col[r]
				}
			}
			continue
		}
		coef, t := dense[:strip], dense[strip:][:len(index)]
		for r, i := range index {
			t[r] = x[i]
		}
		for lo := 0; lo < b.pivots; lo += strip {
			hi, end := stripEnd(lo, b.pivots), len(t)
			if threaded && end-hi > band {
				end = hi
			}
			for q := lo; q < hi; q += step {
				next := min(q+step, hi)
				for j := q; j < next; j++ {
					col, tj := b.col(j)[:next], t[j]
					for r := j + 1; r < len(col); r++ {
						t[r] -= tj * col[r]
					}
					coef[j-lo] = -tj
				}
				if next < end {
					s.e.Update(t[next:end], 1, b.panel(next, end, q, next), coef[q-lo:])
				}
			}
			if rest := t[end:]; len(rest) > 0 {
				v, bands := b.panel(end, len(t), lo, hi), (len(rest)/band+2)&^1
				s.e.Run(bands, func(i, _ int) {
					top, bottom := i*len(rest)/bands, (i+1)*len(rest)/bands
					s.e.Update(rest[top:bottom], 1, v.Rows(top, bottom), coef)
				})
			}
		}
		for r, i := range index {
			x[i] = t[r]
		}
	}
}

// backward solves with D·Lᵀ in the nodes, last first.
func (s *Solver) backward(nodes []int32, dense []float64, threaded bool) {
	x := s.x
	var b block
	for at := len(nodes) - 1; at >= 0; at-- {
		s.load(&b, nodes[at])
		index := b.index
		if b.small() {
			for q := b.pivots - 1; q >= 0; q-- {
				col, sum := b.data[q*len(index):][:len(index)], x[index[q]]*s.inverse[index[q]]
				for r := len(index) - 1; r > q; r-- {
					sum -= col[r] * x[index[r]]
				}
				x[index[q]] = sum
			}
			continue
		}
		dots, t := dense[:strip], dense[strip:][:len(index)]
		for r, i := range index {
			t[r] = x[i]
		}
		for q, i := range index[:b.pivots] {
			t[q] *= s.inverse[i]
		}
		for lo := (b.pivots - 1) &^ (strip - 1); lo >= 0; lo -= strip {
			hi, end := stripEnd(lo, b.pivots), len(t)
			if threaded && end-hi > band {
				end = hi
				v, rest := b.panel(end, len(t), lo, hi), t[end:]
				s.e.Run((v.Count+step-1)/step, func(i, _ int) {
					s.e.Dots(dots[i*step:], v.Vecs(i*step, min((i+1)*step, v.Count)), rest)
				})
				for j := lo; j < hi; j++ {
					t[j] -= dots[j-lo]
				}
			}
			for q := (hi - 1) &^ (step - 1); q >= lo; q -= step {
				next := min(q+step, hi)
				if clear(dots[:step]); next < end {
					s.e.Dots(dots, b.panel(next, end, q, next), t[next:end])
				}
				for j := next - 1; j >= q; j-- {
					col, sum := b.col(j)[:next], t[j]-dots[j-q]
					for r := len(col) - 1; r > j; r-- {
						sum -= col[r] * t[r]
					}
					t[j] = sum
				}
			}
		}
		for q, i := range index[:b.pivots] {
			x[i] = t[q]
		}
	}
}
