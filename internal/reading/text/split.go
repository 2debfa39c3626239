package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

const (
	maxCells  = 1 << 20 // in a row of a table
	maxQuoted = 1 << 20 // bytes in a row whose quoted cells span lines
)

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = ' '

// ErrOpenQuote reports a quoted cell that later lines may yet close.
var ErrOpenQuote = Malformed("a quotation mark is never closed")

func isBlank(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

// Trim returns b without white space, or a stray byte-order mark, at either end.
func Trim(b []byte) []byte {
	b = bytes.TrimSpace(b)
	if len(b) > 0 && (b[0] >= utf8.RuneSelf || b[len(b)-1] >= utf8.RuneSelf) {
		b = bytes.TrimFunc(b, func(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' })
	}
	return b
}

// Field returns the first run of bytes in line without blanks, and what follows.
func Field(line []byte) (field, rest []byte) {
	start := 0
	for start < len(line) && isBlank(line[start]) {
		start++
	}
	end := start
	for end < len(line) && !isBlank(line[end]) {
		end++
	}
	return line[start:end], line[end:]
}

// IsComment reports whether a trimmed line starts with #, %, // and a space, or
// the fence around text that was copied from Markdown. A spreadsheet's error is
// no comment.
func IsComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' && !sheetError.Match(line[:min(len(line), 32)]) || line[0] == '%' ||
		bytes.HasPrefix(line, []byte("// ")) || bytes.HasPrefix(line, []byte("```")))
}

// Body returns b from its first line that is neither empty nor a comment.
func Body(b []byte) []byte {
	for line := range bytes.Lines(b) {
		if trimmed := Trim(line); len(trimmed) > 0 && !IsComment(trimmed) {
			break
		}
		b = b[len(line):]
	}
	return b
}

// IsTag reports whether b starts like a hashtag, with # and a letter.
func IsTag(b []byte) bool {
	if len(b) < 2 || b[0] != '#' {
		return false
	}
	c, _ := utf8.DecodeRune(b[1:])
	return unicode.IsLetter(c)
}

// A Dialect says how the rows of a table are written.
type Dialect struct {
	Sep  byte // between cells; perhaps Blanks
	Tags bool // a row may start with a hashtag, which is then no comment
	// Tuples makes a cell that starts with a bracket run to its partner. A pair of
	// brackets round a whole row is then dropped, and so are the single quotes in it.
	Tuples bool
}

// A Splitter cuts rows into cells. Its results are valid until the next call.
type Splitter struct {
	Dialect
	Cells  [][]byte // trimmed unless quoted; none for a comment or an empty row
	Dict   []byte   // a Python dictionary after the cells, as networkx writes it
	Quoted uint64   // bit c is set if cell c was in quotes
}

// Split reads the first row of data, which must be whole lines, and returns its
// size in bytes and lines. That is one line unless a quoted cell spans several.
func (s *Splitter) Split(data []byte) (size, lines int, err error) {
	s.Cells, s.Dict, s.Quoted = s.Cells[:0], nil, 0
	end := bytes.IndexByte(data, '\n')
	line := Trim(data[:end])
	comment := IsComment(line)
	if len(line) == 0 || comment && (!s.Tags || !IsTag(line)) {
		return end + 1, 1, nil
	}
	if s.Tuples {
		if inside, ok := Unwrap(line); ok {
			s.splitTuple(inside)
			return end + 1, 1, nil
		}
	}
	stop, filled := s.cutDict(data[:end]), false
	for p := 0; p <= stop; p++ {
		for p < stop && isBlank(data[p]) && (data[p] != s.Sep || s.Sep == Blanks) {
			p++
		}
		if s.Sep == Blanks && (p == stop || len(s.Cells) >= 2 && data[p] == '#') {
			break
		}
		if data[p] == '"' {
			s.Quoted |= 1 << len(s.Cells)
		}
		var cell []byte
		if cell, p, err = s.cell(data, p, stop); err != nil {
			return end + 1, 1, err
		}
		if p > stop {
			end, s.Dict = p+bytes.IndexByte(data[p:], '\n'), nil
			stop = end
		}
		if len(s.Cells) == maxCells {
			return end + 1, 1, Errorf(ErrLimit, "a row has more cells than the limit of %d", maxCells)
		}
		s.Cells, filled = append(s.Cells, cell), filled || len(cell) > 0
	}
	if !filled || comment && (len(s.Cells) < 2 || bytes.IndexByte(s.Cells[0], ' ') >= 0) {
		s.Cells = s.Cells[:0]
	}
	return end + 1, 1 + bytes.Count(data[:end], []byte{'\n'}), nil
}

// cutDict sets s.Dict if line ends with one, and returns where the cells end.
func (s *Splitter) cutDict(line []byte) int {
	if !bytes.HasSuffix(bytes.TrimSpace(line), []byte("}")) {
		return len(line)
	}
	for i := 1; i+1 < len(line); i++ {
		if line[i] == '{' && bytes.IndexByte([]byte(`}'"`), line[i+1]) >= 0 && (isBlank(line[i-1]) || line[i-1] == s.Sep) {
			s.Dict = line[i:]
			return i - 1
		}
	}
	return len(line)
}

func (s *Splitter) separates(b byte) bool { return b == s.Sep || s.Sep == Blanks && isBlank(b) }

// cell returns the cell at data[p] and the position of the separator or line end
// after it. Only a quoted cell goes past stop.
func (s *Splitter) cell(data []byte, p, stop int) (cell []byte, next int, err error) {
	if next = p; s.Tuples {
		next += max(closer(data[p:stop]), 0)
	}
	for next < stop && !s.separates(data[next]) {
		next++
	}
	if p == stop || data[p] != '"' {
		return Trim(data[p:next]), next, nil
	}
	limit := stop
	if s.Sep != Blanks {
		limit = max(stop, min(len(data), maxQuoted))
	}
	cell, after, closed := s.unquote(data, p+1, limit)
	switch {
	case after > 0:
		return cell, after, nil
	case closed && bytes.Count(data[p:next], []byte{'"'})%2 == 0: // as in "Big" Joe
		return Trim(data[p:next]), next, nil
	case !closed && limit == len(data):
		return nil, 0, ErrOpenQuote
	}
	return nil, 0, Malformed("the quotation mark in %s is not closed at the end of its cell", Quote(Trim(data[p:next])))
}

// unquote reads from just inside a quotation mark to its partner. Inside, "" and
// \" stand for one mark. It returns where the cell ends, or 0 if there is no
// partner before limit or more text follows it.
func (s *Splitter) unquote(data []byte, p, limit int) (cell []byte, next int, closed bool) {
	for {
		i := bytes.IndexByte(data[p:limit], '"')
		if i < 0 {
			return nil, 0, false
		}
		i += p
		next = i + 1
		for data[next] != '\n' && isBlank(data[next]) && !s.separates(data[next]) {
			next++
		}
		ends := data[next] == '\n' || s.separates(data[next])
		escaped := i > p && data[i-1] == '\\'
		switch {
		case ends && cell == nil:
			return data[p:i], next, true
		case ends:
			return append(cell, data[p:i]...), next, true
		case data[i+1] == '"' && (!escaped || data[i+2] == '"'):
			cell, p = append(cell, data[p:i+1]...), min(i+2, limit)
		case escaped:
			cell, p = append(append(cell, data[p:i-1]...), '"'), i+1
		default:
			return nil, 0, true
		}
	}
}
