package format

import (
	"bytes"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/score/netfile/internal/edges"
	"github.com/scorekernel/scorekernel/score/netfile/internal/table"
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
	p.Memory.Account.Drop(p.sampled * 3 / 4)
	r := edges.NewReader(l, p.Memory)
	if err := r.Read(p.Text, p.Threads); err != nil {
		return err
	}
	return r.Finish(p.Draft, comm.Group{})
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
