package main

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
)

// vectors is a dense result with a vector in each column.
type vectors struct {
	m *mat.Dense // nil if there is no vector
	// length is that of a vector, in case there is none.
	length int
	// complex says that m has two columns for each vector: its real and its imaginary part.
	complex bool
	// column heads the columns of a CSV file, as in vector_1.
	column string
	// name, if not nil, appends the CSV cell that names row i.
	name func(line []byte, i int) []byte
}

// nameColumn heads the names of the rows.
const nameColumn = "node"

// imaginarySuffix ends the header of a column of imaginary parts.
const imaginarySuffix = "_im"

// unconverged is the column of a checkpoint. Formats without one have it in a comment.
const unconverged = "unconverged"

var vectorFormats = map[string]func(*vectors, io.Writer) error{
	".csv": (*vectors).writeCSV, ".mtx": (*vectors).writeMatrixMarket, ".npy": (*vectors).writeNumPy,
}

// A vectorFile is the name of a file of vectors, which gives its format.
type vectorFile struct{ filename }

func (f *vectorFile) Set(s string) error {
	if format, _ := outfile.Suffixes(s); vectorFormats[format] == nil {
		return errors.New("want a file name that ends in .csv, .mtx or .npy")
	}
	return f.filename.Set(s)
}

// output returns the output that writes v, which is filled in later.
func (f *vectorFile) output(v *vectors) output {
	format, _ := outfile.Suffixes(f.String())
	return output{f.String(), func(w io.Writer) error { return vectorFormats[format](v, w) }}
}

// lines writes head, and then what line appends for each of n items.
func lines(w io.Writer, head string, n int, line func(text []byte, i int) []byte) error {
	_, err := io.WriteString(w, head)
	var text []byte
	for i := 0; i < n && err == nil; i++ {
		text = line(text[:0], i)
		_, err = w.Write(text)
	}
	return err
}

// dims returns the length and the number of the vectors.
func (v *vectors) dims() (rows, count int) {
	if v.m == nil {
		return v.length, 0
	} else if rows, count = v.m.Dims(); v.complex {
		count /= 2
	}
	return rows, count
}

// sideBySide returns complex vectors as the m of vectors, or nil if there are none.
func sideBySide(z *mat.CDense) *mat.Dense {
	if z == nil || z.IsEmpty() {
		return nil
	}
	raw := z.RawCMatrix()
	return mat.NewDense(raw.Rows, 2*raw.Cols, unsafe.Slice((*float64)(unsafe.Pointer(&raw.Data[0])), 2*len(raw.Data)))
}

func (v *vectors) writeCSV(w io.Writer) error {
	rows, cols := v.dims()
	if cols == 0 {
		return nil
	}
	var head []string
	if v.name != nil {
		head = append(head, nameColumn)
	}
	for j := range cols {
		if name := fmt.Sprint(v.column, "_", j+1); v.complex {
			head = append(head, name+"_re", name+imaginarySuffix)
		} else {
			head = append(head, name)
		}
	}
	return lines(w, strings.Join(head, ",")+"\n", rows, func(text []byte, i int) []byte {
		if v.name != nil {
			text = append(v.name(text, i), ',')
		}
		for _, x := range v.m.RawRowView(i) {
			text = append(strconv.AppendFloat(text, x, 'g', -1, 64), ',')
		}
		return append(text[:len(text)-1], '\n')
	})
}

// writeMatrixMarket writes the array format, which runs down the columns.
func (v *vectors) writeMatrixMarket(w io.Writer) error {
	rows, cols := v.dims()
	head := "%%MatrixMarket matrix array " + cmp.Or(when(v.complex, "complex"), "real") + " general\n" + when(v.column == unconverged, "%% %s\n", unconverged) + fmt.Sprintln(rows, cols)
	return lines(w, head, rows*cols, func(text []byte, i int) []byte {
		j := i / rows
		if v.complex {
			text, j = append(strconv.AppendFloat(text, v.m.At(i%rows, 2*j), 'g', -1, 64), ' '), 2*j+1
		}
		return append(strconv.AppendFloat(text, v.m.At(i%rows, j), 'g', -1, 64), '\n')
	})
}

// writeNumPy writes version 1.0 of the format, whose data start at a multiple of
// 64 bytes. 128 hold the header of any matrix.
func (v *vectors) writeNumPy(w io.Writer) error {
	const magic, start = "\x93NUMPY\x01\x00", 128
	const length = start - len(magic) - 2
	rows, cols := v.dims()
	head := fmt.Appendf(binary.LittleEndian.AppendUint16([]byte(magic), uint16(length)), "%-*s\n", length-1,
		fmt.Sprintf("{'descr': '<%s', 'fortran_order': False, 'shape': (%d, %d), }%s", cmp.Or(when(v.complex, "c16"), "f8"), rows, cols, when(v.column == unconverged, " # %s", unconverged)))
	return lines(w, string(head), rows*min(cols, 1), func(data []byte, i int) []byte {
		for _, x := range v.m.RawRowView(i) {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		return data
	})
}
