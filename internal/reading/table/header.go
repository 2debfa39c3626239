package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	// MaxTitles is the most rows above a header.
	MaxTitles = 30
	// MaxColumns is the most columns that are searched for nodes.
	MaxColumns = 64
)

// Recurs reports whether cell c or d of the first row is in a later row that is
// no copy of it.
func Recurs(rows Rows, c, d int) bool {
	a, b := rows[0].Cell(c), rows[0].Cell(d)
	return slices.ContainsFunc(rows[1:], func(r Row) bool {
		return !slices.Equal(r.Cells, rows[0].Cells) &&
			slices.ContainsFunc(r.Cells, func(s string) bool { return s != "" && (s == a || s == b) })
	})
}

// couldBeTitle reports whether the first row starts with words that are no node.
func couldBeTitle(rows Rows) bool {
	return text.HasLetter(strings.Join(rows[0].Cells, "")) && (!Recurs(rows, 0, 0) || rows[0].Cell(0) == "")
}

// findHeader returns how many rows are titles, and whether a header follows
// them. It is sure unless the header could be an edge.
func findHeader(rows Rows, o Options) (titles int, found, sure bool) {
	if o.NoHeader {
		return 0, false, false
	}
	for k := range min(len(rows), MaxTitles) {
		c, d, ok := pairedColumns(rows[k].Cells, sureEnds)
		if text.HasLetter(o.Columns[0]) {
			c, ok = FindColumn(rows[k].Cells, o.Columns[0])
		}
		if ok && (k == 0 || !Recurs(rows[k:], c, d)) {
			return k, true, true
		}
		if !couldBeTitle(rows[k:]) {
			break
		}
	}
	titles = countTitles(rows)
	found, sure = isHeader(rows[titles:])
	return titles, found || o.Header, sure || o.Header
}

// countTitles returns how many rows at the top belong to no table. They have
// words, and their shape or an empty row sets them apart.
func countTitles(rows Rows) (titles int) {
	width, _ := rows.Width()
	numbers := MostlyNumbers(rows.Column(0)) && MostlyNumbers(rows.Column(1))
	for k := 0; k < min(len(rows)-1, MaxTitles) && couldBeTitle(rows[k:]); k++ {
		row, next := rows[k], rows[k+1]
		misfit := row.Filled() < 2 || len(row.Cells) != width
		headed, _ := isHeader(rows[k+1:])
		headed = headed && k+2 < len(rows)
		switch {
		case numbers && text.IsNumber(row.Cell(0)) && text.IsNumber(row.Cell(1)):
			return titles
		case headed && (misfit || numbers || next.AfterEmpty),
			next.AfterEmpty && (misfit || numbers && text.IsNumber(row.Cell(1)) && row.Cell(0) != "NA"),
			row.Filled() == 1 && (numbers || strings.Contains(row.Cell(0), " ")):
			titles = k + 1
		}
	}
	return titles
}

// isHeader judges the first row by its words, and by standing above numbers.
func isHeader(rows Rows) (header, sure bool) {
	first, body := rows[0], rows[1:]
	if len(body) == 0 || first.Filled() < 2 {
		c, _, paired := pairedColumns(first.Cells, likelyEnds)
		return paired && first.Filled() > 2 && len(first.Cells[c]) > 1 && !slices.ContainsFunc(first.Cells, text.IsNumber), false
	}
	if first.Cell(0) == "" && len(first.Cells) > 2 && isIndex(body.Column(0)) {
		return true, true // the unnamed index of R and pandas
	}
	if IsDefaultHeader(first) && len(body) > 2 && len(alignHeader(first, body)) > len(first.Cells) {
		return true, true // the same between blanks, where the empty name is lost
	}
	if IsDefaultHeader(first) && differsInKind(first, body) {
		return true, false
	}
	var words, aboveNumbers, numbers int
	for c, name := range first.Cells[:min(len(first.Cells), MaxColumns)] {
		switch {
		case text.IsNumber(name):
			numbers++
		case text.HasLetter(name) && !text.IsMissing(name):
			words++
			if MostlyNumbers(body.Column(c)) {
				aboveNumbers++
			}
		}
	}
	typed := aboveNumbers > 0 && words >= 2 && (numbers == 0 || len(first.Cells) > len(body[0].Cells))
	c, d, paired := pairedColumns(first.Cells, likelyEnds)
	switch {
	case typed && (paired || FindWord(first.Cells, weightWords) >= 2):
		return true, true
	case typed:
		return !Recurs(rows, 0, 1), false
	}
	return numbers == 0 && (paired && !Recurs(rows, c, d) && !namedAlike(first.Cells[c], body.Column(c)) || standsApart(rows)), false
}

// standsApart reports whether the first row has words that no other row has, and
// that are written unlike the cells below them, or like the name of a column.
func standsApart(rows Rows) bool {
	first, body := rows[0], rows[1:]
	if len(body) < FewRows || Recurs(rows, 0, 1) || !text.HasLetter(first.Cell(0)) || !text.HasLetter(first.Cell(1)) {
		return false
	}
	usual := slices.Concat(NodeWords, []string{"source", "target", "from", "to"})
	cells, unlike := slices.Concat(body.Column(0), body.Column(1)), 0
	for _, name := range first.Cells[:2] {
		if hasWord(name, usual) && !slices.ContainsFunc(cells, func(s string) bool { return hasWord(s, usual) }) {
			return true
		}
		if style := styleOf(name); !slices.ContainsFunc(cells, func(s string) bool { return styleOf(s) == style }) {
			unlike++
		}
	}
	return unlike == 2
}

// styleOf returns the classes of character that a name has, as bits.
func styleOf(name string) (style int) {
	for _, c := range name {
		class := slices.IndexFunc([]func(rune) bool{unicode.IsUpper, unicode.IsLower, unicode.IsLetter, unicode.IsDigit},
			func(is func(rune) bool) bool { return is(c) })
		style |= 1 << (class + 1)
	}
	return style
}

// isIndex reports whether the cells could be the names of rows. Those of pandas
// repeat where tables were joined.
func isIndex(cells []string) bool {
	return len(Distinct(cells)) == len(cells) || AllWhole(cells)
}

// IsDefaultHeader reports whether a row is 0, 1 and so on, as pandas calls
// columns that have no names.
func IsDefaultHeader(row Row) bool { return row.Cell(0) == "0" && IsCounter(row.Cells) }

// differsInKind reports whether a row of whole numbers stands above two columns
// of other names, or above weights that are all written with a point.
func differsInKind(row Row, body Rows) bool {
	from, to := body.Column(0), body.Column(1)
	if !MostlyNumbers(from) && !MostlyNumbers(to) {
		return Overlap(slices.Concat(from, to), row.Cells[:2]) == 0
	}
	pointless := func(s string) bool { return !strings.Contains(s, ".") }
	weights := body.Column(2)
	// A writer that drops the point from 2.0 would drop it from 1.0 too.
	return len(row.Cells) > 2 && !slices.ContainsFunc(weights, pointless) &&
		slices.ContainsFunc(weights, func(s string) bool { return strings.HasSuffix(s, ".0") })
}

// couldBeDefaultHeader reports whether a first row that reads as an edge may
// well come from pandas. That writes no comments and seldom blanks, whereas many
// edge lists with either start with the edge 0 1.
func couldBeDefaultHeader(s *Sample) bool {
	return len(s.Rows) > 4 && IsDefaultHeader(s.Rows[0]) && len(s.Comments) == 0 &&
		(s.Sep != text.Blanks || !Recurs(s.Rows, 0, 0))
}

// namedAlike reports whether name is one of a series with the cells, as n1 is
// with n17, and a with c.
func namedAlike(name string, cells []string) bool {
	stem := text.Word(name)
	stem, last := stem[:len(stem)-1], stem[len(stem)-1:]
	return slices.ContainsFunc(cells, func(s string) bool {
		rest, ok := strings.CutPrefix(text.Word(s), stem)
		if _, number := text.Whole(rest); !text.HasLetter(last) {
			return ok && s != name && number
		}
		return ok && s != name && len(rest) == 1
	})
}

// alignHeader returns the names in header over the columns of body. R writes no
// name, not even an empty one, over its row names.
func alignHeader(header Row, body Rows) []string {
	width, _ := body.Width()
	index := body.Column(0)
	if len(header.Cells) == width-1 && len(Distinct(index)) == len(body) &&
		(header.Quoted&body[0].Quoted&1 != 0 || IsCounter(index) && sameKind(body.Column(1), body.Column(2))) {
		return append([]string{""}, header.Cells...)
	}
	return header.Cells
}
