package table

import (
	"bytes"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// colonList matches a row such as "7: 1 2 3" or "7: [1, 2, 3]".
var colonList = regexp.MustCompile(`^[^\s,;:]+:(\s|$)`)

// hasColons reports whether every row starts with a node and a colon.
func hasColons(s *Sample) bool {
	rows := 0
	for line := range bytes.Lines(text.Body(s.head)) {
		if line = text.Trim(line); len(line) > 0 && !colonList.Match(line) {
			return false
		}
		if rows += min(len(line), 1); rows == FewRows {
			break
		}
	}
	return rows > 1
}

// A listing is what the rows of a table show if each has a node and its neighbours.
type listing struct {
	rows, longest, lengths int
	nodes                  map[string]bool // the first cells
	neighbours             map[string]int
	mentions, known        int  // of neighbours, and of those that have a row
	repeats                bool // a row has one neighbour twice
}

func list(rows Rows, neighbours func(Row) []string) *listing {
	g, lengths := &listing{rows: len(rows), nodes: map[string]bool{}, neighbours: map[string]int{}}, map[int]bool{}
	for _, row := range rows {
		g.nodes[row.Cell(0)] = true
	}
	for _, row := range rows {
		cells := slices.DeleteFunc(slices.Clone(neighbours(row)), text.IsMissing)
		g.repeats = g.repeats || len(Distinct(cells)) < len(cells)
		g.longest, lengths[len(cells)] = max(g.longest, len(cells)), true
		for _, cell := range cells {
			g.neighbours[cell]++
			if g.mentions++; g.nodes[cell] {
				g.known++
			}
		}
	}
	g.lengths = len(lengths)
	return g
}

// after returns a function that gives the cells of a row from c on.
func after(c int) func(Row) []string {
	return func(r Row) []string { return r.Cells[min(c, len(r.Cells)):] }
}

// fits reports whether each node has one row, and the neighbours are nodes too.
// In the first rows of a long file they need only look like them.
func (g *listing) fits(whole bool) bool {
	if g.rows < FewRows || len(g.nodes) < g.rows || g.longest < 2 {
		return false
	}
	numbers := AllWhole(slices.Collect(maps.Keys(g.neighbours))) && AllWhole(slices.Collect(maps.Keys(g.nodes)))
	return 5*g.known >= 3*g.mentions || g.known > 0 && (!whole || numbers) && g.longest > 2 && 2*len(g.neighbours) > g.rows
}

// IsLists reports whether each row has a node and its neighbours, or has an error
// if the table could as well be an edge list with more columns.
func IsLists(s *Sample, o Options) (bool, error) {
	if hasColons(s) {
		return true, nil
	}
	if len(s.Rows) < FewRows {
		return false, nil
	}
	titles, headed := topOfLists(s.Rows, o)
	header, rows := []string(nil), s.Rows[titles:]
	if headed {
		header = rows[0].Cells
		if _, _, titled := pairedColumns(header, sureEnds); titled {
			return false, nil
		}
		if hasSubheader(rows[1:], s.Whole) {
			rows = slices.Concat(rows[:1], rows[2:])
		}
		rows = findSpan(header, rows[1:], s.Whole).of(rows)
		header, rows = rows[0].Cells, rows[1:]
	}
	g := list(rows, after(1))
	if g.repeats || g.longest >= g.rows && g.lengths == 1 || !g.fits(s.Whole) {
		return false, nil
	}
	worded := !MostlyNumbers(rows.Column(0))
	// An index holds the numbers of all the nodes too, but many more.
	covered := worded && 5*g.known >= 3*g.mentions || 4*len(g.neighbours) >= 3*g.rows && (s.Whole && 10*g.known >= 9*g.mentions || g.longest > 2 && alike(rows, g.longest))
	switch {
	case g.lengths > 2 && g.longest > 2 && (len(header) <= 2 || isSeries(header[1:])):
		return true, nil
	case !covered || len(header) > 0 && IsIndexName(header[0]) && g.longest == 2:
		return false, nil
	case len(header) > 2 && isSeries(header[1:]) && (g.longest > 2 || worded):
		return true, nil
	case g.longest == 2 && !worded && (header != nil || IsCounter(rows.Column(0))):
		return false, nil
	}
	return false, text.Errorf(text.ErrAmbiguous, "a row could hold a node and its neighbours, or one edge and its attributes; "+
		"pass --format lists or --columns 1,2")
}

// alike reports whether columns 1 to last each share values with the next and have
// about as many, as the ranks of nearest neighbours do.
func alike(rows Rows, last int) bool {
	for c := 1; c < min(last, MaxColumns); c++ {
		a, b := rows.Column(c), rows.Column(c+1)
		if m, n := len(Distinct(a)), len(Distinct(b)); 2*min(m, n) < max(m, n) || Overlap(a, b) == 0 {
			return false
		}
	}
	return true
}

// isSeries reports whether names differ only in their numbers, as Friend 1 and
// Friend 2 do.
func isSeries(names []string) bool {
	stem := func(name string) string { return strings.Trim(text.Word(name), "0123456789") }
	return !slices.ContainsFunc(names, func(name string) bool { return stem(name) != stem(names[0]) })
}

// IsSIF reports whether the rows have a node, one of a few words for the kind of
// link, and different numbers of neighbours.
func IsSIF(s *Sample) bool {
	misfit := func(r Row) bool {
		return r.Filled() == 2 || r.Filled() > 2 && slices.Contains(r.Cells[:r.Filled()], "")
	}
	if slices.ContainsFunc(s.Rows, misfit) {
		return false
	}
	g, kinds := list(s.Rows, after(2)), Distinct(s.Rows.Column(1))
	isNode := func(kind string) bool { return g.nodes[kind] || g.neighbours[kind] > 0 || !text.HasLetter(kind) }
	return g.rows >= FewRows && g.lengths > 2 && 3*len(kinds) <= g.rows && 3*g.known >= g.mentions && !slices.ContainsFunc(kinds, isNode)
}

// LayOutLists returns the layout of a table whose rows have a node and, from cell
// first on, its neighbours.
func LayOutLists(s *Sample, o Options, first int, notes *text.Notes) (l *Layout, err error) {
	if o.Sep == 0 && hasColons(s) {
		l = newLayout(s.resample(text.Dialect{Sep: ':'}, sampleRows), o, notes)
		l.Form, l.To, l.Ragged = Packed, 1, true
		return l, nil
	}
	if slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Dict }) {
		return nil, text.Errorf(text.ErrUnsupported, "this is a multi-line adjacency list from networkx; write it with write_adjlist or write_edgelist")
	}
	l = newLayout(s, o, notes)
	titles, headed := topOfLists(s.Rows, o)
	NoteTitles(s.Rows, titles, notes)
	if l.skip(titles); headed {
		l.Header, l.Headed, l.Guessed = l.body[0].Cells, true, !o.Header
		notes.Notice("line %d is taken as a header; pass --header no if it has a node", l.body[0].Line)
		if l.skip(1); hasSubheader(l.body, l.whole) {
			notes.Doubt("line %d is skipped as a second header, since no other row has its words; move it down if it has a node", l.body[0].Line)
			l.skip(1)
		}
	}
	l.Form, l.To, l.Ragged, l.Width = List, first, true, math.MaxInt
	if given := o.Columns; given[0] != "" {
		if l.From, err = l.column(given[0]); err == nil {
			l.To, err = l.column(given[1])
		}
		if err != nil {
			return nil, err
		}
	}
	if p := findSpan(l.Header, l.body, l.whole); (p.first > 1 || p.end < l.Width) && first == 1 && (o.Columns[0] == "" || l.To == p.first) {
		if l.To, l.Width = p.first, p.end; o.Columns[0] == "" {
			l.From = p.node
		}
		notes.Notice("the nodes are taken from column %s and their neighbours from %s to %s; the rest are ignored",
			l.Describe(l.From), l.Describe(l.To), l.Describe(min(l.Width, len(l.Header))-1))
	}
	if l.Quoted = l.quotesNames(); !l.findPacked(l.From, l.To) {
		l.checkAttributes()
	}
	return l, nil
}
