package matrix

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 1 << 16
)

var (
	npyType  = regexp.MustCompile(`'descr':\s*(?:'([<>|=]?)(\w)(\d*)[^']*'|\[)`)
	npyOrder = regexp.MustCompile(`'fortran_order':\s*True`)
	npyShape = regexp.MustCompile(`'shape':\s*\(([\d\s,L]*)\)`)
)

// An npy is a NumPy array whose header has been read.
type npy struct {
	Array
	shape     []int
	byColumns bool
}

func isNPY(p *Source) (bool, error) {
	return bytes.HasPrefix(p.File.Signature(), []byte(npyMagic)), nil
}

func readNPY(p *Source) error {
	a, err := openNPY(p.File.Stream, "the NumPy array")
	if err == nil {
		err = p.checkValues(a)
	}
	if err != nil {
		return err
	}
	if p.Base = 0; len(a.shape) == 1 && p.Network == nil {
		a.shape = append(a.shape, 1)
	}
	if len(a.shape) != 2 {
		return text.Errorf(text.ErrUnsupported, "the NumPy array has %s, want 2", text.Count(len(a.shape), "dimension", "dimensions"))
	}
	if err := p.readDense(&a.Array, p.File.Stream, a.shape[0], a.shape[1], a.byColumns); err != nil {
		return err
	}
	return a.checkEnd()
}

func openNPY(s *text.Stream, what string) (*npy, error) {
	head := s.Numbers().Signature()
	if len(head) < 12 || !bytes.HasPrefix(head, []byte(npyMagic)) {
		return nil, text.Malformed("%s has no header; it is cut short or damaged", what)
	}
	start, size := 10, int64(binary.LittleEndian.Uint16(head[8:]))
	if version := head[len(npyMagic)]; version > 1 {
		start, size = 12, int64(binary.LittleEndian.Uint32(head[8:]))
	}
	if size > maxNPYHeader {
		return nil, text.Errorf(text.ErrLimit, "the header of %s is longer than the limit of %d bytes", what, maxNPYHeader)
	}
	header := make([]byte, start+int(size))
	if _, err := io.ReadFull(s, header); err != nil {
		return nil, s.Explain("NumPy", err)
	}
	descr, shape := npyType.FindSubmatch(header), npyShape.FindSubmatch(header)
	switch {
	case descr == nil || shape == nil:
		return nil, text.Malformed("the header of %s gives no type or shape", what)
	case descr[2] == nil:
		return nil, text.Errorf(text.ErrUnsupported, "%s has records; save a plain array of numbers", what)
	case descr[2][0] == 'O':
		return nil, text.Errorf(text.ErrUnsupported, "%s holds Python objects, which only running a pickle could read; "+
			"save numbers, or a sparse matrix with scipy.sparse.save_npz", what)
	}
	width, _ := text.Whole(descr[3])
	a := &npy{Array: Array{s, what, binary.LittleEndian, descr[2][0], int(min(width, 1<<20)), 1, nil}, byColumns: npyOrder.Match(header)}
	if string(descr[1]) == ">" {
		a.order = binary.BigEndian
	}
	for _, field := range bytes.FieldsFunc(shape[1], func(c rune) bool { return !unicode.IsDigit(c) }) {
		n, _ := text.Whole(field)
		if n > MaxEntries || float64(n)*float64(a.length) > float64(MaxEntries) {
			return nil, text.Errorf(text.ErrLimit, "%s declares the shape (%.80s), over the limit of %d numbers", what, bytes.Join(bytes.Fields(shape[1]), nil), MaxEntries)
		}
		a.shape, a.length = append(a.shape, int(n)), a.length*n
	}
	return a, nil
}

// checkValues is checkNumbers for the entries of a matrix, which may be complex.
func (p *Source) checkValues(a *npy) error {
	if a.kind != 'c' {
		return a.checkNumbers()
	} else if err := p.admitComplex(fmt.Sprintf("%s has the complex type c%d", a.what, a.size)); err != nil {
		return err
	} else if a.size != 8 && a.size != 16 {
		return text.Errorf(text.ErrUnsupported, "%s has the type c%d; convert it with astype(complex)", a.what, a.size)
	}
	a.kind, a.size, a.imaginary = 'f', a.size/2, &p.Imaginary
	return nil
}

func (a *npy) checkNumbers() error {
	if strings.IndexByte("biuf", a.kind) < 0 || !slices.Contains([]int{1, 2, 4, 8}, a.size) || a.kind == 'f' && a.size < 4 {
		return text.Errorf(text.ErrUnsupported, "%s has the type %c%d, not real numbers of a usual size; convert it with astype(float)", a.what, a.kind, a.size)
	}
	return nil
}

// checkEnd reads to the end of the array's file, which tests any checksum.
func (a *npy) checkEnd() error {
	n, err := io.CopyN(io.Discard, a.in, 1)
	if n > 0 {
		return text.Malformed("%s goes on after the %d numbers that it declares; save one array to a file", a.what, a.length)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
