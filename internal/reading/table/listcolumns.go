package table

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// maxLeading is how many columns are searched for the nodes of lists.
const maxLeading = 4

// topOfLists returns how many rows are titles, and whether a header follows: words
// that no later row has.
func topOfLists(rows Rows, o Options) (titles int, headed bool) {
	if titles, headed, _ = findHeader(rows, o); headed || o.NoHeader {
		return titles, headed
	}
	first := rows[0]
	if len(rows) > 1 && rows[1].AfterEmpty && couldBeTitle(rows) {
		return 1, false
	}
	return 0, len(rows) > FewRows && first.Filled() > 1 && !slices.ContainsFunc(first.Cells, text.IsNumber) && !Recurs(rows, 0, 1)
}

// hasSubheader reports whether the first of the rows under a header is a second
// one: words that no other row has, where most neighbours have a row.
func hasSubheader(rows Rows, whole bool) bool {
	if len(rows) <= FewRows || rows[0].Filled() < 2 || slices.ContainsFunc(rows[0].Cells, text.IsNumber) {
		return false
	}
	g := list(rows[1:], after(1))
	if slices.ContainsFunc(rows[0].Cells, func(s string) bool { return s != "" && g.nodes[s] || g.neighbours[s] > 0 }) {
		return false
	}
	return whole && 2*g.known >= g.mentions || MostlyNumbers(rows.Column(0))
}

// A span is the column of the nodes, and those of their neighbours from first to
// before end.
type span struct{ node, first, end int }

// of returns the rows with only those columns.
func (p span) of(rows Rows) Rows {
	cut := make(Rows, len(rows))
	for i, r := range rows {
		cut[i].Cells = append([]string{r.Cell(p.node)}, r.Cells[min(p.first, len(r.Cells)):min(p.end, len(r.Cells))]...)
	}
	return cut
}

// findSpan finds the lists among other columns, under a header such as
// Date,Name,Age,Friend 1,Friend 2,Class. Failing that, they take all columns.
func findSpan(header []string, rows Rows, whole bool) span {
	all := span{0, 1, math.MaxInt}
	var series span
	for first, end := 1, 1; first < len(header); first = end {
		for end < len(header) && isSeries([]string{header[first], header[end]}) {
			end++
		}
		if end-first > max(series.end-series.first, 1) && text.HasLetter(header[first]) {
			series = span{0, first, end}
		}
	}
	others := slices.Concat(header[:series.first], header[series.end:])
	if _, _, paired := pairedColumns(others, likelyEnds); paired || series.end == 0 || len(others) == 1 {
		return all
	}
	best, most := all, 0
	for ; series.node < min(series.first, maxLeading); series.node++ {
		if g := list(series.of(rows), after(1)); g.fits(whole) && 2*len(g.neighbours) > g.rows && g.known > most {
			best, most = series, g.known
		}
	}
	for c := best.node + 1; c < min(len(header), MaxColumns); c++ {
		g := list(span{best.node, c, c + 1}.of(rows), after(1))
		if (c < best.first || c >= best.end) && 5*g.known > 4*g.mentions && 3*len(g.neighbours) > g.mentions {
			return all // another column has neighbours too
		}
	}
	if best.end == len(header) {
		best.end = all.end
	}
	return best
}

// checkAttributes warns if the first or the last neighbour in a row is hardly ever
// a node with a row of its own, though the others mostly are.
func (l *Layout) checkAttributes() {
	rows := span{l.From, l.To, l.Width}.of(l.body)
	all := list(rows, after(1))
	strange := func(pick func(Row) []string) bool {
		g := list(rows, pick)
		known, mentions := all.known-g.known, all.mentions-g.mentions
		return g.mentions >= FewRows && known >= FewRows && 4*g.known*mentions < known*g.mentions && (l.whole || g.known == 0 && 2*len(g.neighbours) < g.mentions)
	}
	const cause = "the %s neighbour in each row is hardly ever a node, and may be an attribute; if so "
	if strange(func(r Row) []string { return []string{r.Cell(1)} }) {
		l.notes.Doubt(cause+"pass --format lists --columns %d,%d", "first", l.From+1, l.To+2)
	} else if strange(func(r Row) []string { return r.Cells[max(len(r.Cells)-1, 1):] }) {
		l.notes.Doubt(cause+"remove that column", "last")
	}
}
