package format

import (
	"bytes"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// isEdgeIndex tests for an edge list on its side, as PyTorch Geometric holds one:
// a row of sources above a row of targets, and perhaps one of weights.
func isEdgeIndex(p *Input) (bool, error) {
	return !p.TwoMode && !p.namesColumns() && table.LayOutTransposed(p.Sample()).Likely, nil
}

func readEdgeIndex(p *Input) error {
	var rows [][]string
	t := table.LayOutTransposed(p.Sample())
	table.NoteTitles(p.Sample().Rows, t.Titles, &p.Notes)
	p.Text.Skip(t.Start)
	err := p.Text.EachRow(p.Sample().Dialect, func(cells [][]byte) error {
		if cells = cells[t.Named:]; len(cells) == 0 || len(rows) == 3 || len(rows) > 0 && len(cells) != len(rows[0]) {
			return text.Malformed("want a row of sources, a row of targets and perhaps a row of weights, all of one length")
		}
		if err := p.Memory.Charge(24 * float64(len(cells))); err != nil {
			return err
		}
		row := make([]string, len(cells))
		for k, cell := range cells {
			row[k] = string(cell)
			if bytes.ContainsAny(cell, "\t\n\"") {
				row[k] = `"` + strings.ReplaceAll(row[k], `"`, `""`) + `"`
			}
		}
		rows = append(rows, row)
		return nil
	})
	if err != nil {
		return err
	}
	if len(rows) < 2 {
		return text.Malformed("want a row of sources above a row of targets")
	}
	p.Notice("each column is taken as an edge, from the first row to the second")
	p.Table.NoHeader = !p.Table.Header && text.IsNumber(rows[0][0])
	return p.readColumns(len(rows[0]), len(rows), func(line []byte, i, j int) []byte { return append(line, rows[j][i]...) })
}
