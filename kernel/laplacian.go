package kernel

import (
	"fmt"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/tiled"
)

// NewLaplacian returns D − W, where W is a square matrix of weights and the diagonal D holds the
// sums of its rows. The arguments are as for [NewSparse], and for an undirected graph list each
// edge both ways. No weight may be negative, and those on the diagonal are left out.
func NewLaplacian(rowPtr []int, col []int32, weight []float64, cfg Config) (*Sparse, error) {
	return newLaplacian(rowPtr, col, weight, false, cfg)
}

// NewNormalizedLaplacian is [NewLaplacian] for I − D^(−1/2)·W·D^(−1/2). A node without an edge gets a
// row of zeros, so 0 is an eigenvalue once for each component.
func NewNormalizedLaplacian(rowPtr []int, col []int32, weight []float64, cfg Config) (*Sparse, error) {
	return newLaplacian(rowPtr, col, weight, true, cfg)
}

func newLaplacian(rowPtr []int, col []int32, weight []float64, normalized bool, cfg Config) (*Sparse, error) {
	ranks, rows := comm.Of(cfg.Ranks), max(len(rowPtr)-1, 0)
	offset := ranks.Offsets(rows)
	first, n, size := offset[ranks.Rank()], offset[ranks.Size()], float64(len(col)+rows)
	account := memory.Of(cfg.Budget).Open()
	defer account.Close()
	err := account.Take("the Laplacian", 16*float64(rows), 8*float64(n), 4*size, 8*size)
	if err == nil {
		err = checkWeights(first, rows, n, rowPtr, col, weight)
	}
	if err = ranks.Agree(err, ErrInvalid, ErrNotFinite, ErrMemory); err != nil {
		return nil, failure.In("kernel", err)
	}
	degree := comm.Gather(ranks, entries.Degrees(first, rowPtr, col, weight))
	for i, d := range degree {
		if !space.Finite(d) {
			return nil, failure.In("kernel", fmt.Errorf("%w: the weights of row %d add up to %v", ErrNotFinite, i, d))
		}
	}
	rowPtr, col, weight = entries.Laplacian(first, rowPtr, col, weight, degree, normalized)
	cfg.Budget = memory.As[Budget](account)
	return NewSparse(rows, n, rowPtr, col, weight, cfg)
}

func checkWeights(first, rows, n int, rowPtr []int, col []int32, weight []float64) error {
	if err := tiled.CheckShape(rows, n, rowPtr, col, weight); err != nil {
		return err
	}
	for i := range rows {
		for p := rowPtr[i]; p < rowPtr[i+1]; p++ {
			if col[p] < 0 || int(col[p]) >= n {
				return fmt.Errorf("%w: row %d has the column %d, want 0 to %d", ErrInvalid, first+i, col[p], n-1)
			} else if weight != nil && weight[p] < 0 {
				return fmt.Errorf("%w: the weight at (%d, %d) is %v, want 0 or more", ErrInvalid, first+i, col[p], weight[p])
			}
		}
	}
	return nil
}
