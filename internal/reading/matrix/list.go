package matrix

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/table"
)

func isIndex(v float64) bool { return v >= 0 && v < maxSize && v == math.Trunc(v) }

// A span is the highest row and column of some entries, and the number from which they count.
type span struct{ rows, cols, base int }

func spanOf(values []float64, width int) span {
	s := span{base: 1}
	for e := range slices.Chunk(values, width) {
		s = span{max(s.rows, int(e[0])), max(s.cols, int(e[1])), min(s.base, int(e[0]), int(e[1]))}
	}
	return s
}

// startsWithSize reports whether the first of some triples is Matrix Market's size line for the rest.
func startsWithSize(values []float64) bool {
	return len(values) > 9 && values[2] == float64(len(values)/3-1) && couldBeSize(values)
}

func couldBeSize(values []float64) bool {
	rest := spanOf(values[3:], 3)
	return int(values[0]) > rest.rows-rest.base && int(values[1]) > rest.cols-rest.base && isIndex(values[2])
}

// enterList adds the entries of a table whose rows have a row, a column and any value.
func (p *Source) enterList(g *table.Grid, values []float64) error {
	size := g.Size
	switch {
	case g.Columns > 3:
		p.Notice("the numbers after the third in a row are left out")
	case g.Columns == 2 || size != nil:
	case startsWithSize(values):
		p.Notice("the first row is taken as the size of the matrix")
		size, values = []int{int(values[0]), int(values[1])}, values[3:]
	case len(values) > 3*table.FewRows && couldBeSize(values) && 6*values[2] > float64(len(values)):
		p.Doubt("the first row is taken as an entry; if it gives the size, the file does not have the %v entries that it declares", values[2])
	}
	s := spanOf(values, g.Columns)
	p.Notice("the table is taken as a list of entries, counted from %d; pass --layout dense if it holds the rows of the matrix", s.base)
	p.Base, p.Rows, p.Cols = s.base, s.rows+1-s.base, s.cols+1-s.base
	if size != nil {
		p.Rows, p.Cols = max(p.Rows, size[0]), max(p.Cols, size[1])
	}
	for e := range slices.Chunk(values, g.Columns) {
		entry := [3]float64{2: 1}
		copy(entry[:], e)
		_ = p.Entry(int32(e[0])-int32(s.base), int32(e[1])-int32(s.base), entry[2]) // which is finite, and no weight
	}
	return p.checkUnlisted(int64(p.Entries))
}
