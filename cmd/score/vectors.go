package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
)

// vectors is a dense result with a vector in each column.
type vectors struct {
	m *mat.Dense
	// column heads the columns of a CSV file, as in vector_1.
	column string
	// name, if not nil, appends the CSV cell that names row i.
	name func(line []byte, i int) []byte
}

// nameColumn heads the names of the rows.
const nameColumn = "node"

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

func (v *vectors) writeCSV(w io.Writer) error {
	rows, cols := v.m.Dims()
	var head []string
	if v.name != nil {
		head = append(head, nameColumn)
	}
	for j := range cols {
		head = append(head, fmt.Sprint(v.column, "_", j+1))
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
	rows, cols := v.m.Dims()
	head := "%%MatrixMarket matrix array real general\n" + when(v.column == unconverged, "%% %s\n", unconverged) + fmt.Sprintln(rows, cols)
	return lines(w, head, rows*cols, func(text []byte, i int) []byte {
		return append(strconv.AppendFloat(text, v.m.At(i%rows, i/rows), 'g', -1, 64), '\n')
	})
}

// writeNumPy writes version 1.0 of the format, whose data start at a multiple of
// 64 bytes. 128 hold the header of any matrix.
func (v *vectors) writeNumPy(w io.Writer) error {
	const magic, start = "\x93NUMPY\x01\x00", 128
	const length = start - len(magic) - 2
	rows, cols := v.m.Dims()
	head := fmt.Appendf(binary.LittleEndian.AppendUint16([]byte(magic), uint16(length)), "%-*s\n", length-1,
		fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }%s", rows, cols, when(v.column == unconverged, " # %s", unconverged)))
	return lines(w, string(head), rows, func(data []byte, i int) []byte {
		for _, x := range v.m.RawRowView(i) {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		return data
	})
}
