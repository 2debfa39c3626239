package matrix

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	matHeader    = 128
	maxVariables = 1 << 12 // with the fields of structs
	maxStructs   = 8       // within one another
)

// The types of element and classes of array in a level 5 MAT-file that matter here.
const (
	miMatrix, miCompressed = 14, 15

	mxStruct, mxSparse, mxUint64 = 2, 5, 15
	mxComplex, mxLogical         = 0x800, 0x200
)

// matNumbers gives NumPy's letter and the size for each numeric type of element.
var matNumbers = map[uint32]struct {
	kind byte
	size int
}{1: {'i', 1}, 2: {'u', 1}, 3: {'i', 2}, 4: {'u', 2}, 5: {'i', 4}, 6: {'u', 4}, 7: {'f', 4}, 9: {'f', 8}, 12: {'i', 8}, 13: {'u', 8}}

// A variable is a matrix in a MAT-file whose header has been read.
type variable struct {
	name       string // with those of the structs that hold it
	flags      uint32
	rows, cols int
	body       *elements
	stream     *text.Stream
}

func (v *variable) sparse() bool { return v.flags&0xff == mxSparse }

// rank rates a variable as the matrix that the file is about. SuiteSparse and
// Facebook100 call theirs A.
func (v *variable) rank() (rank int) {
	if min(v.rows, v.cols) < 2 {
		return 0
	}
	for _, likely := range []bool{v.name == "A" || v.name == "Problem.A", v.rows == v.cols, v.sparse()} {
		if rank *= 2; likely {
			rank++
		}
	}
	return 1 + rank
}

func isMAT(p *Source) (bool, error) {
	head := p.File.Signature()
	if bytes.HasPrefix(head, []byte("MATLAB 7.3 MAT-file")) {
		return false, text.Errorf(text.ErrUnsupported, "this is a MATLAB 7.3 file, which is HDF5; save it again with save(FILE, 'A', '-v7')")
	}
	return bytes.HasPrefix(head, []byte("MATLAB 5.0 MAT-file")), nil
}

// readMAT walks the file twice: for the variables, and up to the chosen one.
func readMAT(p *Source) error {
	file, err := p.File.Random()
	if err != nil {
		return err
	}
	var names []string
	var ranks []int
	err = walkMAT(p.File.Stream, file, func(v *variable) error {
		if names, ranks = append(names, v.name), append(ranks, v.rank()); len(names) > maxVariables {
			return text.Errorf(text.ErrLimit, "the MATLAB file has more matrices than the limit of %d", maxVariables)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(ranks) == 1 && p.Network == nil { // even a vector
		ranks[0] = 1
	}
	chosen, err := p.File.Choose("matrix", names, func(k int) int { return ranks[k] })
	if err != nil {
		return err
	}
	done := text.Malformed("the matrix has been read") // it ends the walk, and goes no further
	err = walkMAT(p.File.Stream, file, func(v *variable) error {
		if chosen--; chosen >= 0 {
			return nil
		}
		if err := p.readVariable(v); err != nil {
			return err
		}
		_, err := io.Copy(io.Discard, v.stream) // to the checksum
		return cmp.Or(err, done)
	})
	if errors.Is(err, done) {
		return nil
	}
	return err
}

func (p *Source) readVariable(v *variable) error {
	// The imaginary parts follow the real ones, in an array of their own.
	eachPart := func(read func(*Array) error) error {
		for part := 0; part == 0 || part == 1 && v.flags&mxComplex != 0; part++ {
			values, err := v.body.numbers()
			if p.Imaginary = part == 1; err == nil {
				err = read(values)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	if v.flags&mxComplex != 0 && !p.Complex {
		return p.admitComplex("the matrix " + text.Quote(v.name) + " is complex")
	}
	if !v.sparse() {
		return eachPart(func(values *Array) error {
			if values.length != int64(v.rows)*int64(v.cols) {
				return text.Malformed("the matrix %s declares %d by %d numbers but holds %d", text.Quote(v.name), v.rows, v.cols, values.length)
			}
			return p.readDense(values, v.stream, v.rows, v.cols, true)
		})
	}
	if err := p.Shape(v.rows, v.cols); err != nil {
		return err
	}
	index, err := matWholes[int32](p.Memory, v.body, int64(max(v.rows-1, 0)))
	if err != nil {
		return err
	}
	starts, err := matWholes[int](p.Memory, v.body, int64(len(index)*min(v.rows, 1)))
	if err != nil {
		return err
	}
	if len(starts) != v.cols+1 {
		return text.Malformed("the matrix %s declares %d columns but holds %d", text.Quote(v.name), v.cols, len(starts)-1)
	}
	return eachPart(func(values *Array) error {
		// MATLAB stores a logical value in one byte, whatever type the tag gives.
		if size := v.body.current.N; v.flags&mxLogical != 0 && size < int64(starts[v.cols]*values.size) {
			values.kind, values.size, values.length = 'u', 1, size
		}
		return p.readCompressed(values, starts, index, 1, 1, true)
	})
}
