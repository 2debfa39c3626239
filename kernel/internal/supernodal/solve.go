package supernodal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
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
	// Slack is a backward error that needs no refinement, for a caller that measures its results.
	Slack float64

	e *space.Space
	// A right-hand side lies in x, and a block in rows: the positions, and then the copies.
	x                       []float64
	rows                    []backend.Row
	dense                   [][]float64 // for each worker, the part of x for one node
	rhs, solution, residual []float64
}

// Solver returns a solver that works on the threads of e.
func (f *Factor) Solver(e *space.Space) *Solver { return &Solver{Factor: f, e: e} }

// BlockBytes returns the memory that a Solver takes for several columns at once.
func (f *Factor) BlockBytes() float64 {
	rows := len(f.perm) + len(f.copies)
	if f.refine {
		rows += len(f.perm)
	}
	return 8 * backend.MaxWidth * float64(rows)
}

// SolveCost estimates the work of a solve with so many columns, in the unit of
// space.Threaded. The factor comes from memory once, however many they are.
func (f *Factor) SolveCost(columns int) float64 {
	if columns == 1 {
		return 4.7*f.Entries + 12*float64(len(f.index)+len(f.perm))
	}
	return 5*f.Entries + 12*float64(len(f.index)) + 100*float64(len(f.perm))
}

func column(x []float64) backend.Strided { return backend.Single(x).Columns() }

// Solve sets dst = (A − σB)⁻¹·b, for up to backend.MaxWidth columns. The two may be the same.
func (s *Solver) Solve(dst, b backend.Strided) error {
	if !s.refine || s.raw <= s.Slack {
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
	if b.Cols == 1 {
		s.substituteOne(dst, b)
	} else {
		s.substituteBlock(dst, b, s.divideBlock)
	}
}

// overTasks calls f for the nodes of each task.
func (s *Solver) overTasks(f func(nodes []int32, worker int)) {
	s.e.Tasks(len(s.tasks), 4*int(min(s.Entries, space.Threaded)), func(task, id int) { f(s.tasks[task], id) })
}

// weight returns entry i of S.
func (f *Factor) weight(i int32) float64 {
	if f.scale == nil {
		return 1
	}
	return f.scale[i]
}

// group is the columns of a strip in the top that one thread takes on the way back.
const group = 16

// bandsOf returns how many threads may share so many rows of a strip in the top.
func bandsOf(rows int) int { return (rows/(2*band) + 2) &^ 1 }
