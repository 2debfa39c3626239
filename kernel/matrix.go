package kernel

import (
	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
)

// FromMatrix returns the nonzero entries of m as a Sparse, with repeats added.
// It takes time and memory in proportion to the stored entries for the types
// of github.com/james-bowman/sparse, for any mat.NonZeroDoer or mat.Banded
// (diagonal types included), and for their transposes. Any other matrix is
// read in full through At, but not copied.
//
// With several cfg.Ranks, m holds this rank's rows; see [NewSparse].
func FromMatrix(m mat.Matrix, cfg Config) (*Sparse, error) {
	account := memory.Of(cfg.Budget).Open()
	defer account.Close()
	rowPtr, col, val, err := entries.CSR(m, account, ErrInvalid)
	if err = comm.Of(cfg.Ranks).Agree(err, ErrInvalid, ErrMemory); err != nil {
		return nil, failure.In("kernel", err)
	}
	r, c := m.Dims()
	cfg.Budget = memory.As[Budget](account)
	return NewSparse(r, c, rowPtr, col, val, cfg)
}

// ToCSR returns a copy of A with ascending columns and no repeats or zeros. It panics
// with a [MemoryError] if the process has no room for that.
func (a *Sparse) ToCSR() *sparse.CSR {
	account, err := memory.System().Hold("a copy of the matrix", 8*float64(a.NNZ()))
	if err != nil {
		panic(err)
	}
	rowPtr, col, val, err := entries.CSR(a, account, ErrInvalid)
	if err != nil {
		panic(err)
	}
	wide := make([]int, len(col))
	for k, j := range col {
		wide[k] = int(j)
	}
	r, c := a.Dims()
	return sparse.NewCSR(r, c, rowPtr, wide, val)
}

// DoNonZero calls f for each stored entry, in no particular order. A position
// that was given to NewSparse twice is visited twice.
func (a *Sparse) DoNonZero(f func(i, j int, v float64)) { a.m.Do(f) }

// DoRowNonZero calls f for each nonzero entry of row i, by column and with repeats
// added. It keeps a copy of the rows nearby, as At does.
func (a *Sparse) DoRowNonZero(i int, f func(i, j int, v float64)) {
	if r, _ := a.Dims(); uint(i) >= uint(r) {
		panic(mat.ErrRowAccess)
	}
	a.m.DoRow(i, f)
}

// DoColNonZero is DoRowNonZero for column j. It builds the transpose, as
// ApplyTrans does.
func (a *Sparse) DoColNonZero(j int, f func(i, j int, v float64)) {
	if _, c := a.Dims(); uint(j) >= uint(c) {
		panic(mat.ErrColAccess)
	}
	a.m.DoCol(j, f)
}

// At returns A[i, j]. The first call for a block of a few thousand rows makes and
// keeps a sorted copy of them, of 12 bytes an entry. Later calls search one row.
func (a *Sparse) At(i, j int) float64 {
	if r, c := a.Dims(); uint(i) >= uint(r) || uint(j) >= uint(c) {
		panic(mat.ErrIndexOutOfRange)
	}
	return a.m.At(i, j)
}

// T returns the transpose as a view.
func (a *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: a} }
