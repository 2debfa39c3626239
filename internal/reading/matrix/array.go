package matrix

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// maxFreeZeros is the most zeros in a dense array that do not count against the
// limit on expansion: enough for 10⁴ by 10⁴, and a second or two of work.
const maxFreeZeros = 100_000_000

// An Array is a run of binary numbers that is being read. It takes memory only
// as they arrive, whatever its header claims.
type Array struct {
	in     io.Reader
	what   string // for messages
	order  binary.ByteOrder
	kind   byte // NumPy's letter: b, i, u or f
	size   int  // bytes in a number
	length int64
	// If imaginary is not nil, each number has two parts of that size, and it is set for the second.
	imaginary *bool
}

// Each calls f with every number, or each part of it, and its place.
func (a *Array) Each(f func(k int64, v float64) error) error {
	length := a.length
	if whole := f; a.imaginary != nil {
		length, f = 2*length, func(k int64, v float64) error {
			*a.imaginary = k%2 == 1
			return whole(k/2, v)
		}
	}
	buffer := make([]byte, min(length, 1<<13)*int64(a.size))
	for k := int64(0); k < length; {
		run := buffer[:min(int64(len(buffer)), (length-k)*int64(a.size))]
		if _, err := io.ReadFull(a.in, run); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return text.Malformed("%s ends before the %d numbers that it declares; it is cut short", a.what, a.length)
		} else if err != nil {
			return err
		}
		for ; len(run) > 0; run, k = run[a.size:], k+1 {
			if err := f(k, a.number(run)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *Array) number(b []byte) float64 {
	var word uint64
	switch a.size {
	case 1:
		word = uint64(b[0])
	case 2:
		word = uint64(a.order.Uint16(b))
	case 4:
		word = uint64(a.order.Uint32(b))
	default:
		word = a.order.Uint64(b)
	}
	switch spare := 64 - 8*a.size; {
	case a.kind == 'i':
		return float64(int64(word<<spare) >> spare)
	case a.kind != 'f':
		return float64(word)
	case a.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return math.Float64frombits(word)
}

// Exact reports whether v, a number of a, is the one that was stored.
func (a *Array) Exact(v float64) bool { return a.kind == 'f' || math.Abs(v) < 1<<53 }

// collect returns the numbers, which must be whole and from low to high.
func collect[T int32 | int](allowance *text.Allowance, a *Array, low, high int64) (all []T, err error) {
	err = a.Each(func(_ int64, v float64) (err error) {
		if v != math.Trunc(v) || v < float64(low) || v > float64(high) {
			return text.Malformed("%s has %v, want whole numbers from %d to %d", a.what, v, low, high)
		}
		if all, err = text.Grow(allowance, all, a.length); err == nil {
			all = append(all, T(v))
		}
		return err
	})
	return all, err
}

// readDense reads an array of rows × cols numbers, by columns or by rows, from the
// stream s.
func (p *Source) readDense(a *Array, s *text.Stream, rows, cols int, byColumns bool) error {
	place := func(k int64) (i, j int) {
		if byColumns {
			return int(k % int64(rows)), int(k / int64(rows))
		}
		return int(k / int64(cols)), int(k % int64(cols))
	}
	if p.Network != nil {
		if is, err := p.Network.ListsEdges(a, rows, cols, byColumns); is {
			return err
		}
	}
	if err := cmp.Or(p.Shape(rows, cols), p.checkUnlisted(a.length)); err != nil {
		return err
	}
	return a.Each(func(k int64, v float64) error {
		if v == 0 {
			s.Zeros = min(s.Zeros+int64(a.size), maxFreeZeros*int64(a.size))
			return nil
		}
		i, j := place(k)
		return p.Entry(int32(i), int32(j), v)
	})
}

// readCompressed reads the values of a matrix in compressed rows, or columns if
// transposed. Each stored index stands for a block of high × wide values.
func (p *Source) readCompressed(values *Array, starts []int, index []int32, high, wide int, transposed bool) error {
	last, block := len(starts)-1, int64(high)*int64(wide)
	if last < 0 || starts[0] != 0 || !slices.IsSorted(starts) || starts[last] > len(index) || int64(starts[last]) > values.length/block {
		return text.Malformed("the index pointers of the sparse matrix do not fit its %d indices and %d values", len(index), values.length)
	}
	line := 0
	if err := p.checkUnlisted(values.length); err != nil {
		return err
	}
	return values.Each(func(k int64, v float64) error {
		stored, within := int(k/block), int(k%block)
		if stored >= starts[last] {
			return nil // room to spare
		}
		for starts[line+1] <= stored {
			line++
		}
		i, j := int32(line*high+within/wide), index[stored]*int32(wide)+int32(within%wide)
		if transposed {
			i, j = j, i
		}
		return p.Entry(i, j, v)
	})
}
