package matrix

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/klauspost/compress/zlib"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// walkMAT calls visit with each numeric matrix.
func walkMAT(s *text.Stream, file *io.SectionReader, visit func(*variable) error) error {
	var header [matHeader]byte
	if _, err := file.ReadAt(header[:], 0); err != nil {
		return s.Explain("MATLAB", err)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(header[126:]) == "MI" {
		order = binary.BigEndian
	}
	for at := int64(matHeader); at < file.Size(); {
		var tag [8]byte
		_, err := file.ReadAt(tag[:], at)
		kind, size := order.Uint32(tag[:]), int64(order.Uint32(tag[4:]))
		if err == nil && at+8+size > file.Size() {
			err = io.ErrUnexpectedEOF
		}
		var r io.Reader = io.NewSectionReader(file, at, 8+size)
		if err == nil && kind == miCompressed {
			r, err = zlib.NewReader(io.NewSectionReader(file, at+8, size))
		}
		if err != nil {
			return s.Explain("MATLAB", err)
		}
		part := s.Part("MATLAB", r).Numbers()
		if err := (&elements{in: part, order: order}).walk("", 0, part, visit); err != nil {
			return s.Explain("MATLAB", err)
		}
		at += 8 + size
	}
	return nil
}

// elements reads a run of tagged elements.
type elements struct {
	in      io.Reader
	order   binary.ByteOrder
	current io.LimitedReader
	padding int64
}

// next passes over the rest of the current element, and opens the next.
func (e *elements) next() (kind uint32, data *io.LimitedReader, err error) {
	var tag [8]byte
	if _, err = io.CopyN(io.Discard, e.in, e.current.N+e.padding); err == nil {
		_, err = io.ReadFull(e.in, tag[:4])
	}
	kind = e.order.Uint32(tag[:])
	size, unit := int64(kind>>16), int64(4) // a small element has its size beside its type
	if err == nil && size == 0 {
		_, err = io.ReadFull(e.in, tag[4:])
		size, unit = int64(e.order.Uint32(tag[4:])), 8
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = text.Malformed("a MATLAB array ends before its parts do; it is cut short or damaged")
	}
	e.current, e.padding = io.LimitedReader{R: e.in, N: size}, -size&(unit-1)
	return kind & 0xffff, &e.current, err
}

// numbers opens the next element as an array.
func (e *elements) numbers() (*Array, error) {
	kind, data, err := e.next()
	number, ok := matNumbers[kind]
	if err != nil || !ok {
		return nil, cmp.Or(err, text.Malformed("a MATLAB array has data of type %d where numbers should be", kind))
	}
	return &Array{data, "the MATLAB array", e.order, number.kind, number.size, data.N / int64(number.size), nil}, nil
}

// matWholes returns the next element, whose numbers must be from 0 to high.
func matWholes[T int32 | int](allowance *text.Allowance, e *elements, high int64) ([]T, error) {
	a, err := e.numbers()
	if err != nil {
		return nil, err
	}
	return collect[T](allowance, a, 0, high)
}

// text returns the next element as bytes, of which a name or those of all fields need few.
func (e *elements) text() ([]byte, error) {
	_, data, err := e.next()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(data, 64*maxVariables))
}

// walk visits the next element if it is a numeric matrix, or else its fields.
func (e *elements) walk(name string, depth int, s *text.Stream, visit func(*variable) error) error {
	kind, data, err := e.next()
	if err != nil || kind != miMatrix || data.N == 0 {
		return err
	}
	body := &elements{in: data, order: e.order}
	flags, err := matWholes[int](s.Allowance(), body, math.MaxUint32)
	if err != nil || len(flags) == 0 {
		return err
	}
	class := flags[0] & 0xff
	if class != mxStruct && (class < mxSparse || class > mxUint64) {
		return nil
	}
	dims, err := matWholes[int](s.Allowance(), body, math.MaxInt32)
	if err != nil {
		return err
	}
	own, err := body.text()
	if name += string(own); err != nil || len(dims) != 2 || name == "" { // MATLAB's own data has no name
		return err
	}
	if class != mxStruct {
		return visit(&variable{name, uint32(flags[0]), dims[0], dims[1], body, s})
	}
	width, err := matWholes[int](s.Allowance(), body, math.MaxInt32)
	if err != nil || len(width) != 1 || width[0] == 0 || dims[0]*dims[1] != 1 || depth == maxStructs {
		return err
	}
	fields, err := body.text()
	for ; err == nil && len(fields) >= width[0]; fields = fields[width[0]:] {
		field, _, _ := bytes.Cut(fields[:min(width[0], 64)], []byte{0})
		err = body.walk(name[:min(len(name), 256)]+"."+string(field), depth+1, s, visit)
	}
	return err
}
