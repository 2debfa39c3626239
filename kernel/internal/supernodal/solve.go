package supernodal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
)

// separate gives each task its own copies, after the n positions, of the rows
// that it shares with the top and the core. Tasks then write to no common entry.
func (f *Factor) separate() {
	n, top := len(f.perm), uint8(len(f.tasks))
	f.copies, f.height = f.copies[:0], 0
	copyOf := make([]int32, n)
	var b block
	for _, task := range f.tasks {
		first := int32(n + len(f.copies))
		for _, s := range task {
			f.load(&b, s)
			f.height = max(f.height, len(b.index))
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
		f.height = max(f.height, len(b.index))
	}
}

// A Solver solves with a Factor, for one goroutine.
type Solver struct {
	*Factor
	e *space.Space
	// x has width right-hand sides by rows: the positions, and then the copies.
	x                       []float64
	width                   int
	dense                   [][]float64 // for each worker, the rows of one block
	rhs, solution, residual []float64
}

// Solver returns a solver that works on the threads of e.
func (f *Factor) Solver(e *space.Space) *Solver {
	return &Solver{Factor: f, e: e, dense: make([][]float64, e.Size())}
}

// SolverBytes returns the memory of a Solver for so many columns at once.
func (f *Factor) SolverBytes(width int) float64 {
	rows := len(f.perm) + len(f.copies)
	if f.refine {
		rows += len(f.perm)
	}
	return 8 * float64(width) * float64(rows)
}

// SolveCost estimates the work of a solve with so many columns, in the unit of
// space.Threaded. The factor comes from memory once, however many they are.
func (f *Factor) SolveCost(width int) float64 {
	w := float64(width)
	return f.Entries*(4+0.7*w) + 12*w*float64(len(f.index)+len(f.perm))
}

func column(x []float64) backend.Strided { return backend.Single(x).Columns() }

// Solve sets dst = (A − σB)⁻¹·b, for up to backend.MaxWidth columns. The two may be the same.
func (s *Solver) Solve(dst, b backend.Strided) error {
	if !s.refine {
		s.substitute(dst, b)
		return nil
	}
	n := b.Rows
	s.rhs, s.solution = slices.Grow(s.rhs[:0], n*b.Cols)[:n*b.Cols], slices.Grow(s.solution[:0], n)[:n]
	for k := range b.Cols {
		for i := range n {
			s.rhs[k*n+i] = b.Data[i*b.Down+k*b.Across]
		}
	}
	s.substitute(dst, b)
	for k := range b.Cols {
		for i := range n {
			s.solution[i] = dst.Data[i*dst.Down+k*dst.Across]
		}
		if err := s.improve(s.solution, s.rhs[k*n:][:n]); err != nil {
			return err
		}
		for i, x := range s.solution {
			dst.Data[i*dst.Down+k*dst.Across] = x
		}
	}
	return nil
}

// improve refines the solution x.
func (s *Solver) improve(x, b []float64) error {
	for last := math.Inf(1); ; {
		miss := s.backwardError(x, b)
		if stalled := !(miss < last/2); miss <= accurate || stalled && miss <= acceptable {
			return nil
		} else if stalled {
			return fmt.Errorf("%w: refinement leaves a relative residual of %.1e", ErrSingular, miss)
		}
		s.substitute(column(s.residual), column(s.residual))
		floats.Add(x, s.residual)
		last = miss
	}
}

// backwardError sets the residual of x, and returns its size beside the terms
// that make it up, in the scaled problem.
func (s *Solver) backwardError(x, b []float64) float64 {
	m := s.pencil
	s.residual = slices.Grow(s.residual[:0], len(x))[:len(x)]
	s.e.Rows(len(x), 4+2*len(m.Col)/len(x), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			s.residual[i] = b[i] - m.Product(i, s.sigma, x)
		}
	})
	var miss, size float64
	for i, scale := range s.scale {
		miss = max(miss, math.Abs(s.residual[i])*scale)
		size = max(size, s.norm*math.Abs(x[i])/scale+math.Abs(b[i])*scale)
	}
	if miss == 0 {
		return 0
	}
	return miss / size
}

// substitute sets dst = (L·D·Lᵀ)⁻¹·b, with the order and scaling undone.
func (s *Solver) substitute(dst, b backend.Strided) {
	n, w := len(s.perm), b.Cols
	if size := (n + len(s.copies)) * w; size > len(s.x) {
		s.x = hugepage.Make[float64](size)
		for id := range s.dense {
			s.dense[id] = make([]float64, w*(backend.Stride(s.height)+strip))
		}
	}
	s.width = w
	x, work := s.x[:(n+len(s.copies))*w], 4*int(min(s.Entries, space.Threaded))
	s.permute(b, true)
	clear(x[n*w:])
	s.e.Tasks(len(s.tasks), work, func(task, id int) { s.forward(s.tasks[task], s.dense[id], false) })
	for c, i := range s.copies {
		for k := range w {
			x[int(i)*w+k] += x[(n+c)*w+k]
		}
	}
	s.forward(s.top, s.dense[0], true)
	for k := range w {
		for _, p := range s.pairs {
			i, j := int(p.i)*w+k, int(p.j)*w+k
			x[i], x[j] = p.apply(x[i], x[j])
		}
		for i := int(s.core); i < n; i++ {
			x[i*w+k] *= s.inverse[i]
		}
	}
	s.backward(s.top, s.dense[0], true)
	for c, i := range s.copies {
		copy(s.row(int32(n+c)), s.row(i))
	}
	s.e.Tasks(len(s.tasks), work, func(task, id int) { s.backward(s.tasks[task], s.dense[id], false) })
	s.permute(dst, false)
}

func (s *Solver) row(i int32) []float64 { return s.x[int(i)*s.width:][:s.width] }

// permute moves the rows of m into x, or back, and scales them.
func (s *Solver) permute(m backend.Strided, in bool) {
	s.e.Rows(m.Rows, 8*m.Cols, func(lo, hi, _ int) {
		x, w, place := s.x, s.width, s.place[lo:hi]
		for k := range w {
			switch data := m.Data[lo*m.Down+k*m.Across:]; {
			case s.scale != nil && in:
				for i, j := range place {
					x[int(j)*w+k] = s.scale[lo+i] * data[i*m.Down]
				}
			case s.scale != nil:
				for i, j := range place {
					data[i*m.Down] = s.scale[lo+i] * x[int(j)*w+k]
				}
			case in && w == 1: // threads that read at random share no lines of the cache, as those that write do
				for j, i := range s.perm[lo:hi] {
					x[lo+j] = m.Data[int(i)*m.Down]
				}
			case in:
				for i, j := range place {
					x[int(j)*w+k] = data[i*m.Down]
				}
			default:
				for i, j := range place {
					data[i*m.Down] = x[int(j)*w+k]
				}
			}
		}
	})
}
