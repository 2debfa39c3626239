package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	sampleRows = 1000      // judge the layout of a table
	pairRows   = 20_000    // and its columns, which in a large network seldom meet in fewer
	probeSize  = 256 << 10 // bytes judge its separator
	maxShown   = 4096      // bytes are kept of a line that is no row
)

// A Sample is the first rows of a table.
type Sample struct {
	text.Dialect
	Rows     Rows
	Comments Rows // the comments above the first row, split without their marks
	Start    int  // the offset of the table, after a line that names its separator
	Whole    bool // Rows are all the rows

	head  []byte
	whole bool // head is all the text
}

var sepLine = regexp.MustCompile(`^(?i)"?sep=([[:punct:]\t])"?[,;\t ]*\r?\n`)

// Sniff samples the table that starts with head. If sep is 0, it takes the
// separator that the table names for Excel, or else chooses among those that
// split most rows: by the highest merit, then by how evenly they split them,
// then by how rare they are inside a cell.
func Sniff(head []byte, whole bool, sep byte, merit func(*Sample) int) *Sample {
	head, start := text.WholeLines(head), 0
	if m := sepLine.FindSubmatch(head[:min(len(head), maxShown)]); m != nil {
		if start = len(m[0]); sep == 0 {
			sep = m[1][0]
		}
	}
	if sep != 0 {
		return sampleTags(head, start, whole, sep)
	}
	if len(head) > 2*probeSize { // long lines or comments: judge by a part
		body := text.Body(head[start:])
		probe := append(slices.Clone(body[:min(len(body), probeSize)]), '\n')
		return sampleTags(head, start, whole, Sniff(probe, false, 0, merit).Sep)
	}
	var best *Sample
	bestScore := -1
	for _, sep := range []byte{'\t', ';', '|', ',', text.Blanks} {
		if sep != text.Blanks && bytes.IndexByte(head, sep) < 0 {
			continue
		}
		s, score := sampleTags(head, start, whole, sep), 0
		width, count := s.Rows.Width()
		split := len(slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return len(r.Cells) < 2 }))
		if split > 0 && (width >= 2 || 2*split >= len(s.Rows)) {
			score = 1 + 2*merit(s)
			if 5*count >= 4*split {
				score++
			}
		}
		if sep == text.Blanks && bestScore > 0 && best.Sep == '\t' && count < len(s.Rows) && best.isEven() {
			break // the spaces are inside the cells
		}
		if score > bestScore || sep == text.Blanks && (bestScore == 0 || best.mixesBlanks(s)) {
			best, bestScore = s, score
		}
	}
	return best
}

func (s *Sample) isEven() bool {
	width, count := s.Rows.Width()
	return width > 2 && count == len(s.Rows)
}

// mixesBlanks reports whether s is split at tabs although some rows use spaces,
// given the same table split at either.
func (s *Sample) mixesBlanks(either *Sample) bool {
	width, count := s.Rows.Width()
	w, c := either.Rows.Width()
	return s.Sep == '\t' && w == width && c == len(either.Rows) && count < c
}

// sampleTags samples a table, and settles whether rows that start with a hashtag
// are data: if hashtags appear in the second column too, or the first column of
// a delimited table holds text.
func sampleTags(head []byte, start int, whole bool, sep byte) *Sample {
	s := sample(head, start, whole, text.Dialect{Sep: sep, Tags: true, Tuples: hasTuples(head[start:])}, sampleRows)
	var tagged, words, numbers int
	for _, r := range s.Rows {
		switch first := r.Cell(0); {
		case text.IsNumber(first):
			numbers++
		case text.IsTag([]byte(r.Cell(1))):
			tagged++
		case !text.IsTag([]byte(first)) || len(s.Rows) > 2:
			words++
		}
	}
	if s.Tags = tagged > 0 || sep != text.Blanks && words > 2*numbers; s.Tags || bytes.IndexByte(head, '#') < 0 {
		return s
	}
	return s.resample(s.Dialect, sampleRows)
}

// hasTuples reports whether most of the first lines start with one, as Python
// prints edges or the nodes of a lattice.
func hasTuples(head []byte) bool {
	votes, lines := 0, 0
	for line := range bytes.Lines(text.Body(head)) {
		if line = text.Trim(line); text.StartsTuple(line) {
			votes++
		}
		if lines += min(len(line), 1); lines == 10 {
			break
		}
	}
	return 2*votes > lines
}

// resample returns up to so many rows of the same table in dialect d.
func (s *Sample) resample(d text.Dialect, rows int) *Sample {
	return sample(s.head, s.Start, s.whole, d, rows)
}

func sample(head []byte, start int, whole bool, d text.Dialect, rows int) *Sample {
	s, split := &Sample{Dialect: d, Start: start, head: head, whole: whole}, text.Splitter{Dialect: d}
	line, at, empty := 1+min(start, 1), start, false
	for at < len(head) && len(s.Rows) < rows {
		size, lines, err := split.Split(head[at:])
		raw := head[at : at+size]
		row := Row{Line: line, End: at + size, AfterEmpty: empty}
		at, line = at+size, line+lines
		switch trimmed := text.Trim(raw); {
		case err != nil: // the parser will report it, unless this is a title
			row.Cells = []string{string(trimmed[:min(len(trimmed), maxShown)])}
			s.Rows, empty = append(s.Rows, row), false
		case len(split.Cells) > 0:
			s.Rows, empty = append(s.Rows, copyRow(&split, row)), false
		case !text.IsComment(trimmed):
			empty = true
		case len(s.Rows) == 0 && len(s.Comments) < sampleRows:
			if _, _, err := split.Split(bytes.TrimLeft(raw, "#%/ \t")); err == nil {
				s.Comments = append(s.Comments, copyRow(&split, row))
			}
		}
	}
	s.Whole = whole && at == len(head)
	return s
}

// copyRow fills r with copies of the splitter's results.
func copyRow(s *text.Splitter, r Row) Row {
	r.Cells, r.Quoted, r.Dict = make([]string, len(s.Cells)), s.Quoted, s.Dict != nil
	for c, cell := range s.Cells {
		r.Cells[c] = strings.TrimSpace(string(cell))
	}
	return r
}

// Merit rates a way to split a table by how much it then looks like edges: it has
// a telling header, or two columns of numbers or of shared names.
func Merit(s *Sample) int {
	for _, row := range s.Rows[:min(len(s.Rows), MaxTitles)] {
		if _, _, ok := pairedColumns(row.Cells, sureEnds); ok {
			return 2
		}
	}
	a, b := s.Rows.Column(0), s.Rows.Column(1)
	if MostlyNumbers(a) && MostlyNumbers(b) || Overlap(a, b) > 0 {
		return 1
	}
	return 0
}
