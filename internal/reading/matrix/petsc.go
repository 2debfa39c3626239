package matrix

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// An object in PETSc's binary format starts with its class, in an integer of 4 or 8 bytes.
const petscMatrix, petscVector = "\x00\x12\x7b\x50", "\x00\x12\x7b\x4e"

// petscClass returns the class at the start of head, and the size of an integer, or 0.
func petscClass(head []byte) (class string, size int) {
	for size := 4; size <= 8 && len(head) >= size; size += 4 {
		if class = string(head[size-4 : size]); (class == petscMatrix || class == petscVector) && len(bytes.Trim(head[:size-4], "\x00")) == 0 {
			return class, size
		}
	}
	return "", 0
}

func isPETSc(p *Source) (bool, error) {
	_, size := petscClass(p.File.Signature())
	return size > 0, nil
}

// readPETSc reads the first object of a file: a vector, or the sizes of a matrix, the length of each
// row, the columns and the values. A dense matrix gives −1 for its entries, and has only values.
func readPETSc(p *Source) error {
	class, size := petscClass(p.File.Signature())
	array := func(kind byte, size int, length int) *Array {
		return &Array{p.File.Stream, "the PETSc matrix", binary.BigEndian, kind, size, int64(length), nil}
	}
	h, err := collect[int](p.Memory, array('i', size, map[string]int{petscMatrix: 4, petscVector: 2}[class]), -1, min(MaxEntries, math.MaxInt))
	if err != nil {
		return err
	} else if h = append(h, 1, -1); min(h[1], h[2]) < 0 || float64(h[1])*float64(h[2]) > float64(MaxEntries) && h[3] < 0 {
		return text.Malformed("the PETSc matrix declares the size %d by %d", h[1], h[2])
	} else if err := p.Shape(h[1], h[2]); err != nil {
		return err
	}
	if p.Base = 0; h[3] < 0 {
		err = p.readDense(array('f', 8, p.Rows*p.Cols), p.File.Stream, p.Rows, p.Cols, false)
	} else {
		err = p.readPETScRows(array('i', size, p.Rows), array('i', size, h[3]), array('f', 8, h[3]))
	}
	if err != nil {
		return err
	}
	if _, next := petscClass(p.File.Signature()); next > 0 {
		p.Notice("only the first object in the PETSc file is read")
	} else if len(p.File.Signature()) > 0 {
		return text.Errorf(text.ErrUnsupported, "the PETSc matrix is followed by other data; if it is complex, view it with the format ascii_matrixmarket")
	}
	_, err = io.Copy(io.Discard, p.File.Stream) // to the checksum of any compression
	return err
}

func (p *Source) readPETScRows(lengths, columns, values *Array) error {
	starts, err := collect[int](p.Memory, lengths, 0, int64(p.Cols))
	if err != nil {
		return err
	}
	starts = append([]int{0}, starts...)
	for i := range p.Rows {
		starts[i+1] += starts[i]
	}
	if int64(starts[p.Rows]) != values.length {
		return text.Malformed("the rows of the PETSc matrix have %d entries, and it declares %d", starts[p.Rows], values.length)
	}
	index, err := collect[int32](p.Memory, columns, 0, int64(p.Cols-1))
	if err != nil {
		return err
	}
	return p.readCompressed(values, starts, index, 1, 1, false)
}
