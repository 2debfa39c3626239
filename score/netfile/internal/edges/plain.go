package edges

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// The short cuts here read the rows that nearly all of a large file has, with one
// byte between their cells. They stop at any other row, and near the chunk's end.

const ones = 0x0101010101010101

// isPlain reports whether the short cuts can read rows of this layout.
func isPlain(l *table.Layout) bool {
	return l.Form == table.Pair && l.From == 0 && l.To == 1 && l.Width <= 3 && l.DictKey == "" && !l.Tuples && !prefixed(l) &&
		(l.Weight < 0 || l.Weight == 2 && l.Width == 3)
}

// separators returns the two bytes that may separate cells, perhaps the same.
func separators(l *table.Layout) (sep, other byte) {
	if l.Sep == text.Blanks {
		return ' ', '\t'
	}
	return l.Sep, l.Sep
}

// literal parses up to eight digits at once. It returns their value and number,
// or no digits if they have a leading zero.
func literal(b []byte) (value int32, digits int) {
	v, digits := text.EightDigits(b)
	if b[0] == '0' && digits > 1 {
		return 0, 0
	}
	return int32(v), digits
}

// literalRows reads rows of two literals and perhaps a number.
func (c *chunk) literalRows(l *table.Layout) {
	data, at, from, to := c.data, c.at, c.work.From, c.work.To
	sep, other := separators(l)
	for at+24 < len(data) {
		row := data[at : at+24]
		u, n := literal(row)
		if n == 0 || row[n] != sep && row[n] != other {
			break
		}
		v, m := literal(row[n+1:])
		if m == 0 {
			break
		}
		next := at + n + m + 2
		if after := row[n+1+m]; after != '\n' || l.Weight >= 0 || l.Melted {
			if next = c.rowEnd(l, next, after == sep || after == other); next == 0 {
				break
			}
		}
		from, to, at = append(from, u), append(to, v), next
	}
	c.lines += len(from) - len(c.work.From)
	c.at, c.work.From, c.work.To = at, from, to
}

// rowEnd reads the rest of a row from just after the byte that follows the second
// end, and returns the start of the next row, or 0.
func (c *chunk) rowEnd(l *table.Layout, at int, separated bool) int {
	end := at
	for separated && (c.data[end]-'0' <= 9 || c.data[end] == '.' && l.Sep != '.') {
		end++
	}
	number := c.data[at:end]
	if separated && c.data[end] == '\r' {
		end++
	}
	if !separated && c.data[at-1] != '\r' || c.data[end] != '\n' || len(number) > 0 && l.Width != 3 || l.Zero >= 0 && l.IsZero(number) {
		return 0
	}
	if l.Weight >= 0 {
		w, err := l.Decimals.Number(number)
		if err != nil {
			return 0
		}
		c.work.Weight = append(c.work.Weight, w)
	}
	return end + 1
}

// nameEnd returns the place of the first byte from at on that is stop or a control
// character, or 0 if the data ends too soon to tell.
func nameEnd(data []byte, at int, stop byte) int {
	for ; at+8 < len(data); at += 8 {
		w := binary.LittleEndian.Uint64(data[at:])
		x := w ^ uint64(stop)*ones
		if found := ((w-' '*ones)&^w | (x-ones)&^x) & (0x80 * ones); found != 0 {
			return at + bits.TrailingZeros64(found)>>3
		}
	}
	return 0
}

// plainName returns the name at data[at] and the place after it, or nil if it
// needs more care: it is empty or padded, or may start a comment or end a dictionary.
func plainName(l *table.Layout, data []byte, at int) (name []byte, next int) {
	stop, quote := l.Sep, 0
	if data[at] == '"' {
		stop, quote = '"', 1
	} else if l.Quoted {
		return nil, 0
	}
	end := nameEnd(data, at+quote, stop)
	if end <= at+quote || quote == 1 && data[end] != '"' {
		return nil, 0
	}
	name = data[at+quote : end]
	first, last := name[0], name[len(name)-1]
	if first <= '/' || first == '`' || last == ' ' || last == '}' || first|last >= utf8.RuneSelf && len(text.Trim(name)) < len(name) {
		return nil, 0
	}
	return name, end + quote
}

// namedRows reads rows of two names and perhaps a number, up to one that starts
// with two literals.
func (c *chunk) namedRows(l *table.Layout) {
	sep, other := separators(l)
	for data := c.data; c.at < len(data); c.lines++ {
		u, at := plainName(l, data, c.at)
		if u == nil || data[at] != sep && data[at] != other || l.Headed && len(l.Header) > 0 && string(u) == l.Header[0] {
			return
		}
		v, at := plainName(l, data, at+1)
		if v == nil {
			return
		}
		next := at + 1
		if after := data[at]; after != '\n' || l.Width == 3 {
			separated := after == sep || after == other
			if l.Width == 3 && (!separated || data[next] <= ' ') || l.Width == 2 && after != '\r' {
				return
			}
			if next = c.rowEnd(l, next, separated); next == 0 {
				return
			}
		}
		if c.add(u, v) && !l.Quoted {
			c.at, c.lines = next, c.lines+1
			return
		}
		c.at = next
	}
}
