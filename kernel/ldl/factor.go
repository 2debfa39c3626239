package ldl

import (
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// A Factor is a factored matrix. It is safe for concurrent use, though solves
// take turns, each on all the threads.
type Factor struct {
	order  int
	turn   sync.Mutex
	e      *space.Space
	solver *supernodal.Solver
	budget kernel.Budget
	width  int // the columns that the solver has room for
}

// Solve sets dst = (A − σB)⁻¹·b, and so suits lanczos.ShiftInvert. The slices may
// be the same. It panics if their lengths are not the order of the matrix. A
// solution that is not finite gives kernel.ErrNotFinite.
func (f *Factor) Solve(dst, b []float64) error {
	if len(dst) != f.order || len(b) != f.order {
		panic(fmt.Sprintf("ldl: Solve of order %d with len(dst) = %d and len(b) = %d", f.order, len(dst), len(b)))
	}
	return f.solve(backend.Single(dst).Columns(), backend.Single(b).Columns())
}

// SolveBlock is Solve for each column of b. It reads the factor once for every eight
// columns, so those take little longer than one or two alone. The results agree with
// those of Solve to rounding.
//
// An empty dst is resized, and any other must have the shape of b. It may be b itself.
// SolveBlock panics if the shapes do not fit.
func (f *Factor) SolveBlock(dst *mat.Dense, b mat.Matrix) error {
	rows, columns := b.Dims()
	if r, c := dst.Dims(); rows != f.order || !dst.IsEmpty() && (r != rows || c != columns) {
		panic(fmt.Sprintf("ldl: SolveBlock of order %d with a %d×%d dst and a %d×%d b", f.order, r, c, rows, columns))
	}
	if rows == 0 || columns == 0 {
		return nil
	} else if dst.IsEmpty() {
		dst.ReuseAs(rows, columns)
	}
	dst.Copy(b)
	raw := dst.RawMatrix()
	x := backend.Strided{Data: raw.Data, Rows: rows, Cols: columns, Down: raw.Stride, Across: 1}
	return f.solve(x, x)
}

func (f *Factor) solve(dst, b backend.Strided) error {
	f.turn.Lock()
	defer f.turn.Unlock()
	defer f.e.Rest()
	if b.Cols > f.width && f.width == 1 {
		account := memory.Of(f.budget).Open()
		defer account.Close()
		if account.Spare(f.solver.BlockBytes()) {
			f.width = backend.MaxWidth
		}
	}
	for lo := 0; lo < b.Cols && f.order > 0; lo += f.width {
		hi := min(lo+f.width, b.Cols)
		x := dst.Slice(0, f.order, lo, hi)
		err := f.solver.Solve(x, b.Slice(0, f.order, lo, hi))
		if !finite(x) {
			err = fmt.Errorf("%w in the right-hand side or the solution", kernel.ErrNotFinite)
		}
		if err != nil {
			return failure.In("ldl", err)
		}
	}
	return nil
}

func finite(m backend.Strided) bool {
	for i := range m.Rows {
		for k := range m.Cols {
			if !space.Finite(m.Data[i*m.Down+k*m.Across]) {
				return false
			}
		}
	}
	return true
}

// Inertia returns the numbers of positive and negative eigenvalues of A − σB. If B
// is positive definite, those are the numbers of eigenvalues of A·x = λ·B·x above
// and below σ.
func (f *Factor) Inertia() (positive, negative int) {
	return f.order - f.solver.Negative, f.solver.Negative
}
