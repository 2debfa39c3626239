package tiled

import (
	"context"
	"math"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

// T returns the transpose, whose layout is built by the first call and shared by
// all scalings.
func (a *Matrix) T() *Matrix {
	if a.rows > math.MaxInt32 {
		panic("kernel: the transpose would have more than 2³¹−1 columns")
	}
	if t := a.trans.Load(); t != nil {
		return t
	}
	err := memory.System().Check("the transpose", a.TransposeBytes()...)
	if err == nil {
		_, err = a.Transpose(context.Background())
	}
	if err != nil {
		panic(err)
	}
	return a.trans.Load()
}

// Transpose is that of a space.Native.
func (a *Matrix) Transpose(ctx context.Context) (space.Native, error) {
	a.turning.Lock()
	defer a.turning.Unlock()
	if a.transposed.Load() == nil {
		u, err := a.transpose(ctx)
		if err != nil {
			return nil, err
		}
		a.transposed.Store(u)
	}
	if a.trans.Load() == nil {
		t := newMatrix(a.transposed.Load(), a.halo, a.right, a.left)
		t.folds = a.halo != nil
		a.trans.Store(t)
	}
	return a.trans.Load(), nil
}

// TransposeBytes is that of a space.Native.
func (a *Matrix) TransposeBytes() []float64 {
	if a.transposed.Load() != nil {
		return nil
	}
	return footprint.Transpose(a.rows, a.cols, a.nnz, a.values != nil, a.space.Size())
}

// transpose sorts the entries by column, by counting. Each thread has a part of the
// blocks, and the parts keep their order, so the result does not depend on them.
func (t *tiling) transpose(ctx context.Context) (*tiling, error) {
	e := t.space
	defer e.Rest()
	next := make([][]int, max(1, min(t.space.Size(), t.nnz/(t.cols+1))))
	each := func(visit func(one []block, next []int)) {
		e.Tasks(len(next), 8*t.nnz, func(part, _ int) {
			for b := part * len(t.blocks) / len(next); b < (part+1)*len(t.blocks)/len(next) && ctx.Err() == nil; b++ {
				visit(t.blocks[b:b+1], next[part])
			}
		})
	}
	for part := range next {
		next[part] = hugepage.Make[int](t.cols)
	}
	each(func(one []block, count []int) { t.do(one, func(_, j int, _ float64) { count[j]++ }) })

	m := compressed{rowPtr: hugepage.Make[int](t.cols + 1), col: hugepage.Dirty[int32](t.nnz)}
	if t.values != nil {
		m.val = hugepage.Dirty[float64](t.nnz)
	}
	for j := range t.cols {
		at := m.rowPtr[j]
		for _, next := range next {
			next[j], at = at, at+next[j]
		}
		m.rowPtr[j+1] = at
	}
	// A block's rows come in no order. It is read once for each band that they will
	// lie in, so that the new rows need no sorting.
	width := chooseBanding(t.cols, t.rows, t.nnz).width()
	each(func(one []block, next []int) {
		for lo := one[0].top / width * width; lo < one[0].bottom(); lo += width {
			t.do(one, func(i, j int, v float64) {
				if i < lo || i >= lo+width {
					return
				}
				if m.col[next[j]] = int32(i); m.val != nil {
					m.val[next[j]] = v
				}
				next[j]++
			})
		}
	})
	return newTiling(ctx, e, t.rows, m)
}
