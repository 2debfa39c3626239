package eigen

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// FromComplexRows returns a Hermitian matrix of order n for [Solve], [Between] and [Count], or for
// their Options.Mass. The other arguments are as for kernel.NewSparse, and list both triangles.
// A result then has each eigenvalue as often as it occurs, and ComplexVectors in place of Vectors.
//
// As an operator it has the order 2n, and takes the real and the imaginary part of each entry
// in turn. So do Options.Guess and Options.Precondition.
func FromComplexRows(n int, rowPtr []int, col []int32, val []complex128, cfg kernel.Config) (kernel.Operator, error) {
	size, account := float64(len(col)), memory.Of(cfg.Budget).Open()
	defer account.Close()
	err := checkComplexRows(n, rowPtr, col, val)
	if err == nil {
		err = account.Take("the real form of the matrix", 16*float64(len(rowPtr)), 16*size, 32*size)
	}
	if err = comm.Of(cfg.Ranks).Agree(err, ErrInvalid, ErrNotFinite, ErrMemory); err != nil {
		return nil, failure.In("eigen", err)
	}
	ptr, cols, vals := make([]int, 1, 2*len(rowPtr)), make([]int32, 0, 4*len(col)), make([]float64, 0, 4*len(col))
	for i, end := range rowPtr[1:] {
		for _, turn := range [2]complex128{1, -1i} { // which makes the row's own part the real one
			for q := rowPtr[i]; q < end; q++ {
				for part, x := range [2]float64{real(turn * val[q]), -imag(turn * val[q])} {
					if x != 0 {
						cols, vals = append(cols, 2*col[q]+int32(part)), append(vals, x)
					}
				}
			}
			ptr = append(ptr, len(cols))
		}
	}
	cfg.Budget = memory.As[kernel.Budget](account)
	a, err := kernel.NewSparse(len(ptr)-1, 2*n, ptr, cols, vals, cfg)
	if err != nil {
		return nil, err
	}
	return operator.Complex{Operator: a}, nil
}

func checkComplexRows(n int, rowPtr []int, col []int32, val []complex128) error {
	switch {
	case n < 0 || n > math.MaxInt32/2:
		return fmt.Errorf("%w: the order is %d, want 0 to 2³⁰−1", ErrInvalid, n)
	case len(rowPtr) == 0 || rowPtr[0] != 0 || !slices.IsSorted(rowPtr) || rowPtr[len(rowPtr)-1] != len(col) || len(val) != len(col):
		return fmt.Errorf("%w: rowPtr must rise from 0 to the number of entries, but col has %d and val %d", ErrInvalid, len(col), len(val))
	}
	for i, end := range rowPtr[1:] {
		for q := rowPtr[i]; q < end; q++ {
			if col[q] < 0 || int(col[q]) >= n {
				return fmt.Errorf("%w: row %d has an entry in column %d of %d", ErrInvalid, i, col[q], n)
			} else if cmplx.IsNaN(val[q]) || cmplx.IsInf(val[q]) {
				return fmt.Errorf("%w: entry (%d, %d) is %v", ErrNotFinite, i, col[q], val[q])
			}
		}
	}
	return nil
}

// FromCMatrix is [FromComplexRows] for a gonum matrix, all of which it reads.
func FromCMatrix(m mat.CMatrix) (kernel.Operator, error) {
	r, c := m.Dims()
	if r != c {
		return nil, failure.In("eigen", fmt.Errorf("%w: it is %d×%d", ErrNotSymmetric, r, c))
	}
	rowPtr, col, val := make([]int, r+1), []int32(nil), []complex128(nil)
	for i := range r {
		for j := range c {
			if x := m.At(i, j); x != 0 {
				col, val = append(col, int32(j)), append(val, x)
			}
		}
		rowPtr[i+1] = len(col)
	}
	return FromComplexRows(c, rowPtr, col, val, kernel.Config{})
}

// FromComplexFunc is [FromComplexRows] for the operator on n rows for which apply sets dst = A·x.
// It may not change x or keep a slice.
func FromComplexFunc(n int, apply func(dst, x []complex128)) kernel.Operator {
	view := func(x []float64) []complex128 {
		return unsafe.Slice((*complex128)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
	}
	return operator.Complex{Operator: FromFunc(2*n, 2*n, func(dst, x []float64) { apply(view(dst), view(x)) }, nil)}
}

// realForms returns the real operators of a and mass, and whether they stand for complex ones.
func realForms(a, mass kernel.Operator, cfg kernel.Config) (_, _ kernel.Operator, paired bool, err error) {
	both := []kernel.Operator{a, mass}
	paired = slices.ContainsFunc(both, func(m kernel.Operator) bool { _, ok := m.(operator.Complex); return ok })
	for i := 0; i < len(both) && paired && err == nil; i++ {
		if m, ok := both[i].(operator.Complex); ok {
			both[i] = m.Operator
		} else if both[i] != nil {
			both[i], err = onBothParts(both[i], cfg)
		}
	}
	return both[0], both[1], paired, err
}

// onBothParts returns a real matrix as it acts on complex vectors.
func onBothParts(a kernel.Operator, cfg kernel.Config) (kernel.Operator, error) {
	r, c := a.Dims()
	e, err := space.New(cfg)
	if err == nil {
		defer e.Rest()
		err = e.Ranks.Agree(e.CheckRanks(a, false), ErrInvalid)
	}
	if err != nil {
		return nil, err
	} else if m := operator.New(e, a).Entries(); m != nil {
		return kernel.FromMatrix(doubled{m}, cfg)
	}
	from, to := make([]float64, c), make([]float64, r)
	return &function{r: 2 * r, c: 2 * c, apply: func(dst, x []float64) {
		for part := range 2 {
			for i := range from {
				from[i] = x[2*i+part]
			}
			a.Apply(to, from)
			for i, y := range to {
				dst[2*i+part] = y
			}
		}
	}}, nil
}

// doubled lists each entry of a real matrix once for either part.
type doubled struct{ operator.Entries }

func (m doubled) Dims() (r, c int) { r, c = m.Entries.Dims(); return 2 * r, 2 * c }

func (m doubled) DoNonZero(f func(i, j int, v float64)) {
	m.Entries.DoNonZero(func(i, j int, v float64) {
		f(2*i, 2*j, v)
		f(2*i+1, 2*j+1, v)
	})
}
