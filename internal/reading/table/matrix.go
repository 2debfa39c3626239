package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// The layouts of a table of numbers.
const (
	Dense   = "dense"
	Entries = "entries"
)

var (
	// labelName and totalName match the text.Word of a name.
	labelName = regexp.MustCompile(`^(unnamed\d+|index|idx|(row)?(no|num|number|names?)?|node|vertex|key|(bar)?code|gene|entrez\w*|probe|(sample|subject|patient)|` +
		`(node|row|gene|probe|sample|subject|patient|user|item|movie|product|cell|doc)?id|user|item|movie|doc|document|term|word|feature|cell)$`)
	// adorned matches a number as an accountant writes it.
	adorned      = regexp.MustCompile(`^-?[($€£] ?[-+\d.,eE]+\)?$|^-?[\d.,]+ ?[-%€]$`)
	numberInName = regexp.MustCompile(`\d+`)
	totalName    = regexp.MustCompile(`^(grand|row|col|column)?(totals?|sums?)$|^all$`)
)

// IsTotal reports whether a row or column of that name adds up the others.
func IsTotal(name string) bool { return totalName.MatchString(text.Word(name)) }

// LayOutMatrix applies the rule for a table of numbers that docs/formats.md states.
func LayOutMatrix(s *Sample, o Options, notes *text.Notes) (*Grid, error) {
	g, width := newGrid(s, false)
	if square := squareGrid(s, o); o.Names == 0 && len(square.body) > 0 && square.namesAgree() && !text.IsNumber(s.Rows[g.titles].Cell(0)) {
		return square.finish(s, o, notes), nil
	}
	if o.Names >= max(width, 1) {
		return nil, text.Malformed("the table has %s, so --names %d leaves no numbers", text.Count(width, "column", "columns"), o.Names)
	}
	first, below := g.body[0], g.body[min(1, len(g.body)-1):]
	words := func(c int) bool {
		cells := slices.DeleteFunc(below.Column(c), text.IsMissing)
		filled := len(cells)
		return 2*len(slices.DeleteFunc(cells, func(s string) bool { return !isName(s) || adorned.MatchString(s) })) > filled
	}
	lead := max(o.Names-1, 0) // the last column of names, if there is one
	for ; o.Names == 0 && lead+2 < width && words(lead+1) && (words(lead) || lead == 0 && couldLabel(below.Column(0))); lead++ {
	}
	for ; width > lead+1 && words(width-1); width-- {
		g.Trailing++
	}
	// The header is judged without the other columns of names.
	if len(first.Cells) == width+g.Trailing-1 && len(g.body) > 1 {
		first.Cells = slices.Insert(slices.Clone(first.Cells), 0, "")
	}
	inner := &Grid{body: slices.Concat(Rows{first}, g.body[1:])}
	for i, row := range inner.body {
		inner.body[i].Cells = row.Cells[min(lead, len(row.Cells)):min(width, len(row.Cells))]
	}
	inner.findNames(width-lead, s.Whole, o)
	headed := len(inner.body) < len(g.body)
	if g.Named = lead + inner.Named; o.Names != 0 {
		g.Named = max(o.Names, 0)
	}
	if headed {
		g.body = g.body[1:]
	}
	for ; o.Names == 0 && headed && g.Named+1 < width && g.Named < MaxColumns && (words(g.Named) || g.numbersRows(g.Named, first)); g.Named++ {
	}
	if g.Columns = width - g.Named; g.Columns < 1 || len(g.body) == 0 || words(g.Named) && o.Names == 0 || len(s.Rows) < 2 && o.Layout == "" {
		return nil, text.Errorf(text.ErrUnsupported, "this is no matrix: want rows of numbers or a list of entries; --adjacency takes a network")
	} else if headed {
		g.Names = first.Cells[min(g.Named, len(first.Cells)):min(width, len(first.Cells))]
	}
	for c := width - 1; c >= g.Named; c-- {
		if words(c) {
			return nil, text.Errorf(text.ErrAmbiguous, "column %d holds words, between columns of numbers; pass --names N if the first N columns are no part of the matrix", c+1)
		}
	}
	for g.NameColumn+1 < g.Named && IsCounter(g.body.Column(g.NameColumn)) {
		g.NameColumn++
	}
	if left := g.Named + g.Trailing; left > 0 && o.Names == 0 {
		notes.Notice("%s taken as names and left out, %d at the left; --names N says how many there are", text.Count(left, "column is", "columns are"), g.Named)
	}
	if late, _ := namesPlaces(g.Names[min(1, len(g.Names)):]); late && g.Columns == 3 && o.Layout == "" && o.Names == 0 {
		notes.Doubt("the header names a row and a column, which a list of entries must have before the value")
	}
	if o.Layout == "" && g.Named == 2 && g.Columns < 3 && 2*max(len(Distinct(g.body.Column(0))), len(Distinct(g.body.Column(1)))) <= len(g.body) {
		return nil, text.Errorf(text.ErrAmbiguous, "this looks like a list of entries between names; pass --adjacency --weighted, or --layout dense if it holds the rows of the matrix")
	}
	return g.finish(s, o, notes), nil
}

func isLabelName(name string) bool {
	parts := text.Words(name)
	return labelName.MatchString(text.Word(name)) && name != "" || len(parts) > 1 && parts[len(parts)-1] == "id"
}

// numbersRows reports whether column c labels the rows, and is not the first of a row and a column.
func (g *Grid) numbersRows(c int, header Row) bool {
	cells, next, name := g.body.Column(c), g.body.Column(c+1), header.Cell(c)
	if places, ids := namesPlaces(header.Cells[min(c, len(header.Cells)):]); places || ids && len(Distinct(next)) < len(next) && AllWhole(next) && c+1+MaxListColumns > len(header.Cells) {
		return false
	}
	return isLabelName(name) && allWhole(g.numbers(cells)) && len(Distinct(cells)) == len(cells) || IsCounter(cells) && c > 0 && (name == "X" || name == "...1")
}

// numbers returns the values of some cells, with 0 for any that is no number.
func (g *Grid) numbers(cells []string) []float64 {
	values := make([]float64, len(cells))
	for i, cell := range cells {
		values[i], _ = CellValue(g.Decimals, []byte(cell))
	}
	return values
}

func allWhole(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v < 0 || v != math.Trunc(v) })
}

func distinct(x []float64) int { return len(slices.Compact(slices.Sorted(slices.Values(x)))) }

// evenlySpaced reports whether x rises or falls in equal steps.
func evenlySpaced(x []float64) bool {
	for i := 2; i < len(x); i++ {
		if math.Abs(x[i]-x[i-1]-(x[1]-x[0])) > 0.05*math.Abs(x[1]-x[0]) {
			return false
		}
	}
	return len(x) > 1 && x[0] != x[1] && (len(x) > 3 || allWhole(x) && x[0] <= 1 && x[1] == x[0]+1)
}

// DoubtLabels speaks up if a row or column of the rows of a matrix may be no part of it.
func (g *Grid) DoubtLabels(o Options, notes *text.Notes) error {
	for c, name := range g.Names {
		class := slices.Contains(LabelWords, text.Word(name)) || slices.Contains([]string{"target", "col", "column"}, text.Word(name))
		switch {
		case g.Named > 0 && slices.Contains(g.body.Column(g.NameColumn), name), c > MaxColumns && c < len(g.Names)-1:
		case IsTotal(name) && c == len(g.Names)-1:
			notes.Doubt("the column %s looks like the totals of the others, and is taken as data", text.Quote(name))
		case (o.Names == 0 || c > 0) && (isLabelName(name) || name == "" || class && allWhole(g.numbers(g.body.Column(g.Named+c)))):
			notes.Doubt("the column %s is taken as data, but its name suggests labels; --names N leaves out the first N columns", text.Quote(name))
		}
	}
	return cmp.Or(g.doubtFirstColumn(o, notes), g.doubtFirstRow(o, notes))
}

// doubtFirstColumn speaks up if the first column of numbers may be labels or an axis.
func (g *Grid) doubtFirstColumn(o Options, notes *text.Notes) error {
	x, what := g.numbers(g.body.Column(g.Named)), "column "+strconv.Itoa(g.Named+1)
	if len(g.Names) > 0 {
		what = "the column " + text.Quote(g.Names[0])
	}
	ids := len(x) >= FewRows && allWhole(x) && distinct(x) == len(x)
	if o.Names != 0 || g.Columns < 2 || !ids && !evenlySpaced(x) {
		return nil
	}
	stems := make([]string, len(g.Names))
	for c, name := range g.Names {
		stems[c] = numberInName.ReplaceAllString(name, "#")
	}
	if ids && (!evenlySpaced(x) || x[0] <= 1) && len(stems) > 3 && len(Distinct(stems[1:])) == 1 && stems[0] != stems[1] {
		return text.Errorf(text.ErrAmbiguous, "%s may hold labels or data; pass --names %d if they are labels, or else --names %d", what, g.Named+1, g.Named)
	}
	say := notes.Doubt
	if next := g.numbers(g.body.Column(g.Named + 1)); !evenlySpaced(x) && allWhole(next) && 5*distinct(next) > 4*len(next) {
		say = notes.Notice
	}
	say("%s is taken as data, but may hold labels or an axis; pass --names %d if so, or else --names %d", what, g.Named+1, g.Named)
	return nil
}

// doubtFirstRow does the same for a first row that may be a header.
func (g *Grid) doubtFirstRow(o Options, notes *text.Notes) error {
	if !o.guessesHeader() || len(g.body) < 2 {
		return nil
	}
	row := func(i int) []float64 {
		return g.numbers(g.body[i].Cells[min(g.Named, len(g.body[i].Cells)):])[:min(g.Columns, max(len(g.body[i].Cells)-g.Named, 0))]
	}
	x, rest := row(0), slices.Concat(row(1), row(len(g.body)/2), row(len(g.body)-1))
	ids, axis := len(x) > 2 && allWhole(x) && distinct(x) == len(x), evenlySpaced(x)
	far := len(x) > 0 && len(rest) > 0 && slices.Min(x) > 2*slices.Max(rest)
	corner, names := g.body[0].Cell(0), g.body[1:].Column(0)
	odd := g.Named > 0 && len(names) >= FewRows && !slices.ContainsFunc(names, func(s string) bool { return styleOf(s) == styleOf(corner) })
	const ask = "may be a header; pass --header yes if so, or else --header no"
	switch {
	case g.Names != nil:
		if MostlyNumbers(g.Names) && !evenlySpaced(g.numbers(g.Names)) {
			notes.Doubt("a row of numbers is taken as the header; pass --header no if it is data, or else --header yes")
		}
		if axis && allWhole(x) && (far || !allWhole(rest) || len(x) > 3 && !evenlySpaced(row(1))) {
			notes.Doubt("line %d is taken as data, but may be a second header; delete it if so", g.body[0].Line)
		}
	case g.Named > 0 && (ids || axis) && (far || odd || labelName.MatchString(text.Word(corner)) || axis && len(x) > 3 && !evenlySpaced(row(1))):
		return text.At(g.body[0].Line, text.Errorf(text.ErrAmbiguous, "this row of numbers %s", ask))
	case axis, ids && (far || !allWhole(rest)):
		notes.Doubt("line %d is taken as data, but %s", g.body[0].Line, ask)
	}
	return nil
}
