package kernel

import (
	"fmt"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/tiled"
)

// Sparse is an immutable sparse matrix, laid out for fast products. It is a
// [BlockOperator], a [TransOperator] and a mat.Matrix, and is safe for concurrent use.
type Sparse struct {
	nativeHandle
	_ [0]func() // not comparable
	m *tiled.Matrix
}

type nativeHandle = space.Handle

func newSparse(m *tiled.Matrix) *Sparse {
	a := &Sparse{m: m}
	a.nativeHandle = space.NewHandle(a, m)
	return a
}

// NewSparse returns the r×c matrix whose row i has the value val[k] in column
// col[k], for rowPtr[i] ≤ k < rowPtr[i+1]. If val is nil every value is 1 and
// none is stored. Columns may be in any order, and repeats are added. The
// slices are not kept.
//
// With several cfg.Ranks, r is the number of rows on this rank, and c and col are
// those of the whole matrix. The result acts on this rank's part of a vector, whose
// lengths Dims gives. A square matrix splits x as it does its rows, and any other
// gives entries p·c/P up to (p+1)·c/P to rank p of P. It has no other view of its
// entries: At, ToCSR and the iterators panic.
func NewSparse(r, c int, rowPtr []int, col []int32, val []float64, cfg Config) (*Sparse, error) {
	e, err := space.New(cfg)
	if err != nil {
		return nil, err
	}
	m, err := space.Run(memory.Of(cfg.Budget).Context(), e, func() (*tiled.Matrix, error) { return tiled.New(e, r, c, rowPtr, col, val) })
	if err != nil {
		return nil, failure.In("kernel", err)
	}
	return newSparse(m), nil
}

// Dims returns the numbers of rows and columns.
func (a *Sparse) Dims() (r, c int) { return a.m.Dims() }

// Apply sets dst = A·x. It panics if the lengths do not match Dims, or if dst
// and x overlap. It allocates nothing, except for scratch space the first time
// that so many calls are under way at once.
func (a *Sparse) Apply(dst, x []float64) {
	if r, c := a.Dims(); len(dst) != r || len(x) != c {
		panic(fmt.Sprintf("kernel: Apply of a %d×%d matrix with len(dst) = %d and len(x) = %d", r, c, len(dst), len(x)))
	}
	if overlap(dst, x) {
		panic("kernel: dst and x overlap")
	}
	a.m.Multiply(column(dst), column(x), nil, false)
}

// NNZ returns the number of stored entries.
func (a *Sparse) NNZ() int { return a.m.NNZ() }

// Scaled returns diag(left)·A·diag(right), which shares A's entries. A nil
// slice stands for the identity. The slices are copied. It panics if their
// lengths do not match Dims.
func (a *Sparse) Scaled(left, right []float64) *Sparse {
	r, c := a.Dims()
	if left != nil && len(left) != r || right != nil && len(right) != c {
		panic(fmt.Sprintf("kernel: scaling a %d×%d matrix by %d and %d factors", r, c, len(left), len(right)))
	}
	return newSparse(a.m.Scaled(left, right))
}
