package matrix

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A chunk is a run of the lines of a Matrix Market file, and the entries of those before at.
type chunk struct {
	data             []byte
	at, lines, zeros int
	valued           bool
	work, block      entries.Block
}

// readChunks reads the entries on all threads. From a line that is not plain, the rest of a chunk goes to readLine.
func (m *market) readChunks() error {
	const chunkBytes = 2 << 20
	line := m.Text.Line
	err := text.EachChunk(m.Text, m.Threads, chunkBytes, m.parse, func(c *chunk) error {
		if m.have+int64(c.lines) > m.want {
			c.at = 0 // to find the line that is one too many
		} else if c.lines > 0 {
			m.Blocks, m.Entries, m.Zeros = append(m.Blocks, c.block), m.Entries+len(c.block.From), m.Zeros+c.zeros
			m.have, line, m.Valued = m.have+int64(c.lines), line+c.lines, m.Valued || c.valued
		}
		for rest := range text.Lines(c.data[c.at:]) {
			line++
			if err := m.readLine(rest); err != nil {
				return text.At(line, err)
			}
		}
		return nil
	})
	m.Text.Line = line + 1
	return cmp.Or(err, text.At(m.Text.Line, m.Text.Err()))
}

// parse reads the lines of c while they are plain entries of a real, sparse matrix.
func (m *market) parse(c *chunk, data []byte) {
	most := bytes.Count(data, []byte{'\n'})
	c.data, c.at, c.lines, c.zeros, c.valued = data, 0, 0, 0, false
	rows, cols, pattern, signed := uint(m.Rows), uint(m.Cols), m.Pattern, m.Network == nil || !m.Weighted
	if m.complex || !m.banner || !signed && m.Mirror < 0 {
		return
	}
	from, to, values := slices.Grow(c.work.From[:0], most)[:most], slices.Grow(c.work.To[:0], most)[:most], slices.Grow(c.work.Weight[:0], most)[:most]
	start, count := 0, 0
	for start < len(data) {
		i, at := index(data, start)
		j, at := index(data, at)
		v, n := 1.0, 0
		if !pattern {
			v, n = text.Decimal(data[at:])
		}
		if at += n; data[at] != '\n' {
			at = blanks(data, at)
		}
		if uint(i-1) >= rows || uint(j-1) >= cols || n == 0 && !pattern || !signed && v < 0 || data[at] != '\n' {
			break
		} else if start = at + 1; v == 0 {
			c.zeros++
			continue
		}
		from[count], to[count], values[count] = int32(i-1), int32(j-1), v
		count++
	}
	c.at, c.lines, c.valued = start, count+c.zeros, slices.ContainsFunc(values[:count], func(v float64) bool { return v != 1 })
	c.work, c.block = entries.Block{From: from, To: to, Weight: values}, entries.Block{From: m.indices.Clone(m.Memory, from[:count]), To: m.indices.Clone(m.Memory, to[:count])}
	if m.Weighted {
		c.block.Weight = m.values.Clone(m.Memory, values[:count])
	}
}

func blanks(data []byte, at int) int {
	for data[at] == ' ' || data[at] == '\t' || data[at] == '\r' {
		at++
	}
	return at
}

// index returns a field of up to nine digits, or else 0, and where the next field starts.
func index(data []byte, at int) (v, next int) {
	if at+8 < len(data) {
		if v, n := text.EightDigits(data[at:]); n > 0 && data[at+n] == '\n' {
			return int(v), at + n
		} else if n > 0 && data[at+n] == ' ' && data[at+n+1] > ' ' {
			return int(v), at + n + 1
		}
	}
	at = blanks(data, at)
	for next = at; data[next]-'0' <= 9; next++ {
		v = 10*v + int(data[next]-'0')
	}
	if next-at > 9 || data[next] > ' ' {
		v = 0
	}
	return v, blanks(data, next)
}
