package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// Neighbours appends to dst the items of a cell that is a list.
func Neighbours(dst [][]byte, cell []byte) [][]byte {
	if n := len(cell); n > 1 && strings.IndexByte("[({", cell[0]) >= 0 && strings.IndexByte("])}", cell[n-1]) >= 0 {
		cell = cell[1 : n-1]
	}
	return text.Items(dst, cell)
}

// findPacked takes the form Packed if column to has lists of the nodes in column from.
func (l *Layout) findPacked(from, to int) bool {
	rows := make(Rows, len(l.body))
	bracketed, separated := 0, 0
	for i, row := range l.body {
		rows[i].Cells = []string{row.Cell(from)}
		if strings.HasPrefix(row.Cell(to), "[") && strings.HasSuffix(row.Cell(to), "]") && !strings.HasPrefix(row.Cell(from), "[") {
			bracketed++
		}
		if strings.ContainsAny(row.Cell(to), ",;| ") {
			separated++
		}
	}
	if 4*separated < len(rows) || separated == 0 {
		return false
	}
	for i, row := range l.body {
		for _, item := range Neighbours(nil, []byte(row.Cell(to))) {
			rows[i].Cells = append(rows[i].Cells, string(item))
		}
	}
	g := list(rows, after(1))
	if bracketed == len(rows) && g.lengths > 1 || g.longest > 1 && len(g.nodes) == g.rows && 5*g.known >= 3*g.mentions {
		l.Form, l.From, l.To = Packed, from, to
		l.notes.Notice("column %s is taken as lists of the neighbours of the nodes in column %s", l.Describe(to), l.Describe(from))
	}
	return l.Form == Packed
}

// joinedEnds matches a cell with a whole edge: "a (pp) b" from Cytoscape, "a -> b",
// or a pair from Python.
var joinedEnds = regexp.MustCompile(`^(.+?) \([^()]+\) (.+)$|^(.+?) (?:->|--|→) (.+)$|^\('?([^,]+?)'?, '?([^,]+?)'?\)$`)

// SplitJoined returns the two ends in a cell, or nil if it is no edge.
func SplitJoined(cell []byte) [][]byte {
	m := joinedEnds.FindSubmatch(cell)
	if m == nil {
		return nil
	}
	return slices.DeleteFunc(m[1:], func(b []byte) bool { return b == nil })
}

// findOtherForm looks, in a table without a plausible pair of columns, for one
// column that holds whole edges or lists of neighbours.
func (l *Layout) findOtherForm() bool {
	const searched = 8 // columns
	var joined []int
	for c := range min(l.Width, MaxColumns) {
		var from, to []string
		for _, row := range l.body {
			ends := SplitJoined([]byte(row.Cell(c)))
			if ends == nil {
				break
			}
			from, to = append(from, string(ends[0])), append(to, string(ends[1]))
		}
		if len(from) == len(l.body) && Overlap(from, to) > 0 {
			joined = append(joined, c)
		}
	}
	// Two columns of pairs that differ are the nodes of a lattice.
	if len(joined) == 1 || len(joined) > 1 && slices.Equal(l.body.Column(joined[0]), l.body.Column(joined[1])) {
		l.Form, l.From, l.To = Joined, joined[0], joined[0]
		l.notes.Notice("both ends of each edge are taken from column %s", l.Describe(l.From))
		return true
	}
	for to := 1; to < min(l.Width, searched); to++ {
		for from := range to {
			if l.findPacked(from, to) {
				return true
			}
		}
	}
	return false
}
