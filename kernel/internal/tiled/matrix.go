// Package tiled is the sparse matrix behind kernel.Sparse, whose methods have
// the same contracts.
package tiled

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

// A Matrix is diag(left)·tiling·diag(right), where nil is the identity.
type Matrix struct {
	*tiling
	left, right []float64

	// Across ranks, the tiling has this rank's rows, and the scalings its own rows and columns.
	// A transpose has the same halo, which then folds its result.
	halo  *halo
	folds bool

	// These are made once, so that a product allocates nothing.
	fitsRough func() bool
	trans     atomic.Pointer[Matrix]
}

func newMatrix(t *tiling, h *halo, left, right []float64) *Matrix {
	a := &Matrix{tiling: t, halo: h, left: left, right: right}
	a.fitsRough = sync.OnceValue(a.checkRough)
	return a
}

// New checks compressed rows and cuts them into tiles.
func New(e *space.Space, r, c int, rowPtr []int, col []int32, val []float64) (*Matrix, error) {
	var t *tiling
	err := CheckShape(r, c, rowPtr, col, val)
	if !slices.ContainsFunc(val, func(v float64) bool { return v != 1 }) {
		val = nil
	}
	m, h := compressed{rowPtr, col, val}, (*halo)(nil)
	if e.Ranks.Size() > 1 {
		if h, c, err = newHalo(e, c, &m, err); err != nil {
			return nil, err
		}
	}
	if err == nil {
		err = e.Memory.Take("the sparse matrix", footprint.Sparse(r, c, len(col), val != nil, e.Size())...)
	}
	if err == nil {
		t, err = newTiling(e.Memory.Context(), e, c, m)
	}
	if err = e.Ranks.Agree(err, space.ErrInvalid, space.ErrNotFinite, memory.ErrShort); err != nil {
		return nil, err
	}
	return newMatrix(t, h, nil, nil), nil
}

// CheckShape checks the lengths of compressed rows, but not their entries.
func CheckShape(r, c int, rowPtr []int, col []int32, val []float64) error {
	switch {
	case r < 0 || c < 0 || c > math.MaxInt32:
		return fmt.Errorf("%w: the matrix is %d×%d; sizes run from 0, and to 2³¹−1 columns", space.ErrInvalid, r, c)
	case len(rowPtr)-1 != r:
		return fmt.Errorf("%w: rowPtr has %d entries for %d rows, want one more than the rows", space.ErrInvalid, len(rowPtr), r)
	case rowPtr[0] != 0 || rowPtr[r] != len(col):
		return fmt.Errorf("%w: rowPtr runs from %d to %d, want 0 to len(col) = %d", space.ErrInvalid, rowPtr[0], rowPtr[r], len(col))
	case val != nil && len(val) != len(col):
		return fmt.Errorf("%w: %d values for %d column indices", space.ErrInvalid, len(val), len(col))
	}
	for i := range r {
		if n := rowPtr[i+1] - rowPtr[i]; rowPtr[i+1] < rowPtr[i] || n > math.MaxInt32 {
			return fmt.Errorf("%w: rowPtr gives row %d a length of %d", space.ErrInvalid, i, n)
		}
	}
	return nil
}

// Dims returns the lengths of the vectors of a product on this rank.
func (a *Matrix) Dims() (r, c int) {
	switch {
	case a.halo == nil:
		return a.rows, a.cols
	case a.folds:
		return a.halo.own, a.cols
	}
	return a.rows, a.halo.own
}

// Ranks is that of a space.Native.
func (a *Matrix) Ranks() comm.Group { return a.space.Ranks }

// Vectors returns the number of vectors in a product, given this rank's view of it.
// A rank with no rows may not know, so then all ranks agree on the greatest.
func (a *Matrix) Vectors(own int) int {
	if a.halo != nil && a.halo.hollow {
		return slices.Max(comm.Each(a.space.Ranks, own))
	}
	return own
}

// NNZ returns the number of stored entries.
func (a *Matrix) NNZ() int { return a.nnz }

// Scaled returns diag(left)·A·diag(right).
func (a *Matrix) Scaled(left, right []float64) *Matrix {
	l := times(a.left, left)
	// A symmetric scaling holds, and reads, one array.
	if a.left == nil && a.right == nil && (left == nil) == (right == nil) && slices.Equal(left, right) {
		return newMatrix(a.tiling, a.halo, l, l)
	}
	return newMatrix(a.tiling, a.halo, l, times(a.right, right))
}

// times returns the product of two diagonal factors, without keeping b.
func times(a, b []float64) []float64 {
	if b == nil {
		return a
	}
	b = append(hugepage.Dirty[float64](len(b))[:0], b...)
	for i := range a {
		b[i] *= a[i]
	}
	return b
}
