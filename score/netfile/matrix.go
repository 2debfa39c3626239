package netfile

import (
	"context"
	"io"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/netfile/internal/text"
)

// A Matrix is a real matrix in compressed rows, as kernel.NewSparse takes it:
// row i has the values Val[RowPtr[i]:RowPtr[i+1]] in the ascending columns at
// the same places of Col.
type Matrix struct {
	Rows, Cols int
	RowPtr     []int
	Col        []int32
	Val        []float64
}

// ReadMatrix reads a matrix of any shape, with its signs and its diagonal, from a
// Matrix Market, SciPy, NumPy or MATLAB file, or from a table or sheet of numbers,
// whose names it drops. The file may be compressed or in an archive. Both
// triangles of a symmetric matrix are filled in, a pattern gets ones, repeated
// entries are added, and zeros are left out. The name is for messages.
func ReadMatrix(ctx context.Context, r io.Reader, name string) (*Matrix, error) {
	return bare(MatrixOptions{}.Read(ctx, r, name))
}

// OpenMatrix is [ReadMatrix] for the file at path, which is as for [Open].
func OpenMatrix(ctx context.Context, path string) (m *Matrix, err error) {
	return bare(MatrixOptions{}.Open(ctx, path))
}

// A MatrixFile is a matrix and what was learnt in reading it.
type MatrixFile struct {
	*Matrix
	// Imag has the imaginary parts that belong to Val, or is nil if all are 0.
	Imag   []float64
	Format string
	// RowNames are those of a table, or nil.
	RowNames []string
	// Notices and Doubts are as in [File].
	Notices, Doubts []string
}

// MatrixOptions adjusts the reading of a matrix. The zero value suits most files.
type MatrixOptions struct {
	// Complex admits a complex matrix.
	Complex bool
	// Dense says that a table holds the rows of the matrix.
	Dense bool
	// Budget bounds the memory of the call, the matrix included.
	Budget kernel.Budget

	_ [0]func() // not comparable, so that any field can be added
}

// Read is [ReadMatrix] with these options.
func (o MatrixOptions) Read(ctx context.Context, r io.Reader, name string) (*MatrixFile, error) {
	m, err := o.read(ctx, origin{r, name, nil})
	return m, text.In(name, err)
}

// Open is [OpenMatrix] with these options.
func (o MatrixOptions) Open(ctx context.Context, path string) (m *MatrixFile, err error) {
	err = withFile(path, func(from origin) error {
		m, err = o.read(ctx, from)
		return err
	})
	return m, text.In(path, err)
}

func bare(m *MatrixFile, err error) (*Matrix, error) {
	if err != nil {
		return nil, err
	}
	return m.Matrix, nil
}

func (o MatrixOptions) read(ctx context.Context, from origin) (_ *MatrixFile, err error) {
	in := Options{Weighted: true, Budget: o.Budget}.input(ctx)
	defer in.Memory.Account.Close()
	in.Matrix, in.Complex, in.Dense = true, o.Complex, o.Dense
	if err := from.read(in, nil); err != nil {
		return nil, err
	}
	m := &MatrixFile{Matrix: new(Matrix), Format: in.Format, RowNames: in.RowNames, Notices: in.Notices, Doubts: in.Doubts}
	if m.Rows, m.Cols, m.RowPtr, m.Col, m.Val, err = in.CSR(); err == nil {
		m.Col, m.Val, m.Imag, err = in.Parts(m.RowPtr, m.Col, m.Val)
	}
	if err != nil {
		return nil, in.Memory.Explain(err)
	}
	return m, nil
}
