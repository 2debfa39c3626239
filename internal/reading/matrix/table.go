package matrix

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// foreign lists the text that would otherwise pass for a table of numbers, or be refused without a reason.
var foreign = []struct {
	mark *regexp.Regexp
	what string
}{
	{regexp.MustCompile(`^# Created by Octave|(?m)^# name: .*\n# type: `), "Octave's text format; save it again with save -v7"},
	{regexp.MustCompile(`^%?(Mat|Vec) Object:|^row 0: +\(`), "PETSc's text; write the matrix with -mat_view binary:FILE"},
	{regexp.MustCompile(`^\s*((-?\d+[, ] *[1-6][, ] *){2}-?\d\.\d{10,}[eE][-+]\d+\s+){3}`), "an Abaqus matrix by node and freedom; write it with *MATRIX OUTPUT, FORMAT=COORDINATE, and pass --triangle"},
	{regexp.MustCompile(`^\d+ \d+ \d+ \d+\r?\n(\d+ \d+ -?\d\.\d+e[-+]\d+\s+){2}`), "one rank's part of a hypre matrix; join the parts with tail -qn +2 NAME.0* >FILE"},
	{regexp.MustCompile(`(?is)^\s*(<(\?xml|graphml|gexf)|\*(vertices|network))|(^|\n)\s*graph\s*\[`), "a network, not a matrix; pass --adjacency"},
	{regexp.MustCompile(`^version https://git-lfs`), "a Git LFS pointer; fetch the file with git lfs pull"},
}

func refuseForeign(p *Source) (bool, error) {
	for _, f := range foreign {
		if p.Table.Layout == "" && f.mark.Match(p.Start) {
			return false, text.Errorf(text.ErrUnsupported, "this is %s (--layout overrules this finding)", f.what)
		}
	}
	return false, nil
}

// readTable reads a table of numbers, and returns its layout. While it may list entries, its numbers are
// only held.
func readTable(p *Source) (layout string, err error) {
	s, given := p.Sample(), p.Table.Layout
	if len(s.Rows) == 0 {
		return "", p.Text.NoRows()
	}
	g, err := table.LayOutMatrix(s, p.Table, &p.Notes)
	if err != nil {
		return "", err
	} else if given == table.Entries && g.Columns < 2 {
		return "", text.Malformed("a list of entries needs a column of rows and one of columns")
	}
	var held []float64
	rows := denseRows{p, make([]float64, g.Columns), make([]float64, g.Columns)}
	listed := given == table.Entries || given == "" && g.Columns > 1 && g.Columns <= table.MaxListColumns
	names, err := p.ReadGrid(g, func(_ int, values []float64) (err error) {
		if listed = listed && isIndex(values[0]) && isIndex(values[1]); !listed && given == table.Entries {
			return text.Malformed("(%v, %v) is no row and column: want whole numbers from 0 to %d", values[0], values[1], maxSize-1)
		} else if !listed {
			rows.add(held, values)
			held = nil
		}
		for k := 0; listed && k < len(values) && err == nil; k++ {
			held, err = text.Grow(p.Memory, held, MaxEntries)
			held = append(held, values[k])
		}
		return err
	})
	sized := listed && g.Columns == 3 && (g.Size != nil && g.Size[1] != 3 || startsWithSize(held))
	if listed && given == "" && !sized && err == nil {
		if err = p.Memory.Charge(32 * float64(len(held)/g.Columns)); err == nil {
			listed, err = g.ListsEntries(held, &p.Notes)
		}
	}
	switch {
	case err != nil:
		return "", err
	case listed:
		return table.Entries, p.enterList(g, held)
	}
	if rows.add(held); g.Size != nil && (g.Size[0] != p.Rows || g.Size[1] != g.Columns) {
		return "", text.Malformed("the first line declares %d by %d numbers, but there are %d by %d", g.Size[0], g.Size[1], p.Rows, g.Columns)
	} else if rows.endInTotals() || names != nil && table.IsTotal(names[p.Rows-1]) {
		p.Doubt("the last row looks like the totals of the others, and is taken as data; delete it if it is")
	}
	p.RowNames = names
	p.Reorder(names, g.Names)
	return table.Dense, cmp.Or(g.DoubtLabels(p.Table, &p.Notes), p.Shape(p.Rows, g.Columns))
}

// denseRows adds rows to a matrix, and keeps the last and the sums of the others.
type denseRows struct {
	*Source
	sums, last []float64
}

func (d denseRows) add(runs ...[]float64) {
	for _, run := range runs {
		for row := range slices.Chunk(run, len(d.sums)) {
			for j, v := range row {
				d.sums[j], d.last[j] = d.sums[j]+d.last[j], v
				_ = d.Entry(int32(d.Rows), int32(j), v) // which is finite, and no weight
			}
			d.Rows++
		}
	}
}

// endInTotals allows for the rounding of a spreadsheet.
func (d denseRows) endInTotals() bool {
	return d.Rows > 2 && slices.ContainsFunc(d.last, func(v float64) bool { return v != 0 }) &&
		slices.EqualFunc(d.last, d.sums, func(v, sum float64) bool { return math.Abs(v-sum) <= 1e-3*math.Abs(v) })
}

// ReadGrid calls f with the values of each row of a table, and returns any names of the rows. In a network,
// a cell without a value is 0.
func (p *Source) ReadGrid(g *table.Grid, f func(i int, values []float64) error) (names []string, _ error) {
	rows, missing, width, values := 0, 0, g.Named+g.Columns+g.Trailing, make([]float64, g.Columns)
	p.Text.Skip(g.Start)
	err := p.Text.EachRow(p.Sample().Dialect, func(cells [][]byte) error {
		for len(cells) > width && len(cells[len(cells)-1]) == 0 {
			cells = cells[:len(cells)-1]
		}
		if len(cells) != width {
			return text.Malformed("%s where other rows of the table have %d", text.Count(len(cells), "field", "fields"), width)
		} else if g.Named > 0 {
			_ = p.Memory.Charge(NameBytes + float64(len(cells[g.NameColumn]))) // see text.Allowance
			names = append(names, string(text.Trim(cells[g.NameColumn])))
		}
		for j, cell := range cells[g.Named:][:g.Columns] {
			cell = text.Trim(cell)
			v, err := table.CellValue(g.Decimals, cell)
			if err == nil && v == 0 && (len(cell) == 0 || cell[0] != '0') && text.IsMissing(string(cell)) {
				if p.Network == nil {
					err = errors.New("has no value; write 0 if that is meant")
				} else if len(cell) > 0 && j != rows {
					missing++
				}
			}
			if values[j] = v; err != nil {
				return BadEntry(rows+1, j+1, cell, err)
			}
			p.Text.CountZero(v, cell)
		}
		rows++
		return f(rows-1, values)
	})
	if missing > 0 {
		p.Notice("%s no value, and no edge", text.Count(missing, "cell has", "cells have"))
	}
	return names, err
}
