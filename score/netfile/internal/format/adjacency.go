package format

import (
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

func isAdjacency(p *Input) (bool, error) {
	if p.namesColumns() {
		return false, nil
	}
	is, err := table.IsAdjacency(p.Sample(), p.Table)
	if err != nil && keepsMETIS(p, false) {
		return false, nil
	}
	return is, err
}

func readAdjacency(p *Input) error {
	s := p.Sample()
	if len(s.Rows) == 0 {
		return p.Text.NoRows()
	}
	g, rows := table.LayOutGrid(s, p.Table, &p.Notes), 0
	if p.Names.First = 1; !p.TwoMode && len(g.Names) == g.Columns {
		p.Names.Text = g.Names
	}
	names, err := p.ReadGrid(g, func(i int, values []float64) (err error) {
		if rows++; !p.TwoMode && i == g.Columns {
			return notSquare("more rows", i)
		}
		for j := 0; j < len(values) && err == nil; j++ {
			err = p.Entry(int32(i), int32(j), values[j])
		}
		return err
	})
	switch n := g.Columns; {
	case err != nil:
		return err
	case !p.TwoMode && rows < n:
		return notSquare(text.Count(rows, "row", "rows"), n)
	case p.TwoMode && (len(table.Distinct(names)) < len(names) || g.Names != nil && len(table.Distinct(g.Names)) != n):
		return text.Malformed("each row and each column of a two-mode table needs a name of its own, or none does")
	}
	if err = p.Shape(rows, g.Columns); err == nil {
		err = p.EndMatrix(names, g.Names)
	}
	if err != nil || p.TwoMode {
		return err
	}
	return nameGrid(p, names, g.Names)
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
	case rows == nil || cols == nil || p.Reorder(rows, cols):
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
