package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A Grid is the layout of a table that holds a matrix.
type Grid struct {
	Start                    int      // the offset of the first row of values
	Names                    []string // of the columns, or nil
	Named, Columns, Trailing int      // the columns before the values, of them and after them
	NameColumn               int      // which of the first names the rows
	Size                     []int    // the rows and columns that a line above declares, or nil
	Decimals                 text.Decimals

	titles int
	body   Rows
}

// CellValue parses a cell of a matrix. One with no value is 0.
func CellValue(d text.Decimals, cell []byte) (float64, error) {
	if len(cell) == 0 || len(cell) == 1 && cell[0] == '0' {
		return 0, nil
	}
	v, err := d.Number(cell)
	switch s := string(cell); {
	case err == nil:
	case strings.EqualFold(s, "true"):
		return 1, nil
	case strings.EqualFold(s, "false"), text.IsMissing(s):
		return 0, nil
	}
	return v, err
}

// isName reports whether a cell cannot be a value of an adjacency table.
func isName(cell string) bool {
	_, err := CellValue(text.AnyMark, []byte(cell))
	return err != nil && !text.IsNumber(cell)
}

// areNames reports whether cells are names, and not values with a fault among them.
func areNames(cells []string) bool {
	n := len(slices.DeleteFunc(slices.Clone(cells), func(s string) bool { return !isName(s) }))
	return 2*n > len(cells) || n > 0 && len(Distinct(cells)) == len(cells)
}

// couldNumber reports whether the cells are different whole numbers, of which
// there are too many to be zeros and ones.
func couldNumber(cells []string) bool {
	return len(cells) > 2 && len(Distinct(cells)) == len(cells) && AllWhole(cells)
}

// isLongSeries reports whether different whole numbers are surely names. Values
// would start with the 0 on the diagonal, and repeat before long.
func isLongSeries(cells []string) bool { return IsCounter(cells) || len(cells) >= 8 && cells[0] != "0" }

// dropLastSeparator returns the rows without the empty cell that a separator at
// the end of each one leaves. A square table may have no values in its last column.
func dropLastSeparator(s *Sample, square bool) Rows {
	rows := slices.Clone(s.Rows)
	width, _ := rows.Width()
	empty := func() bool { return width > 0 && len(Distinct(rows.Column(width-1))) == 0 }
	for more := !square || width > len(rows) && (s.Whole || rows[0].Filled() >= width-2); more && empty(); width, more = width-1, !square && width < MaxColumns {
		for i := range rows {
			if n := len(rows[i].Cells); n > 1 && rows[i].Cells[n-1] == "" {
				rows[i].Cells = rows[i].Cells[:n-1]
			}
		}
	}
	return rows
}

// isGridTitle reports whether the first of several rows has words that fit
// neither a header nor the values.
func isGridTitle(rows Rows, width int) bool {
	cells := len(rows[0].Cells)
	apart := rows[1].AfterEmpty && len(rows) > 2 && !rows[2].AfterEmpty
	// Over two columns, R writes a name for the second alone.
	lone := rows[0].Filled() == 1 && (width > 2 || width == 2 && rows[1].Quoted == 0 && MostlyNumbers(rows[1:].Column(0)) && strings.Contains(rows[0].Cell(0), " "))
	return couldBeTitle(rows) && (lone || cells < width-1 || cells > width || apart)
}

// isCorner reports whether a cell stands where the names of the columns, to its
// right, meet those of the rows, below it.
func isCorner(cell string, right, below []string) bool {
	if cell == "" {
		return len(Distinct(right)) == len(right) && len(Distinct(below)) == len(below)
	}
	n := min(len(right), len(below))
	return couldNumber(right) && slices.Equal(right[:n], below[:n]) && (IsCounter(right) || isName(cell))
}

// squareGrid finds the names of the rows and columns. Names that are numbers are
// told from values by the shape of the table, if the sample shows it.
func squareGrid(s *Sample, o Options) *Grid {
	g, width := newGrid(s, true)
	first, rows := g.body[0], len(g.body)
	rest := first.Cells[min(1, len(first.Cells)):]
	corner := rows > 1 && (len(first.Cells) == width-1 || isCorner(first.Cell(0), rest, g.body[1:].Column(0)))
	headed := corner || areNames(rest) ||
		couldNumber(first.Cells) && (s.Whole && rows == width+1 || !s.Whole && isLongSeries(first.Cells))
	if headed = o.Header || headed && !o.NoHeader; headed {
		g.body = g.body[1:]
	}
	lead := g.body.Column(0)
	if headed && corner || areNames(lead) ||
		couldNumber(lead) && (s.Whole && len(lead) == width-1 || !s.Whole && isLongSeries(lead)) {
		g.Named = 1
	}
	g.setNames(width, headed, first)
	return g
}

// newGrid returns a grid without its titles, and the number of cells in a row.
func newGrid(s *Sample, square bool) (g *Grid, width int) {
	g = &Grid{body: dropLastSeparator(s, square)}
	width, _ = g.body.Width()
	for g.titles < min(len(s.Rows)-1, MaxTitles) && isGridTitle(g.body, width) {
		g.titles, g.body = g.titles+1, g.body[1:]
	}
	// A line of whole numbers may give the order of a square table, or its rows and columns.
	if n := g.body[0].Filled(); len(g.body) > 1 && n <= 2 && n > 0 && AllWhole(g.body[0].Cells[:n]) {
		rows, _ := text.Whole(g.body[0].Cells[0])
		cols, _ := text.Whole(g.body[0].Cells[n-1])
		below, _ := g.body[1:].Width()
		if n+1 < below && len(g.body[0].Cells) < below && (cols == int64(below) || cols == int64(below-1)) || n == 2 && below == 3 && !square && len(g.body[0].Cells) == 2 && len(g.body) > 3 {
			g.Size, g.body, width = []int{int(min(rows, 1<<31-1)), int(min(cols, 1<<31-1))}, g.body[1:], below
		}
	}
	return g, width
}

func (g *Grid) setNames(width int, headed bool, first Row) {
	if g.Columns = max(width-g.Named, 0); headed {
		g.Names = first.Cells[max(len(first.Cells)-g.Columns, 0):]
	}
}

// couldLabel reports whether the cells of a row or column could be names, and are
// not plainly values: most are words, or the numbers among them are different
// whole ones, or rise or fall throughout as wavelengths do.
func couldLabel(cells []string) bool {
	numbers := slices.DeleteFunc(slices.Clone(cells), func(s string) bool { return !text.IsNumber(s) })
	if 2*len(numbers) < len(cells) {
		return true
	}
	values := make([]float64, len(numbers))
	for i, s := range numbers {
		values[i], _ = text.AnyMark.Number([]byte(s)) // one that could be two numbers counts as 0
	}
	rises := slices.IsSorted(values)
	slices.Reverse(values)
	return len(Distinct(numbers)) == len(numbers) && (AllWhole(numbers) || rises || slices.IsSorted(values))
}

// oblongGrid finds the names of a matrix of any shape. Only words, an empty
// corner or the column numbers of pandas tell them from values. One such cell among
// plain values is a fault, which is left for the reader to report.
func oblongGrid(s *Sample, o Options) *Grid {
	g, width := newGrid(s, true)
	g.findNames(width, s.Whole, o)
	return g
}

func (g *Grid) findNames(width int, whole bool, o Options) {
	first, rest := g.body[0], g.body[1:]
	corner := len(rest) > 0 && (first.Cell(0) == "" || len(first.Cells) == width-1)
	square := whole && len(g.body) == width
	headed := corner || areNames(first.Cells[1:]) || len(rest) > 0 && isName(first.Cell(0)) && !areNames(rest.Column(0)) ||
		IsDefaultHeader(first) && !square && (width > 3 || len(rest) > 0 && !AllWhole(rest[0].Cells))
	if headed = o.Header || headed && !o.NoHeader && couldLabel(first.Cells); headed {
		g.body = rest
	}
	lead := g.body.Column(0)
	numbered := IsIndexName(first.Cell(0)) || hasWord(first.Cell(0), NodeWords) || width > 3 && slices.Equal(lead, first.Cells[1:])
	if areNames(lead) && couldLabel(lead) || headed && (corner || numbered && len(Distinct(lead)) == len(lead)) {
		g.Named = 1
	}
	g.setNames(width, headed, first)
}

// LayOutGrid works out the layout of a network's matrix from its first rows, of which there
// must be some. A square one may have numbers for names.
func LayOutGrid(s *Sample, o Options, notes *text.Notes) *Grid {
	if o.TwoMode {
		return oblongGrid(s, o).finish(s, o, notes)
	}
	return squareGrid(s, o).finish(s, o, notes)
}

func (g *Grid) finish(s *Sample, o Options, notes *text.Notes) *Grid {
	NoteTitles(s.Rows, g.titles, notes)
	g.Start = s.Start
	if skipped := len(s.Rows) - len(g.body); skipped > 0 {
		g.Start = s.Rows[skipped-1].End
	}
	var cells []string
	for _, row := range g.body[:min(len(g.body), 20)] {
		cells = append(cells, row.Cells[min(g.Named, len(row.Cells)):]...)
	}
	g.Decimals = cmp.Or(o.Decimals, text.DecimalsOf(cells, s.Sep))
	return g
}
