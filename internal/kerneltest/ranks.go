package kerneltest

import (
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/kernel"
)

// A Rank is one of several goroutines that stand in for MPI ranks. It has rows Lo to Hi−1.
type Rank struct {
	comm.Group
	Config kernel.Config
	Lo, Hi int
}

// EachRank runs f on len(cuts)−1 ranks at once, whose rows start at the cuts.
func EachRank(cuts []int, f func(Rank)) {
	commtest.Run(len(cuts)-1, func(g comm.Group) {
		f(Rank{g, kernel.Config{Ranks: comm.As[kernel.Ranks](g), Threads: 1}, cuts[g.Rank()], cuts[g.Rank()+1]})
	})
}

// EvenCuts shares n rows among so many ranks.
func EvenCuts(n, ranks int) []int {
	cuts := make([]int, ranks+1)
	for r := range cuts {
		cuts[r] = r * n / ranks
	}
	return cuts
}

// Splitter returns a function that prepares a rank's rows of m.
func Splitter(m interface {
	mat.Matrix
	mat.NonZeroDoer
}) func(Rank) *kernel.Sparse {
	rows, cols := m.Dims()
	rowPtr, col, val := entries.Collect(rows, m.DoNonZero)
	return func(r Rank) *kernel.Sparse {
		own, lo, hi := make([]int, r.Hi-r.Lo+1), rowPtr[r.Lo], rowPtr[r.Hi]
		for i := range own {
			own[i] = rowPtr[r.Lo+i] - lo
		}
		a, err := kernel.NewSparse(r.Hi-r.Lo, cols, own, col[lo:hi], val[lo:hi], r.Config)
		if err != nil {
			panic(err) // Fatal would leave the other ranks waiting.
		}
		return a
	}
}

// Whole joins the ranks' rows of k vectors. Those of a rank with none may be nil.
func (r Rank) Whole(own *mat.Dense, k int) *mat.Dense {
	var data []float64
	if own != nil && !own.IsEmpty() {
		data = mat.DenseCopyOf(own).RawMatrix().Data
	}
	data = comm.Gather(r.Group, data)
	return mat.NewDense(len(data)/k, k, data)
}

// Own returns this rank's rows of x, or nil if it has none.
func (r Rank) Own(x *mat.Dense) *mat.Dense {
	if r.Lo == r.Hi {
		return nil
	}
	return mat.DenseCopyOf(x.Slice(r.Lo, r.Hi, 0, x.RawMatrix().Cols))
}
