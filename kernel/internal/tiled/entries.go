package tiled

import (
	"slices"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// Do calls f for each stored entry.
func (a *Matrix) Do(f func(i, j int, v float64)) {
	a.mustBeWhole()
	if a.left == nil && a.right == nil {
		a.do(a.blocks, f)
		return
	}
	a.do(a.blocks, func(i, j int, v float64) { f(i, j, a.scale(i, j, v)) })
}

// Compressed is that of a space.Native.
func (a *Matrix) Compressed(team *parallel.Team, account *memory.Account) (rowPtr []int, col []int32, val []float64, err error) {
	if a.halo != nil {
		return a.ownRows(team, account)
	}
	if err := account.Take("the entries of the matrix", 8*float64(a.rows), 8*float64(a.rows), 4*float64(a.nnz), 8*float64(a.nnz)); err != nil {
		return nil, nil, nil, err
	}
	ctx, rowPtr := account.Context(), make([]int, a.rows+1)
	team.Tasks(len(a.blocks), a.pieces, func(k, _ int) {
		for _, t := range a.blocks[k].tiles {
			t.Count(a.index, rowPtr[t.Row+1:])
		}
	})
	accumulate(rowPtr)
	next, col, val := slices.Clone(rowPtr), hugepage.Dirty[int32](a.nnz), hugepage.Dirty[float64](a.nnz)
	var repeats atomic.Bool
	team.Tasks(len(a.blocks), 8*a.work(), func(k, _ int) {
		b := &a.blocks[k]
		if ctx.Err() != nil {
			return
		}
		for _, t := range b.tiles {
			t.Unpack(a.index, a.values, next[t.Row:], col, val)
		}
		for i := b.top; i < b.bottom() && (a.left != nil || a.right != nil); i++ {
			for q := rowPtr[i]; q < rowPtr[i+1]; q++ {
				val[q] = a.scale(i, int(col[q]), val[q])
			}
		}
		if !entries.Sort(rowPtr[b.top:b.bottom()+1], col, val) {
			repeats.Store(true)
		}
	})
	if repeats.Load() && ctx.Err() == nil {
		col, val = entries.Merge(rowPtr, col, val)
	}
	return rowPtr, col, val, ctx.Err()
}

// ownRows is Compressed across ranks.
func (a *Matrix) ownRows(team *parallel.Team, account *memory.Account) (rowPtr []int, col []int32, val []float64, err error) {
	right := slices.Repeat([]float64{1}, a.cols)
	copy(right[a.halo.first:], a.right)
	a.halo.fetch(backend.Bundle{Exact: right, Width: 1}, a.cols, new([]float64))
	rowPtr, col, val, err = (&Matrix{tiling: a.tiling, left: a.left, right: right}).Compressed(team, account)
	for k := 0; k < len(col) && err == nil; k++ {
		col[k] = a.halo.column(col[k])
	}
	return rowPtr, col, val, err
}

// Diagonal is that of a space.Native.
func (a *Matrix) Diagonal() []float64 {
	diagonal, first := make([]float64, a.rows), 0
	if a.halo != nil {
		first = a.halo.first
	}
	a.do(a.blocks, func(i, j int, v float64) {
		if j == first+i {
			diagonal[i] += a.scale(i, i, v)
		}
	})
	return diagonal
}

// DoRow calls f for each nonzero entry of row i, by column.
func (a *Matrix) DoRow(i int, f func(i, j int, v float64)) {
	col, val := a.row(i)
	for k, j := range col {
		if v := a.scale(i, int(j), val[k]); v != 0 {
			f(i, int(j), v)
		}
	}
}

// DoCol calls f for each nonzero entry of column j, by row.
func (a *Matrix) DoCol(j int, f func(i, j int, v float64)) {
	row, val := a.T().row(j)
	for k, i := range row {
		if v := a.scale(int(i), j, val[k]); v != 0 {
			f(int(i), j, v)
		}
	}
}

// At returns A[i, j], for indices in range.
func (a *Matrix) At(i, j int) float64 {
	col, val := a.row(i)
	if k, ok := slices.BinarySearch(col, int32(j)); ok {
		return a.scale(i, j, val[k])
	}
	return 0
}

// row returns the unscaled entries of row i, by column and with repeats added.
func (a *Matrix) row(i int) (col []int32, val []float64) {
	a.mustBeWhole()
	k := a.blockOf(i)
	b := &a.blocks[k]
	m := b.byRow.Load()
	if m == nil {
		m = new(compressed)
		m.rowPtr, m.col, m.val = entries.Collect(b.height, func(f func(i, j int, v float64)) {
			a.do(a.blocks[k:k+1], func(i, j int, v float64) { f(i-b.top, j, v) })
		})
		b.byRow.Store(m)
	}
	lo, hi := m.rowPtr[i-b.top], m.rowPtr[i-b.top+1]
	return m.col[lo:hi], m.val[lo:hi]
}

func (a *Matrix) scale(i, j int, v float64) float64 {
	if a.left != nil {
		v *= a.left[i]
	}
	if a.right != nil {
		v *= a.right[j]
	}
	return v
}

func (a *Matrix) mustBeWhole() {
	if a.halo != nil {
		panic("kernel: the entries of a matrix that is split across ranks cannot be read")
	}
}

// do calls f for the unscaled entries of some blocks.
func (t *tiling) do(blocks []block, f func(i, j int, v float64)) {
	for b := range blocks {
		for k := range blocks[b].tiles {
			blocks[b].tiles[k].Do(t.index, t.values, f)
		}
	}
}
