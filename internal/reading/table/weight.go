package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// others returns the columns with something in them other than the ends, the
// weight and an index.
func (l *Layout) others() (columns []int) {
	width := 0
	for _, row := range l.body {
		width = max(width, len(row.Cells))
	}
	for c := range min(width, MaxColumns) {
		filled := slices.ContainsFunc(l.body, func(r Row) bool { return r.Cell(c) != "" })
		if filled && c != l.From && c != l.To && c != l.Weight && (c > min(l.From, l.To) || !l.named(c, indexWords)) {
			columns = append(columns, c)
		}
	}
	return columns
}

// numeric returns those of the columns that hold numbers other than times.
func (l *Layout) numeric(columns []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool {
		return l.named(c, timeWords) || !MostlyNumbers(slices.DeleteFunc(l.body.Column(c), text.IsMissing))
	})
}

// chooseWeight finds the column or dictionary key of the weights if they are
// wanted, and otherwise any column whose zeros are no edges.
func (l *Layout) chooseWeight() (err error) {
	others, key := l.others(), l.Options.WeightKey
	_, isColumn := FindColumn(l.Header, key)
	titled := FindWord(l.Header, weightWords)
	if titled == l.From || titled == l.To {
		titled = -1
	}
	l.Melted = l.isMelted()
	switch {
	case l.Form == Packed:
		return nil
	case !l.Options.Weighted:
		l.chooseZero(titled, l.numeric(others))
		return nil
	case !isColumn && slices.ContainsFunc(l.body, func(r Row) bool { return r.Dict }):
		l.DictKey = cmp.Or(key, "weight")
		return nil
	case key != "":
		l.Weight, err = l.column(key)
	case titled >= 0:
		l.Weight = titled
	case len(others) == 0:
		return nil
	case l.Header == nil:
		k, _ := slices.BinarySearch(others, max(l.From, l.To))
		l.Weight = others[min(k, len(others)-1)]
	default:
		err = l.guessWeight(l.numeric(others))
	}
	if err != nil || l.Weight < 0 {
		return err
	}
	return l.chooseDecimals()
}

// guessWeight takes the only column of numbers, or the only one that is called a
// weight or a score of some sort.
func (l *Layout) guessWeight(numeric []int) error {
	if len(numeric) == 0 {
		return nil
	}
	for _, words := range [][]string{{"weight", "score"}, {"weight", "combined", "total"}} {
		if len(numeric) > 1 {
			numeric = slices.DeleteFunc(numeric, func(c int) bool { return !hasWord(l.name(c), words) })
		}
	}
	if len(numeric) != 1 {
		return text.Errorf(text.ErrAmbiguous, "no column among %s is clearly the weight; pass --weight-column", text.QuoteAll(l.Header))
	}
	l.Weight = numeric[0]
	l.notes.Notice("the weights are taken from column %s; --weight-column names another", l.Describe(l.Weight))
	return nil
}

func (l *Layout) chooseDecimals() error {
	cells := l.body.Column(l.Weight)
	l.Decimals = cmp.Or(l.Options.Decimals, text.DecimalsOf(cells, l.Sep))
	const cause = "the points in column %s may be thousands marks; pass --decimal comma if so, or --decimal point if not"
	switch may, likely := text.PointsMayGroup(cells); {
	case l.Decimals != text.AnyMark || !may:
	case likely:
		return text.Errorf(text.ErrAmbiguous, cause, l.Describe(l.Weight))
	case l.Sep == ';' || l.named(l.Weight, []string{"count", "freq", "frequency"}) ||
		len(cells) >= FewRows && slices.ContainsFunc(cells, func(s string) bool { return len(s) == 3 && AllWhole([]string{s}) }):
		l.notes.Doubt(cause, l.Describe(l.Weight))
	}
	return nil
}

// isMelted reports whether the rows are the cells of a matrix or of one triangle,
// each once. The first rows of a large one start on the diagonal, and one end
// stays while the other runs.
func (l *Layout) isMelted() bool {
	if len(l.body) < FewRows || l.Form != Pair || l.Width < 3 {
		return false
	}
	cells := map[[2]string]bool{}
	for _, row := range l.body {
		cells[[2]string{row.Cell(l.From), row.Cell(l.To)}] = true
	}
	m, n, first := len(Distinct(l.body.Column(l.From))), len(Distinct(l.body.Column(l.To))), l.body[0]
	return len(cells) == len(l.body) && 2*len(cells) > m*n && (min(m, n) > 2 || first.Cell(l.From) == first.Cell(l.To))
}

// chooseZero finds the column whose zeros are no edges: that of the weights, or
// the values of a melted matrix.
func (l *Layout) chooseZero(titled int, numeric []int) {
	c := titled
	if c < 0 && l.Melted && len(numeric) == 1 {
		c = numeric[0]
	}
	if c < 0 {
		return
	}
	cells := l.body.Column(c)
	none := len(slices.DeleteFunc(slices.Clone(cells), func(s string) bool { return !l.IsZero([]byte(s)) }))
	switch {
	case l.whole && none == len(cells): // a column that was never filled in
	case c == titled:
		l.Zero = c
	case 4*none >= len(cells):
		l.Zero = c
		l.notes.Doubt("the table lists nearly every pair of nodes, so a row with 0 in column %s is taken as no edge", l.Describe(c))
	}
}

// IsZero reports whether a cell of column Zero says that its row is no edge.
func (l *Layout) IsZero(cell []byte) bool {
	if len(cell) > 0 && cell[0] >= '1' && cell[0] <= '9' {
		return false
	}
	v, err := CellValue(text.AnyMark, cell)
	return v == 0 && err == nil && (l.Melted || !text.IsMissing(string(cell)))
}

func (l *Layout) noteIgnored() {
	var names []string
	for _, c := range l.others() {
		names = append(names, l.Describe(c))
	}
	hint := "; pass --weighted to use weights"
	if l.Options.Weighted {
		hint = ""
	}
	if len(names) == 1 {
		l.notes.Notice("column %s is ignored%s", names[0], hint)
	} else if len(names) > 1 {
		l.notes.Notice("columns %s are ignored%s", strings.Join(names, ", "), hint)
	}
}
