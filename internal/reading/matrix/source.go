// Package matrix reads the formats that hold matrices into a list of entries. Package matfile makes
// a matrix of that, and package netfile a network.
package matrix

import (
	"cmp"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/reading/container"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/internal/space"
)

// markSpan is how much of the text after the leading comments may come before
// the words that mark a format.
const markSpan = 16 << 10

// A Source is a file that is being read, and its entries or edges so far.
type Source struct {
	text.Notes
	Memory   *text.Allowance
	Threads  int
	Encoding string
	Table    table.Options
	Weighted bool    // Values are kept.
	Complex  bool    // They may be complex.
	Network  Network // nil if a matrix is wanted

	File        *container.File
	Text        *text.Reader // nil until the file is known to be text
	Extension   string
	Start, Body []byte  // of the text, with and without its leading comments
	Sampled     float64 // bytes that were charged for the sample
	sample      *table.Sample

	Rows, Cols int
	Base       int // from which the file counts them
	RowNames   []string
	Blocks     []entries.Block
	Entries    int
	// Mirror makes each entry off the diagonal also stand for this multiple of itself on the
	// other side.
	Mirror float64
	// Imaginary says that Entry is being given imaginary parts, and Conjugate that Mirror
	// changes their sign. Such an entry is stored with the complement of its column.
	Imaginary, Conjugate, hasImaginary bool
	// Valued says that an entry is neither 0 nor 1, and Pattern that the file gives none a value.
	Valued, Pattern bool
	Zeros           int // that a sparse file lists
}

// A Network has a say in the reading of its matrix.
type Network interface {
	// Admit judges the shape, and Signed an entry that is negative or has a negative image.
	Admit(rows, cols int) error
	Signed(i, j int32, v float64) error
	// ListsEdges reads a dense array itself, if that is a list of edges.
	ListsEdges(a *Array, rows, cols int, byColumns bool) (bool, error)
}

// A Format is a way to write a matrix.
type Format struct {
	Name   string
	Binary bool // It is read from the File, and not the Text.
	Is     func(*Source) (bool, error)
	Read   func(*Source) error
}

// Shared returns the formats that may hold a network too.
func Shared() (npz, npy, mat, mtx Format) {
	return Format{"npz", true, isNPZ, readNPZ}, Format{"npy", true, isNPY, readNPY}, Format{"mat", true, isMAT, readMAT},
		Format{"mtx", false, isMatrixMarket, readMatrixMarket}
}

// ReadMatrix reads a file of any format, and returns the name of that.
func (p *Source) ReadMatrix() (name string, err error) {
	npz, npy, mat, mtx := Shared()
	for _, f := range []Format{
		npz, npy, mat, {"petsc", true, isPETSc, readPETSc}, mtx, {"hb", false, isBoeing, readBoeing},
		{"", false, refuseForeign, nil}, {"libsvm", false, isSVM, readSVM},
	} {
		if !f.Binary && p.Text == nil {
			if err := p.OpenText(p.File.Stream); err != nil {
				return "", err
			}
		}
		if is, err := f.Is(p); err != nil {
			return "", err
		} else if is {
			return f.Name, f.Read(p)
		}
	}
	return readTable(p)
}

// OpenText starts to read s as the text of the file.
func (p *Source) OpenText(s *text.Stream) (err error) {
	if p.Text, err = text.NewReader(s, p.Encoding); err != nil {
		return err
	}
	head := p.Text.Head
	body := text.Body(head)
	p.Start, p.Body = head[:min(len(head), markSpan)], text.Trim(body[:min(len(body), markSpan)])
	p.Extension, p.sample = container.Extension(p.File.Name), nil
	return nil
}

// Sample returns the first rows of the text as a table.
func (p *Source) Sample() *table.Sample {
	if p.sample == nil {
		const cellBytes = 28 // for each byte of the text, while its columns are judged
		head := p.Text.Head
		if p.Sampled = cellBytes * float64(min(len(head), 1<<20)); p.Memory.Charge(p.Sampled) != nil {
			head = nil // see text.Allowance
		}
		p.sample = table.Sniff(head, p.Text.Whole, cmp.Or(p.File.Sep, p.Table.Sep), table.Merit)
	}
	return p.sample
}

// Shape sets the size of the matrix, before or after its entries.
func (p *Source) Shape(rows, cols int) error {
	switch p.Rows, p.Cols = rows, cols; {
	case rows != cols && p.Mirror != 0:
		return text.Malformed("the matrix is %d by %d, not square", rows, cols)
	case max(rows, cols) > maxSize:
		return ErrTooManyNodes
	case p.Network != nil:
		return p.Network.Admit(rows, cols)
	}
	return nil
}

// Entry adds an entry, counted from 0. One that is 0 is no edge even if weights were not asked for.
func (p *Source) Entry(i, j int32, v float64) error {
	switch {
	case v == 0:
		return nil
	case !space.Finite(v):
		return text.Malformed("the entry at (%d, %d) is %v, not a finite number", int(i)+p.Base, int(j)+p.Base, v)
	case p.Weighted && p.Network != nil && (v < 0 || p.Mirror < 0):
		return p.Network.Signed(i, j, v)
	}
	if p.Valued = p.Valued || v != 1; p.Imaginary {
		j, p.hasImaginary = ^j, true
	}
	p.Add(i, j, v)
	return nil
}

// Add appends an edge. Its weight counts only if weights were asked for.
func (p *Source) Add(u, v int32, w float64) {
	p.Blocks = p.Append(p.Blocks, u, v, w)
	p.Entries++
}

// Append is Add for any blocks. If the allowance refuses the room, the read is about to end.
func (p *Source) Append(blocks []entries.Block, u, v int32, w float64) []entries.Block {
	if n := len(blocks); n == 0 || len(blocks[n-1].From) == cap(blocks[n-1].From) {
		size, bytes := min(64<<min(n, 16), entries.BlockEdges), 8.0 // a small file gets small blocks
		if blocks = append(blocks, entries.Block{From: make([]int32, 0, size), To: make([]int32, 0, size)}); p.Weighted {
			blocks[n].Weight, bytes = make([]float64, 0, size), 16
		}
		_ = p.Memory.Charge(bytes * float64(size)) // see text.Allowance
	}
	b := &blocks[len(blocks)-1]
	if b.From, b.To = append(b.From, u), append(b.To, v); p.Weighted {
		b.Weight = append(b.Weight, w)
	}
	return blocks
}

// Reorder puts the columns in the order of the rows if they have the same names, and reports
// whether they do.
func (p *Source) Reorder(rows, cols []string) bool {
	if len(cols) != len(rows) || table.Overlap(rows, cols) != len(rows) || rows == nil {
		return false
	}
	place := make(map[string]int32, len(rows))
	for i, name := range rows {
		place[name] = int32(i)
	}
	for _, b := range p.Blocks {
		for e, j := range b.To {
			b.To[e] = place[cols[j]]
		}
	}
	return true
}

// admitComplex refuses a complex matrix, of which what is said, unless that was asked for.
func (p *Source) admitComplex(what string) error {
	if p.Complex {
		return nil
	}
	return text.Errorf(text.ErrUnsupported, "%s; complex matrices are read only for the eigenvalues of a Hermitian one", what)
}

// BadEntry returns the error for a cell; why completes a sentence about it.
func BadEntry(i, j int, cell []byte, why error) error {
	return text.Malformed("the entry %s at (%d, %d) %v", text.Quote(cell), i, j, why)
}
