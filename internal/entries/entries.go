// Package entries reads any mat.Matrix into compressed rows, in time
// proportional to what the matrix stores.
package entries

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
)

// CSR returns the nonzero entries of m with the columns of each row ascending
// and repeats added. It takes their memory from the account, and stops when the
// context of that does. Any other error wraps invalid, and means that m's storage is inconsistent.
func CSR(m mat.Matrix, account *memory.Account, invalid error) (rowPtr []int, col []int32, val []float64, err error) {
	ctx := account.Context()
	defer func() {
		if err != nil && !errors.Is(err, memory.ErrShort) && !errors.Is(err, ctx.Err()) {
			err = fmt.Errorf("%w: %w", invalid, err)
		}
	}()
	r, c := m.Dims()
	if r < 0 || c < 0 || c > math.MaxInt32 {
		return nil, nil, nil, fmt.Errorf("the matrix is %d×%d; sizes run from 0, and to 2³¹−1 columns", r, c)
	}
	each, err := walker(m)
	if err == nil {
		err = account.Take(what, 8*float64(r), 8*float64(r))
	}
	if err != nil {
		return nil, nil, nil, err
	}
	checked := func(f visit) {
		var visits uint16
		each(func(i, j int, v float64) {
			if visits++; visits == 0 && err == nil {
				err = ctx.Err()
			}
			if uint(i) < uint(r) && uint(j) < uint(c) && err == nil {
				f(i, j, v)
			} else if err == nil {
				err = fmt.Errorf("entry (%d, %d) is outside the %d×%d matrix", i, j, r, c)
			}
		})
	}
	next := count(r, checked)
	if err == nil {
		err = account.Take(what, 4*float64(next[r]), 8*float64(next[r]))
	}
	if err != nil {
		return nil, nil, nil, err
	}
	rowPtr, col, val = fill(ctx, next, checked)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, nil, nil, err
	}
	return rowPtr, col, val, nil
}

const what = "the entries of the matrix"

// Collect is like CSR for the entries of r rows that each visits. It calls each twice.
func Collect(r int, each func(visit)) (rowPtr []int, col []int32, val []float64) {
	return fill(context.Background(), count(r, each), each)
}

// count returns where each row starts.
func count(r int, each func(visit)) []int {
	next := make([]int, r+1)
	each(func(i, _ int, _ float64) { next[i+1]++ })
	for i := range r {
		next[i+1] += next[i]
	}
	return next
}

// fill stores the entries, and uses up next. If ctx ends, the result is of no use.
func fill(ctx context.Context, next []int, each func(visit)) (rowPtr []int, col []int32, val []float64) {
	r := len(next) - 1
	rowPtr, col, val = slices.Clone(next), hugepage.Make[int32](next[r]), hugepage.Make[float64](next[r])
	each(func(i, j int, v float64) {
		col[next[i]], val[next[i]] = int32(j), v
		next[i]++
	})
	merged := true
	for i := 0; i < r && ctx.Err() == nil; i += 1024 {
		merged = Sort(rowPtr[i:min(i+1024, r)+1], col, val) && merged
	}
	if !merged && ctx.Err() == nil {
		col, val = Merge(rowPtr, col, val)
	}
	return rowPtr, col, val
}

type visit = func(i, j int, v float64)

// walker returns a function that visits every stored entry of m.
func walker(m mat.Matrix) (func(visit), error) {
	r, c := m.Dims()
	below, above := r, c // the bandwidths
	switch m := m.(type) {
	case *sparse.CSR:
		return m.DoNonZero, checkCompressed(m.RawMatrix())
	case *sparse.CSC:
		return m.DoNonZero, checkCompressed(m.RawMatrix())
	case *sparse.COO, *sparse.Vector:
		each := m.(mat.NonZeroDoer).DoNonZero
		return each, checkLengths(each)
	case mat.NonZeroDoer:
		return m.DoNonZero, nil
	case mat.Untransposer:
		each, err := walker(m.Untranspose())
		return func(f visit) { each(func(i, j int, v float64) { f(j, i, v) }) }, err
	case mat.Banded:
		below, above = m.Bandwidth()
	}
	return func(f visit) {
		for i := range r {
			for j := max(0, i-below); j < min(c, i+above+1); j++ {
				if v := m.At(i, j); v != 0 {
					f(i, j, v)
				}
			}
		}
	}, nil
}

// checkLengths finds slices of unequal length in a type that hides them, which
// shows only as a panic when they are walked.
func checkLengths(each func(visit)) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the index and value slices differ in length: %v", r)
		}
	}()
	each(func(int, int, float64) {})
	return nil
}

// checkCompressed checks the slices that sparse.NewCSR and NewCSC take on trust.
func checkCompressed(m *blas.SparseMatrix) error {
	ptr := m.Indptr
	switch {
	case len(ptr) == 0 && len(m.Ind) == 0:
		return nil
	case len(ptr) != m.I+1:
		return fmt.Errorf("the index pointer has %d entries, want %d", len(ptr), m.I+1)
	case ptr[0] != 0 || !slices.IsSorted(ptr):
		return fmt.Errorf("the index pointer does not rise from 0 to %d", ptr[m.I])
	case ptr[m.I] > len(m.Ind) || ptr[m.I] > len(m.Data):
		// Longer slices are normal: sparse's own conversions leave them.
		return fmt.Errorf("the index pointer ends at %d, with %d indices and %d values", ptr[m.I], len(m.Ind), len(m.Data))
	}
	return nil
}

// Sort puts the entries of some rows in order of column. It reports whether they then
// need no Merge.
func Sort(rowPtr []int, col []int32, val []float64) (merged bool) {
	type entry struct {
		col int32
		val float64
	}
	var row []entry
	merged = true
	for i, end := range rowPtr[1:] {
		c, v := col[rowPtr[i]:end], val[rowPtr[i]:end]
		switch {
		case ascends(c):
		case len(c) <= 32:
			for k := 1; k < len(c); k++ {
				j, x, at := c[k], v[k], k
				for ; at > 0 && c[at-1] > j; at-- {
					c[at], v[at] = c[at-1], v[at-1]
				}
				c[at], v[at] = j, x
			}
			merged = merged && ascends(c)
		default:
			row = row[:0]
			for k := range c {
				row = append(row, entry{c[k], v[k]})
			}
			slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.col, b.col) })
			for k, e := range row {
				c[k], v[k] = e.col, e.val
			}
			merged = merged && ascends(c)
		}
		merged = merged && !slices.Contains(v, 0)
	}
	return merged
}

func ascends(col []int32) bool {
	for k := 1; k < len(col); k++ {
		if col[k] <= col[k-1] {
			return false
		}
	}
	return true
}

// Merge adds the repeats in sorted rows and drops zeros, in place. It returns what is left.
func Merge(rowPtr []int, col []int32, val []float64) ([]int32, []float64) {
	n, k := 0, 0
	for i := 1; i < len(rowPtr); i++ {
		for ; k < rowPtr[i]; k++ {
			if k+1 < rowPtr[i] && col[k+1] == col[k] {
				val[k+1] += val[k]
			} else if val[k] != 0 {
				col[n], val[n] = col[k], val[k]
				n++
			}
		}
		rowPtr[i] = n
	}
	return col[:n], val[:n]
}
