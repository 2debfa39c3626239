package format

import (
	"errors"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/netfile/internal/table"
	"github.com/scorekernel/scorekernel/score/netfile/internal/text"
)

func isAdjacency(p *Input) (bool, error) {
	switch {
	case p.Matrix:
		return true, nil
	case p.namesColumns():
		return false, nil
	}
	is, err := table.IsAdjacency(p.Sample(), p.Table)
	if err != nil && keepsMETIS(p, false) {
		return false, nil
	}
	return is, err
}

// A grid is a table with a matrix in it, being read.
type grid struct {
	*Input
	*table.Grid
	square   bool
	rows     int
	rowNames []string
	missing  int // cells off the diagonal with a mark such as NA
}

func readAdjacency(p *Input) error {
	s := p.Sample()
	if len(s.Rows) == 0 {
		return p.Text.NoRows()
	}
	square := !p.TwoMode
	if p.Matrix {
		if err := table.CheckMatrix(s, p.Dense); err != nil {
			return err
		}
		square = table.NamesAgree(s)
	}
	g := &grid{Input: p, Grid: table.LayOutGrid(s, p.Table, square, &p.Notes), square: square && !p.Matrix}
	p.Text.Skip(g.Start)
	if p.Names.First = 1; g.square && len(g.Names) == g.Columns {
		p.Names.Text = g.Names
	}
	if err := p.Text.EachRow(s.Dialect, g.readRow); err != nil {
		return err
	}
	names, n := g.Names, g.Columns
	switch {
	case g.square && g.rows < n:
		return notSquare(text.Count(g.rows, "row", "rows"), n)
	case p.TwoMode && (len(table.Distinct(g.rowNames)) < len(g.rowNames) || names != nil && len(table.Distinct(names)) != n):
		return text.Malformed("each row and each column of a two-mode table needs a name of its own, or none does")
	case g.missing > 0:
		p.Notice("%s no value, and no edge", text.Count(g.missing, "cell has", "cells have"))
	}
	if err := p.Shape(g.rows, n); err != nil {
		return err
	}
	if p.EndMatrix(g.rowNames, names); g.square {
		return nameGrid(p, g.rowNames, names)
	}
	if p.Matrix {
		alignColumns(p, g.rowNames, names)
		p.RowNames = g.rowNames
	}
	return nil
}

func (g *grid) readRow(cells [][]byte) error {
	width := g.Named + g.Columns
	for len(cells) > width && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	switch {
	case len(cells) != width:
		return text.Malformed("%s where other rows of the adjacency table have %d", text.Count(len(cells), "field", "fields"), width)
	case g.square && g.rows == g.Columns:
		return notSquare("more rows", g.rows)
	case g.Named == 1:
		if err := g.Memory.Charge(draft.NameBytes + float64(len(cells[0]))); err != nil {
			return err
		}
		g.rowNames = append(g.rowNames, string(text.Trim(cells[0])))
	}
	for j, cell := range cells[g.Named:] {
		cell = text.Trim(cell)
		v, err := table.CellValue(g.Decimals, cell)
		if err == nil && v == 0 && (len(cell) == 0 || cell[0] != '0') && text.IsMissing(string(cell)) {
			if g.Matrix {
				err = errors.New("has no value; write 0 if that is meant")
			} else if len(cell) > 0 && j != g.rows {
				g.missing++
			}
		}
		if err != nil {
			return badEntry(g.rows+1, j+1, cell, err)
		}
		if err := g.Entry(int32(g.rows), int32(j), v); err != nil {
			return err
		}
		g.Text.CountZero(v, cell)
	}
	g.rows++
	return nil
}

// alignColumns puts the columns in the order of the rows if they have the same
// names, and reports whether they do.
func alignColumns(p *Input, rows, cols []string) bool {
	if len(cols) != len(rows) || table.Overlap(rows, cols) != len(rows) || rows == nil {
		return false
	}
	node := make(map[string]int32, len(rows))
	for i, name := range rows {
		node[name] = int32(i)
	}
	for _, b := range p.Blocks {
		for e, j := range b.To {
			b.To[e] = node[cols[j]]
		}
	}
	return true
}

func notSquare(rows string, n int) error {
	return text.Malformed("the adjacency table is not square: it has %d columns of values and %s; "+
		"pass --format edges if it is an edge list, or --two-mode if the rows and columns are different kinds of node", n, rows)
}

// nameGrid names the nodes of an adjacency table. The columns may be in another
// order than the rows, or have the names that R or pandas make up for them.
func nameGrid(p *Input, rows, cols []string) error {
	names := rows
	if rows == nil || table.IsCounter(rows) && cols != nil && !table.IsCounter(cols) && table.Overlap(rows, cols) == 0 && !madeUp(cols, rows) {
		names, rows = cols, nil
	}
	if names == nil {
		return nil
	}
	if len(table.Distinct(names)) != p.Nodes || len(names) != p.Nodes {
		return text.Malformed("the adjacency table has %d different names for its %d nodes", len(table.Distinct(names)), p.Nodes)
	}
	p.Names.Text = names
	switch {
	case rows == nil || cols == nil || alignColumns(p, rows, cols):
	case !madeUp(cols, rows):
		k := 0
		for k < len(cols) && cols[k] == rows[k] {
			k++
		}
		return text.Malformed("the rows and columns of the adjacency table name different nodes: from number %d on, the rows are %s and the columns %s; "+
			"pass --two-mode if they are different kinds",
			k+1, text.QuoteAll(rows[k:]), text.QuoteAll(cols[k:]))
	}
	return nil
}

// madeUp reports whether the column names are a count such as V1, V2, or the row
// names as R mends them, with X in front or dots for other marks.
func madeUp(cols, rows []string) bool {
	bare := make([]string, len(cols))
	for j, name := range cols {
		bare[j] = strings.TrimLeft(name, "VX")
	}
	return table.IsCounter(bare) || slices.EqualFunc(cols, rows, func(col, row string) bool {
		return text.Word(col) == text.Word(row) || text.Word(col) == "x"+text.Word(row)
	})
}
