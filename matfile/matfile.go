// Package matfile reads matrices: from Matrix Market, Harwell-Boeing, Rutherford-Boeing, PETSc,
// libsvm, SciPy, NumPy and MATLAB files, and from tables or sheets of numbers, which hold rows or
// list entries. A file may be compressed or in an archive.
//
// The format is found from the content. What is assumed or left out is listed in [File.Notices],
// and a file that could mean two things is refused. Messages name the flags of the score
// command, each of which is a field of [Options]. docs/formats.md has the rules and the limits.
package matfile

import (
	"cmp"
	"context"
	"io"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/reading/container"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/kernel"
)

// Errors start with the file's name and, if there is one, the line. They wrap one of these, which are
// those of package netfile, or the error of the context or reader.
var (
	ErrMalformed   = text.ErrMalformed   // The file is empty, cut short or breaks the rules of its format.
	ErrAmbiguous   = text.ErrAmbiguous   // It can be read in more than one way.
	ErrUnsupported = text.ErrUnsupported // It is of a kind that is not read.
	ErrLimit       = text.ErrLimit       // A size is beyond the limits, or the memory.
	ErrOption      = text.ErrOption      // An option is wrong whatever the file holds.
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

// A File is a matrix and what was learnt in reading it. Both triangles of a symmetric matrix are
// filled in, a pattern has ones, repeated entries are added, and zeros are left out.
type File struct {
	Matrix
	// Imag has the imaginary parts that belong to Val, or is nil if all are 0.
	Imag []float64
	// Format is "mtx", "hb", "petsc", "libsvm", "npz", "npy", "mat", or the Layout of a table.
	Format string
	// Base is 0 or 1, from which the file counts its rows.
	Base int
	// RowNames are those in a table, or nil.
	RowNames []string
	// Notices tell the user what was assumed or ignored, a sentence each. Doubts are those of them
	// that mean the file may have been misread. Show these even if you hide the rest.
	Notices, Doubts []string
}

// NoNames is the Options.Names of a table whose first column is data.
const NoNames = -1

// Options overrule what is found from the file. The zero value suits most files.
type Options struct {
	// Layout is "dense" for a table that holds the rows of the matrix, or "entries" for one with a
	// row, a column and a value on each line (--layout).
	Layout string
	// Names is the number of columns at the left of a table that are names, or NoNames (--names).
	Names int
	// Header is "yes" or "no" (--header), and Decimal "point" or "comma" (--decimal). Delimiter is
	// a punctuation mark, "tab" or "space" (--delimiter), and Encoding a name such as "gbk" (--encoding).
	Header, Decimal, Delimiter, Encoding string
	// Triangle makes a matrix that has only one triangle symmetric or Hermitian (--triangle).
	Triangle bool
	// Square gives a list of entries as many rows as columns, though the last of one kind are empty.
	Square bool
	// Complex admits a complex matrix.
	Complex bool
	// Threads limits the threads that read the file; 0 means GOMAXPROCS.
	Threads int
	// Budget bounds the memory of the call, the matrix included.
	Budget kernel.Budget

	_ [0]func() // not comparable, so that any field can be added
}

// Read reads a matrix from r. The name is for messages.
func Read(ctx context.Context, r io.Reader, name string, o Options) (*File, error) {
	f, err := read(ctx, container.Origin{Reader: r, Name: name}, o)
	return f, text.In(name, err)
}

// Open reads a matrix from the file at path. If no file has the path, a colon in it may set off the
// member of an archive, the sheet of a workbook or the variable of a MATLAB file, as in model.mat:K.
func Open(ctx context.Context, path string, o Options) (f *File, err error) {
	err = container.WithFile(path, func(from container.Origin) error {
		f, err = read(ctx, from, o)
		return err
	})
	return f, text.In(path, err)
}

func read(ctx context.Context, from container.Origin, o Options) (_ *File, err error) {
	p := &matrix.Source{Memory: text.NewAllowance(ctx, memory.Of(o.Budget)), Threads: o.Threads, Encoding: o.Encoding, Weighted: true, Complex: o.Complex, Base: 1}
	defer p.Memory.Account.Close()
	defer func() { err = p.Memory.Explain(err) }()
	p.Table = table.Options{Layout: o.Layout, Names: o.Names}
	if err = p.Table.Parse(o.Header, o.Delimiter, o.Decimal, o.Encoding); err == nil {
		p.File, err = from.Open(p.Memory, nil, &p.Notes)
	}
	f := new(File)
	if err == nil {
		f.Format, err = p.ReadMatrix()
	}
	if err != nil {
		return nil, err
	} else if n := max(p.Rows, p.Cols); f.Format == table.Entries && (o.Square || o.Triangle) && 2*min(p.Rows, p.Cols) > n {
		p.Rows, p.Cols = n, n
	}
	if err = cmp.Or(p.File.Unpicked(), p.SettleMirror(o.Triangle)); err == nil {
		f.RowPtr, f.Col, f.Val, err = p.Compress(p.Mirror)
	}
	if err == nil {
		f.Col, f.Val, f.Imag, err = p.Parts(f.RowPtr, f.Col, f.Val)
	}
	if err != nil {
		return nil, err
	} else if p.RowNames != nil {
		p.Text.NoteRepair(&p.Notes)
	} else if (f.Format == "mtx" || f.Format == "libsvm" || f.Format == table.Entries) && p.Text.Unended() {
		p.Doubt("the last line has no end, so the file may be cut short")
	}
	f.Rows, f.Cols, f.Base, f.RowNames, f.Notices, f.Doubts = p.Rows, p.Cols, p.Base, p.RowNames, p.Notices, p.Doubts
	return f, nil
}
