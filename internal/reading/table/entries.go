package table

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// MaxListColumns is the most columns of numbers in a table that may pass for a list of entries.
const MaxListColumns = 5

// places is what the first two numbers of the rows show, if they are places in a matrix.
type places struct {
	rows, cols tally
	pairs      tally
	sorted     bool // by rows or by columns
	shared     int  // numbers that are a row and a column
	diagonal   int
	mirrored   bool // The image of each place is one too.
}

// A tally describes some numbers.
type tally struct {
	distinct []uint64
	meetings float64 // ordered pairs of equal ones
}

func tallyOf(x []uint64) (t tally) {
	slices.Sort(x)
	for i, start := 1, 0; i < len(x); i++ {
		if x[i] != x[start] {
			start = i
		}
		t.meetings += 2 * float64(i-start)
	}
	t.distinct = slices.Compact(x)
	return t
}

// fills reports whether the numbers start near 0 and take that share of their range.
func (t tally) fills(share float64) bool {
	first, last := t.distinct[0], t.distinct[len(t.distinct)-1]
	return float64(len(t.distinct)) >= share*float64(last+1-min(first, 1))
}

func (t tally) has(x uint64) bool { _, ok := slices.BinarySearch(t.distinct, x); return ok }

func placesOf(values []float64, width int) (p places) {
	n := len(values) / width
	rows, cols, pairs, images := make([]uint64, n), make([]uint64, n), make([]uint64, n), make([]uint64, n)
	for e := range n {
		i, j := uint64(values[e*width]), uint64(values[e*width+1])
		rows[e], cols[e], pairs[e], images[e] = i, j, i<<32|j, j<<32|i
	}
	p.sorted = slices.IsSorted(pairs) || slices.IsSorted(images)
	p.rows, p.cols, p.pairs = tallyOf(rows), tallyOf(cols), tallyOf(pairs)
	p.mirrored = slices.Equal(p.pairs.distinct, tallyOf(images).distinct)
	for _, i := range p.rows.distinct {
		if p.cols.has(i) {
			p.shared++
		}
		if p.pairs.has(i<<32 | i) {
			p.diagonal++
		}
	}
	return p
}

// namesPlaces reports whether a header calls its first two columns a row and a column, and whether
// it calls them ids of some kind.
func namesPlaces(header []string) (places, ids bool) {
	names := header[:min(len(header), 2)]
	_, _, places = pairedColumns(names, slices.Concat(sureEnds, [][2]string{{"i", "j"}, {"row", "col"}, {"row", "column"}}))
	return places, len(names) == 2 && isLabelName(names[0]) && isLabelName(names[1])
}

// ListsEntries tells a list of entries from the rows of a matrix. It is given the numbers of all the
// rows, of which the first two are whole and fit in 31 bits.
func (g *Grid) ListsEntries(values []float64, notes *text.Notes) (bool, error) {
	const unlikely = 7 // coincidences, of which chance leaves out all once in a thousand times
	n, fractions := len(values)/g.Columns, false
	for e := 2; e < len(values) && g.Columns > 2; e += g.Columns {
		fractions = fractions || values[e] != math.Trunc(values[e])
	}
	p := placesOf(values, g.Columns)
	rows, cols, pairs := len(p.rows.distinct), len(p.cols.distinct), len(p.pairs.distinct)
	repeats, chance := p.pairs.meetings/2, p.rows.meetings*p.cols.meetings/(2*float64(n)*float64(n))
	named, ids := namesPlaces(g.Names)
	headed := g.Names != nil && !isSeries(g.Names)
	full := 10*float64(pairs) >= 9*float64(rows)*float64(cols) // as the factors of an experiment are

	// Two columns of a longer table draw on one range, under no names; and they are written as whole numbers.
	bare := !headed && n >= FewRows && p.shared > 2
	plain := bare && g.Names == nil && g.Named == 0 && AllWhole(g.body.Column(0)) && AllWhole(g.body.Column(1))
	// No place comes twice, though chance would have it; or they cover the diagonal of a square matrix.
	keyed := repeats == 0 && (ids && min(rows, cols) < n || chance >= unlikely && (!full || bare))
	square := p.diagonal == max(rows, cols) && p.rows.fills(1) && rows > 1 && n > max(rows, g.Columns) && (n >= FewRows || p.sorted && p.mirrored) &&
		(repeats == 0 && (!full || !headed) || p.mirrored && !full && (fractions && !headed || rows > 2*FewRows))
	switch compact := p.rows.fills(0.5) && p.cols.fills(0.5); {
	case g.Columns == 3 && (named || square || keyed && (compact || ids) || bare && repeats == 0 && (p.sorted || fractions && (plain || n > 4*FewRows))):
		return true, nil
	case named && n > g.Columns, square, keyed, plain && g.Columns < 4 && (fractions || chance < unlikely || repeats > 4*chance):
		return false, text.Errorf(text.ErrAmbiguous, "this may be a list of entries%s; pass --layout entries if each row starts with a row, a column "+
			"and any value, or else --layout dense", map[bool]string{true: ", or of edges for --adjacency"}[g.Columns == 2])
	case g.Columns == 3 && (n != 3 || values[2] != values[6] || values[5] != values[7]) || bare && g.Columns == 2:
		say := notes.Notice
		if plain || ids || p.sorted && repeats == 0 && max(rows, cols) < n {
			say = notes.Doubt
		}
		say("the table is taken as the rows of the matrix; pass --layout entries if each has a row, a column and any value")
	}
	return false, nil
}
