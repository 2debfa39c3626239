// Package table works out from the first rows of a delimited table what it holds
// where: titles and a header, the columns of the ends and the weights, lists of
// neighbours, or a matrix.
package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// FewRows is the least number of rows from which their values are evidence. A
// shorter table is taken as it is written.
const FewRows = 8

// Options are what the user says of a table. netfile.Options documents them.
type Options struct {
	Header, NoHeader bool
	Sep              byte
	Columns          [2]string
	Weighted         bool
	WeightKey        string
	Decimals         text.Decimals
	Missing          []string
	TwoMode          bool
	Layout           string // and Names, as in matfile.Options
	Names            int
}

// Parse sets the options that the user gives in words, and checks those and the encoding.
func (o *Options) Parse(header, delimiter, decimal, encoding string) error {
	o.Header, o.NoHeader = header == "yes", header == "no"
	o.Decimals = map[string]text.Decimals{"point": text.SurePoint, "comma": text.SureComma}[decimal]
	o.Sep = map[string]byte{"tab": '\t', `\t`: '\t', "\t": '\t', "space": text.Blanks, " ": text.Blanks}[delimiter]
	if d := delimiter; len(d) == 1 && d[0] > ' ' && d[0] <= '~' && d != `"` && text.Word(d) == "" {
		o.Sep = d[0]
	}
	switch {
	case header != "" && o.guessesHeader():
		return text.Errorf(text.ErrOption, "header is %q; want yes or no", header)
	case delimiter != "" && o.Sep == 0:
		return text.Errorf(text.ErrOption, "delimiter is %q; want one punctuation mark, tab or space", delimiter)
	case decimal != "" && o.Decimals == text.AnyMark:
		return text.Errorf(text.ErrOption, "the decimal mark is %q; want point or comma", decimal)
	case o.Layout != "" && o.Layout != Dense && o.Layout != Entries || o.Names < -1:
		return text.Errorf(text.ErrOption, "the layout is %q, with %d columns of names; want dense or entries, and 0 or more", o.Layout, o.Names)
	}
	_, err := text.Encoding(encoding)
	return err
}

func (o Options) guessesHeader() bool { return !o.Header && !o.NoHeader }

// A Form is the way in which a row holds edges.
type Form int

// The forms of row.
const (
	Pair   Form = iota // one edge, from cell From to cell To
	Joined             // one edge, with both ends in cell From
	List               // a node in cell From, and its neighbours in the cells from To up to Width
	Packed             // a node in cell From, and a list of its neighbours in cell To
)

// A Layout says where the rows of a table of edges hold what.
type Layout struct {
	text.Dialect
	Options Options
	Start   int      // the offset of the first row of edges
	Header  []string // the names of the columns, if known
	Headed  bool     // a row was taken as the header
	Guessed bool     // and could be an edge
	Long    bool     // it has at least FewRows rows
	Counts  *Row     // a row above the edges that may count them or the nodes

	Form     Form
	Width    int  // cells in a row
	Ragged   bool // rows may have any number of cells
	From, To int
	Quoted   bool // the names are in quotes, so that a bare NA is none

	Weight   int    // its column, or -1
	DictKey  string // its key in a dictionary after the cells
	Decimals text.Decimals
	Zero     int  // a column whose 0 means no edge, though weights are not wanted, or -1
	Melted   bool // the rows are the cells of a matrix, so one with no value is no edge

	// Konect is the kind of network in KONECT's first comment: sym, asym, bip or "".
	Konect string

	body  Rows
	whole bool // body is all the rows
	notes *text.Notes
}

func newLayout(s *Sample, o Options, notes *text.Notes) *Layout {
	return &Layout{Dialect: s.Dialect, Options: o, Start: s.Start, Weight: -1, Zero: -1, body: s.Rows, whole: s.Whole, notes: notes}
}

// skip passes over the first n rows of the body.
func (l *Layout) skip(n int) {
	if n > 0 {
		l.Start, l.body = l.body[n-1].End, l.body[n:]
	}
}

// LayOut works out the layout of an edge list from its first rows, of which there
// must be some.
func LayOut(s *Sample, o Options, notes *text.Notes) (*Layout, error) {
	l := newLayout(s, o, notes)
	l.Ragged = o.Columns[0] != ""
	if err := l.readTop(s); err != nil {
		return nil, err
	}
	l.Width, _ = l.body.Width()
	l.readComments(s.Comments)
	if l.Sep == text.Blanks && len(l.Header) > l.Width && (l.Width > 2 || len(l.Header) > 3) {
		l.Header = nil // its names have spaces in them
	}
	if err := l.chooseEnds(s); err != nil {
		return nil, err
	}
	if err := l.chooseWeight(); err != nil {
		return nil, err
	}
	// One column of numbers may lack a name, unless it could be the rest of a
	// weight with a decimal comma.
	unnamed := l.Width == len(l.Header)+1 && MostlyNumbers(l.body.Column(l.Width-1)) && l.Weight != l.Width-2
	if l.Header != nil && !unnamed && (l.Sep != text.Blanks || len(l.Header) < l.Width) {
		l.Width = len(l.Header)
	}
	if l.Form != Joined {
		l.Width = max(l.Width, 2)
	}
	l.Quoted, l.Long = l.quotesNames(), len(l.body) >= FewRows
	l.noteIgnored()
	return l, nil
}

// readTop passes over what comes before the edges: titles, a header or counts.
func (l *Layout) readTop(s *Sample) error {
	titles, headed, sure := findHeader(s.Rows, l.Options)
	NoteTitles(s.Rows, titles, l.notes)
	l.skip(titles)
	first := l.body[0]
	switch {
	case headed:
		l.Headed, l.Guessed = true, !sure
		if l.skip(1); len(l.body) == 0 && s.Whole {
			return text.At(first.Line, text.Malformed("a header but no edges"))
		}
		if l.Header = alignHeader(first, l.body); len(l.Header) > len(first.Cells) {
			l.notes.Doubt("the header is one name short, so the first column is taken as row numbers; pass --columns if it is not")
		}
		if !sure {
			l.notes.Notice("line %d is taken as a header; pass --header no if it is an edge", first.Line)
		}
	case l.Options.guessesHeader() && couldBeDefaultHeader(s):
		l.notes.Notice("line %d is taken as an edge; pass --header yes if it has the default column names of pandas", first.Line)
	default:
		l.readCounts()
	}
	return nil
}

// readCounts passes over whole numbers at the top that are too few or too many
// for an edge: the nodes, the edges or both, on one line or two.
func (l *Layout) readCounts() {
	counts, rows := Row{Line: l.body[0].Line}, 0
	for rows < min(2, len(l.body)-1) && l.body[rows].Filled() == 1 && AllWhole(l.body[rows].Cells[:1]) {
		counts.Cells, rows = append(counts.Cells, l.body[rows].Cells[0]), rows+1
	}
	first, rest := l.body[0], l.body[1:]
	width, even := rest.Width()
	if n := first.Filled(); rows == 0 && l.Options.guessesHeader() && even == len(rest) && even >= FewRows && n != width && n <= 3 && AllWhole(first.Cells[:n]) {
		edges, _ := text.Whole(first.Cells[n-1])
		if l.whole && edges == int64(even) || !l.whole && edges > int64(even) && (n == 2 || first.Cells[0] == first.Cells[1]) {
			counts.Cells, rows = first.Cells[:n], 1
		}
	}
	if rows > 0 && l.body[rows].Filled() > 1 {
		l.Counts = &counts
		l.skip(rows)
	}
}

// NoteTitles says so if the first rows are skipped.
func NoteTitles(rows Rows, titles int, notes *text.Notes) {
	if titles > 0 {
		notes.Doubt("%s skipped as a title, from %s on line %d",
			text.Count(titles, "row is", "rows are"), text.Quote(strings.Join(rows[0].Cells, " ")), rows[0].Line)
	}
}

// readComments takes KONECT's kind of network from the first comment, and
// column names from the last if there is no header.
func (l *Layout) readComments(comments Rows) {
	if len(comments) == 0 {
		return
	}
	kind := strings.Fields(strings.Join(comments[0].Cells, " "))
	if len(kind) == 2 && slices.Contains([]string{"sym", "asym", "bip"}, kind[0]) {
		l.Konect, l.Ragged = kind[0], true
	}
	last := comments[len(comments)-1].Cells
	_, _, sure := pairedColumns(last, sureEnds)
	_, _, likely := pairedColumns(last, likelyEnds)
	if !l.Headed && len(last) == l.Width && (sure || likely && l.Sep != text.Blanks) {
		l.Header = last
	}
}

// quotesNames reports whether the ends that are words are all in quotes.
func (l *Layout) quotesNames() (quoted bool) {
	for _, row := range l.body {
		for _, c := range [2]int{l.From, l.To} {
			if row.Quoted>>c&1 == 1 {
				quoted = true
			} else if !text.IsMissing(row.Cell(c)) {
				return false
			}
		}
	}
	return quoted
}

// Describe returns the name of column c in quotes, or its number.
func (l *Layout) Describe(c int) string {
	if name := l.name(c); name != "" {
		return text.Quote(name)
	}
	return strconv.Itoa(c + 1)
}

// Ends returns the columns of the ends as the option Columns would give them.
func (l *Layout) Ends() [2]string {
	return [2]string{cmp.Or(l.name(l.From), strconv.Itoa(l.From+1)), cmp.Or(l.name(l.To), strconv.Itoa(l.To+1))}
}

func (l *Layout) name(c int) string { return Row{Cells: l.Header}.Cell(c) }

// named reports whether the header calls column c by one of the words.
func (l *Layout) named(c int, words []string) bool {
	return c < len(l.Header) && slices.Contains(words, text.Word(l.Header[c]))
}

func (l *Layout) column(key string) (int, error) {
	c, ok := FindColumn(l.Header, key)
	if !ok || c >= max(l.Width, len(l.Header)) {
		return 0, NoColumn(key, l.Header, l.Width)
	}
	return c, nil
}
