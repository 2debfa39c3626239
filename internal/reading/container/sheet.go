package container

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A sheet reads a worksheet as text. Row n of the sheet is line n, unless cells
// have line breaks. A formula gives the value that was saved with it.
type sheet struct {
	part
	path        string
	shared      *sharedStrings
	dates       *dateStyles
	notes       *text.Notes
	merges      map[[2]int]int // from a row and a column to the last row that is merged with them
	carried     []cell         // that are merged with cells below
	left, width int            // the columns that the first rows use
	lines       int
	out         bytes.Buffer
}

type cell struct {
	column      int
	kind, style string
	value       []byte
	formula     bool
	until       int // the last row of a merged cell
}

// nextRow returns the number of the next row and its cells that hold something.
func (s *sheet) nextRow() (row int, cells []cell, err error) {
	err = s.scan("row", func(e xml.StartElement) error {
		switch e.Name.Local {
		case "row":
			n, _ := text.Whole(attr(e, "r"))
			row = int(min(n, sheetRows))
		case "c":
			c := cell{column: columnOf(attr(e, "r")), kind: attr(e, "t"), style: attr(e, "s")}
			if len(cells) > 0 {
				c.column = max(c.column, cells[len(cells)-1].column+1)
			}
			if c.column = max(c.column, 0); c.column >= sheetColumns {
				return text.Errorf(text.ErrLimit, "a cell is beyond Excel's limit of %d columns", sheetColumns)
			}
			cells = append(cells, c)
		case "f":
			if len(cells) > 0 {
				cells[len(cells)-1].formula = true
			}
		}
		return nil
	}, func(in string, data []byte) {
		if last := len(cells) - 1; last >= 0 && (in == "v" || in == "t") {
			cells[last].value = append(cells[last].value, data...)
		}
	})
	if s.merges != nil && slices.ContainsFunc(cells, func(c cell) bool { return c.formula && len(c.value) == 0 && c.kind != "str" }) {
		s.notes.Doubt("a formula has no saved value, and so counts as empty; open the workbook in a spreadsheet program and save it")
	}
	return row, slices.DeleteFunc(cells, func(c cell) bool { return len(c.value) == 0 }), err
}

// columnOf returns that of a cell such as B7, from 0, or −1.
func columnOf(name string) int {
	column := -1
	for _, letter := range strings.TrimRight(name, "0123456789") {
		column = min(26*(column+1)+int(uint8(letter-'A')), sheetColumns)
	}
	return column
}

var mergeMark = regexp.MustCompile(`^(?:\w+:)?mergeCell\s+ref=.([A-Z]+)(\d+):[A-Z]+(\d+)`)

// findMerges reads the whole part, whose merged cells are listed last, and so also tests that it is whole.
// It looks only at the starts of the tags, which is many times as fast as decoding them.
func (s *sheet) findMerges(z *Zip) error {
	stream, err := z.Open(s.path)
	if err != nil {
		return err
	}
	s.merges = map[[2]int]int{}
	for in := bufio.NewReader(stream); ; {
		tag, err := in.ReadSlice('<')
		if bytes.Contains(tag, []byte("mergeCell")) && stream.Allowance().Charge(64) == nil {
			if m := mergeMark.FindSubmatch(tag); m != nil {
				first, _ := text.Whole(m[2])
				last, _ := text.Whole(m[3])
				s.merges[[2]int{int(min(first, sheetRows)), columnOf(string(m[1]))}] = int(min(last, sheetRows))
			}
		}
		if errors.Is(err, io.EOF) && bytes.HasSuffix(bytes.TrimSpace(tag), []byte("worksheet>")) {
			return nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return stream.Explain("Excel", err)
		}
	}
}

// unmerge adds to the cells of a row those above that are merged with it, as pandas writes repeats.
func (s *sheet) unmerge(row int, cells []cell) []cell {
	s.carried = slices.DeleteFunc(s.carried, func(c cell) bool { return c.until < row })
	all := slices.Concat(s.carried, cells)
	for _, c := range cells {
		if c.until = s.merges[[2]int{row, c.column}]; c.until > row && len(s.carried) < sheetColumns {
			s.carried = append(s.carried, c)
		}
	}
	slices.SortStableFunc(all, func(a, b cell) int { return a.column - b.column })
	return slices.CompactFunc(all, func(a, b cell) bool { return a.column == b.column })
}

// findMargins finds the columns in use. The width stays 0 in an empty sheet.
func (s *sheet) findMargins(z *Zip) (err error) {
	if s.part, err = openPart(z, s.path); err != nil {
		return err
	}
	left, right := sheetColumns, 0
	for filled := 0; filled < marginRows && err == nil; {
		var cells []cell
		if _, cells, err = s.nextRow(); len(cells) > 0 {
			filled, left, right = filled+1, min(left, cells[0].column), max(right, cells[len(cells)-1].column+1)
		}
	}
	if s.left, s.width, s.part = left, max(right-left, 0), (part{}); errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s *sheet) Read(p []byte) (int, error) {
	for s.out.Len() == 0 {
		row, cells, err := s.nextRow()
		if err == nil && len(cells) > 0 {
			err = s.write(row, s.unmerge(row, cells))
			s.stream.Total += int64(s.out.Len())
		}
		if errors.Is(err, io.EOF) && len(cells) > 0 {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return 0, err
		}
	}
	return s.out.Read(p)
}

func (s *sheet) write(row int, cells []cell) (err error) {
	if cells[0].column < s.left {
		return text.Malformed("row %d has a cell to the left of the table", row)
	}
	for s.lines++; s.lines < row; s.lines++ {
		s.out.WriteByte('\n')
	}
	column := s.left
	for _, c := range cells {
		for ; column < c.column; column++ {
			s.out.WriteByte('\t')
		}
		switch c.kind {
		case "s":
			if c.value, err = s.shared.at(c.value); err != nil {
				return err
			}
		case "", "n":
			c.value = s.dates.spell(c.value, c.style)
		}
		c.value = unescape(c.value)
		if s.out.Len()+len(c.value) > text.MaxLine {
			return text.Errorf(text.ErrLimit, "row %d is longer than the limit of %d MiB", row, text.MaxLine>>20)
		}
		// Only a lone cell can be a comment.
		if bytes.ContainsAny(c.value, "\t\r\n\"") || column == s.left && text.IsComment(c.value) && (len(cells) > 1 || c.value[0] == '%') {
			c.value = slices.Concat([]byte{'"'}, bytes.ReplaceAll(c.value, []byte{'"'}, []byte(`""`)), []byte{'"'})
		}
		s.out.Write(c.value)
	}
	for column++; column < s.left+s.width; column++ {
		s.out.WriteByte('\t')
	}
	return s.out.WriteByte('\n')
}
