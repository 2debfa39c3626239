package matrix

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A chunk is a run of the lines of a Matrix Market file, and the entries of those before at.
type chunk struct {
	data             []byte
	at, lines, zeros int
	valued           bool
	work, block      entries.Block
}

// readChunks parses a batch of chunks side by side while it fetches the next. From a line that is
// not plain, the rest of a chunk goes to readLine.
func (m *market) readChunks() error {
	const chunkBytes = 2 << 20
	m.Text.ReadAhead(parallel.Threads(m.Threads))
	size, line := min(4*parallel.Threads(m.Threads), 32), m.Text.Line
	for size > 1 && !m.Memory.Account.Spare(2*chunkBytes*float64(size)) {
		size /= 2
	}
	fetch := func(batch []chunk) []chunk {
		for k := range batch {
			if batch[k].data = m.Text.Chunk(batch[k].data); len(batch[k].data) == 0 || len(batch[k].data) > chunkBytes {
				return batch[:k+min(len(batch[k].data), 1)]
			}
		}
		return batch
	}
	for batch, next := fetch(make([]chunk, size)), make([]chunk, size); len(batch) > 0; batch, next = next, batch {
		parallel.For(m.Threads, 1+len(batch), func(task, _ int) {
			if task == 0 {
				next = fetch(next[:size])
			} else {
				m.parse(&batch[task-1])
			}
		})
		for _, c := range batch {
			if m.have+int64(c.lines) > m.want {
				c.at = 0 // to find the line that is one too many
			} else if c.lines > 0 {
				m.Blocks, m.Entries, m.Zeros = append(m.Blocks, c.block), m.Entries+len(c.block.From), m.Zeros+c.zeros
				m.have, line, m.Valued = m.have+int64(c.lines), line+c.lines, m.Valued || c.valued
				_ = m.Memory.Charge(8 * float64(len(c.block.From)+len(c.block.Weight))) // see text.Allowance
			}
			for rest := range text.Lines(c.data[c.at:]) {
				line++
				if err := m.readLine(rest); err != nil {
					return text.At(line, err)
				}
			}
		}
	}
	m.Text.Line = line + 1
	return text.At(m.Text.Line, m.Text.Err())
}

// parse reads the lines of c while they are plain entries of a real, sparse matrix.
func (m *market) parse(c *chunk) {
	from, to, values := c.work.From[:0], c.work.To[:0], c.work.Weight[:0]
	signed := m.Network == nil || !m.Weighted
	c.at, c.lines, c.zeros, c.valued = 0, 0, 0, false
	for data := c.data; c.at < len(data) && !m.dense && !m.complex && m.banner && (signed || m.Mirror >= 0); c.lines++ {
		i, at := index(data, c.at)
		j, at := index(data, at)
		v, n := 1.0, 0
		if !m.Pattern {
			v, n = text.Decimal(data[at:])
		}
		at = blanks(data, at+n)
		if i < 1 || i > m.Rows || j < 1 || j > m.Cols || n == 0 && !m.Pattern || v < 0 && !signed || data[at] != '\n' {
			break
		} else if c.at = at + 1; v == 0 {
			c.zeros++
			continue
		}
		from, to, values, c.valued = append(from, int32(i-1)), append(to, int32(j-1)), append(values, v), c.valued || v != 1
	}
	c.work, c.block = entries.Block{From: from, To: to, Weight: values}, entries.Block{From: slices.Clip(slices.Clone(from)), To: slices.Clone(to)}
	if m.Weighted {
		c.block.Weight = slices.Clone(values)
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
	at = blanks(data, at)
	for next = at; data[next]-'0' <= 9; next++ {
		v = 10*v + int(data[next]-'0')
	}
	if next-at > 9 || data[next] > ' ' {
		v = 0
	}
	return v, blanks(data, next)
}
