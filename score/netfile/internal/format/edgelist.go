package format

import (
	"bytes"
	"math"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/edges"
)

// LayOut returns the layout of an edge list.
func (p *Input) LayOut() (*table.Layout, error) {
	if len(p.Sample().Rows) == 0 {
		return nil, p.Text.NoRows()
	}
	return table.LayOut(p.Sample(), p.Table, &p.Notes)
}

func readEdgeList(p *Input) error {
	l, err := p.LayOut()
	if err != nil {
		return err
	}
	return p.readRows(l)
}

func (p *Input) readRows(l *table.Layout) error {
	p.Text.Skip(l.Start)
	p.Memory.Account.Drop(p.Sampled * 3 / 4)
	r := edges.NewReader(l, p.Memory)
	if err := r.Read(p.Text, p.Threads); err != nil {
		return err
	}
	return r.Finish(p.Draft, comm.Group{})
}

// ListsEdges is that of matrix.Network. An array that is two or three wide or high does.
func (p *Input) ListsEdges(a *matrix.Array, rows, cols int, byColumns bool) (bool, error) {
	if narrow := min(rows, cols); p.asked != EdgeList && (p.asked == adjacencyTable || rows == cols || narrow < 2 || narrow > 3) {
		return false, nil
	}
	p.listed = true
	return true, p.readDenseEdges(a, rows, cols, byColumns)
}

func (p *Input) readDenseEdges(a *matrix.Array, rows, cols int, byColumns bool) error {
	var values []float64
	err := a.Each(func(_ int64, v float64) (err error) {
		if values, err = text.Grow(p.Memory, values, int64(rows)*int64(cols)); err != nil {
			return err
		}
		if values = append(values, v); !a.Exact(v) {
			return text.Errorf(text.ErrLimit, "a node's number is over the limit of 2⁵³ for a binary array; export the edges as CSV")
		}
		return nil
	})
	if err != nil {
		return err
	}
	along := "row"
	if rows < cols && rows <= 3 {
		rows, cols, byColumns, along = cols, rows, !byColumns, "column"
	}
	if len(values) == 0 {
		return text.Malformed("the array is empty")
	}
	p.Notice("each %s of the array is taken as an edge; pass --format adjacency --two-mode if it is a matrix", along)
	p.Table.Header, p.Table.NoHeader = false, true
	return p.readColumns(rows, cols, func(line []byte, i, j int) []byte {
		k := i*cols + j
		if byColumns {
			k = j*rows + i
		}
		if v := values[k]; v == math.Trunc(v) && math.Abs(v) < 1<<53 {
			return strconv.AppendInt(line, int64(v), 10)
		}
		return strconv.AppendFloat(line, values[k], 'g', -1, 64)
	})
}

// readColumns reads an edge list that the file holds in another form: so many
// rows, whose cells appendCell writes.
func (p *Input) readColumns(rows, cols int, appendCell func(line []byte, i, j int) []byte) error {
	s := p.File.Part(p.Format, &tableText{rows: rows, cols: cols, appendCell: appendCell})
	p.File.Sep, p.Encoding = '\t', ""
	if err := p.OpenText(s); err != nil {
		return err
	}
	return readEdgeList(p)
}

// A tableText writes out a table, a row at a time.
type tableText struct {
	rows, cols, next int
	appendCell       func(line []byte, i, j int) []byte
	out              bytes.Buffer
}

func (t *tableText) Read(p []byte) (int, error) {
	for ; t.out.Len() < len(p) && t.next < t.rows; t.next++ {
		line := t.out.AvailableBuffer()
		for j := range t.cols {
			line = append(t.appendCell(line, t.next, j), '\t')
		}
		line[len(line)-1] = '\n'
		t.out.Write(line)
	}
	return t.out.Read(p)
}
