package table

import (
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// IsAdjacency reports whether the table is an adjacency table, or has an error
// if it could as well be an edge list.
func IsAdjacency(s *Sample, o Options) (bool, error) {
	if len(s.Rows) < 2 {
		return false, nil
	}
	g := squareGrid(s, o)
	if g.Columns < 2 || len(g.body) == 0 {
		return false, nil
	}
	if g.namesAgree() || o.TwoMode && isIncidence(s, o) {
		return true, nil
	}
	if _, _, ok := pairedColumns(g.Names, sureEnds); ok {
		return false, nil
	}
	numeric, binary, symmetric, hollow := g.inspect()
	square := s.Whole && len(g.body) == g.Columns
	_, _, paired := pairedColumns(g.Names, likelyEnds)
	switch {
	case !numeric:
		return false, checkMisshapen(s.Rows)
	case g.Columns == 2 && paired && text.Word(g.Names[0]) != "a":
		return false, nil
	case binary && (square || g.Columns > 2 && len(g.body) > 2), square && symmetric && (hollow && g.Columns > 2 || g.Columns > 4):
		return true, nil
	case square && hollow && g.Columns > 4, !s.Whole && len(g.body) <= g.Columns && g.Columns > MaxColumns:
		return true, nil
	case square && (g.Columns > 4 || hollow && g.Columns > 2), symmetric && hollow && g.Columns > 4 && len(g.body) > 2:
		return false, text.Errorf(text.ErrAmbiguous, "a table of %d by %d numbers could be an adjacency table or an edge list; "+
			"pass --format adjacency or --format edges", len(g.body), g.Columns)
	}
	return false, checkMisshapen(s.Rows)
}

// namesAgree reports whether most rows have the name of a column, and values.
func (g *Grid) namesAgree() bool {
	names, first := g.body.Column(0), g.body[0].Cells
	values := slices.Concat(first[min(1, len(first)):], g.body.Column(1), g.body.Column(2)) // a triangle may leave a row empty
	return g.Named == 1 && 2*Overlap(g.Names, names) > len(names) && len(Distinct(names)) == len(names) &&
		len(first) > 2 && MostlyNumbers(slices.DeleteFunc(values, text.IsMissing)) &&
		(g.Columns > 2 || len(names) == 2 && text.HasLetter(names[0]))
}

// checkMisshapen refuses a table that is no proper adjacency table, but has the
// same words across the top as down one side, above numbers.
func checkMisshapen(rows Rows) error {
	width, _ := rows.Width()
	last := slices.DeleteFunc(slices.Clone(rows[len(rows)-1].Cells), text.IsMissing)
	for k, row := range rows[:min(len(rows), 3)] {
		words := slices.DeleteFunc(slices.Clone(row.Cells), func(s string) bool { return !isName(s) })
		n := max(Overlap(words, rows[k+1:].Column(0)), Overlap(words, rows[k+1:].Column(width-1)))
		if n >= 3 && (MostlyNumbers(last) || len(last) < 2 && width > FewRows) {
			return text.At(row.Line, text.Errorf(text.ErrAmbiguous, "this looks like the header of an adjacency table, which should have "+
				"only a row of names, a first column of names and the values; pass --format edges if it is an edge list"))
		}
	}
	return nil
}

// inspect reports whether the sampled values are all numbers, all 0 or 1, the
// same across the diagonal, and 0 on it. A stray cell in a wide table is left
// for the parser to report.
func (g *Grid) inspect() (numeric, binary, symmetric, hollow bool) {
	binary, symmetric, hollow = true, true, true
	faults := 0
	value := func(i, j int) (float64, bool) {
		cell := g.body[i].Cell(g.Named + j)
		v, err := CellValue(text.Comma, []byte(strings.ReplaceAll(cell, ".", ",")))
		return v, err == nil
	}
	_, even := g.body.Width()
	if 2*even <= len(g.body) {
		return false, false, false, false
	}
	for i, row := range g.body {
		for j := range min(g.Columns, len(row.Cells)) {
			v, ok := value(i, j)
			if !ok {
				if faults++; faults > 1+g.Columns*len(g.body)/100 {
					return false, false, false, false
				}
				continue
			}
			binary, hollow = binary && (v == 0 || v == 1), hollow && (i != j || v == 0)
			if j < i && i < g.Columns && symmetric {
				w, _ := value(j, i)
				symmetric = v == w
			}
		}
	}
	return faults == 0 || g.Columns > 4 || binary && g.Columns > 3, binary, symmetric, hollow
}

// isIncidence reports whether the table has a row for each node of one kind and
// a column for each of another: numbers of which most columns have zeros or gaps.
func isIncidence(s *Sample, o Options) bool {
	g := oblongGrid(s, o)
	numeric, binary, _, _ := g.inspect()
	gapped := 0
	for j := range min(g.Columns, MaxColumns) {
		if slices.ContainsFunc(g.body, func(r Row) bool {
			v, _ := CellValue(text.AnyMark, []byte(r.Cell(g.Named+j)))
			return v == 0
		}) {
			gapped++
		}
	}
	_, _, paired := pairedColumns(g.Names, sureEnds)
	return numeric && !paired && (binary && len(g.body) > 2 || g.Columns > 3-g.Named && 4*gapped > 3*min(g.Columns, MaxColumns))
}
