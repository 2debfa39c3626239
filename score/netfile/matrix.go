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
	return MatrixOptions{}.Read(ctx, r, name)
}

// OpenMatrix is [ReadMatrix] for the file at path, which is as for [Open].
func OpenMatrix(ctx context.Context, path string) (m *Matrix, err error) {
	return MatrixOptions{}.Open(ctx, path)
}

// MatrixOptions adjusts the reading of a matrix. The zero value suits most files.
type MatrixOptions struct {
	// Budget bounds the memory of the call, the matrix included.
	Budget kernel.Budget

	_ [0]func() // not comparable, so that any field can be added
}

// Read is [ReadMatrix] with these options.
func (o MatrixOptions) Read(ctx context.Context, r io.Reader, name string) (*Matrix, error) {
	m, _, err := o.read(ctx, origin{r, name, nil}, false)
	return m, text.In(name, err)
}

// Open is [OpenMatrix] with these options.
func (o MatrixOptions) Open(ctx context.Context, path string) (m *Matrix, err error) {
	m, _, err = o.open(ctx, path, false)
	return m, err
}

// ReadComplex is Read for a matrix that may be complex, as it can be in any of the formats but a
// table or sheet. It also returns the imaginary parts that belong to Val, or nil if all are 0.
func (o MatrixOptions) ReadComplex(ctx context.Context, r io.Reader, name string) (m *Matrix, imag []float64, err error) {
	m, imag, err = o.read(ctx, origin{r, name, nil}, true)
	return m, imag, text.In(name, err)
}

// OpenComplex is ReadComplex for the file at path.
func (o MatrixOptions) OpenComplex(ctx context.Context, path string) (m *Matrix, imag []float64, err error) {
	return o.open(ctx, path, true)
}

func (o MatrixOptions) open(ctx context.Context, path string, complexToo bool) (m *Matrix, imag []float64, err error) {
	err = withFile(path, func(from origin) error {
		m, imag, err = o.read(ctx, from, complexToo)
		return err
	})
	return m, imag, text.In(path, err)
}

func (o MatrixOptions) read(ctx context.Context, from origin, complexToo bool) (m *Matrix, imag []float64, err error) {
	in := Options{Weighted: true, Budget: o.Budget}.input(ctx)
	defer in.Memory.Account.Close()
	in.Matrix, in.Complex = true, complexToo
	if err := from.read(in, nil); err != nil {
		return nil, nil, err
	}
	m = new(Matrix)
	if m.Rows, m.Cols, m.RowPtr, m.Col, m.Val, err = in.CSR(); err == nil {
		m.Col, m.Val, imag, err = in.Parts(m.RowPtr, m.Col, m.Val)
	}
	if err != nil {
		return nil, nil, in.Memory.Explain(err)
	}
	return m, imag, nil
}
