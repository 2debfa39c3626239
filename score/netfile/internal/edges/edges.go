// Package edges parses the rows of a table of edges on several threads, and
// numbers the nodes that they name.
package edges

import (
	"cmp"
	"errors"
	"slices"

	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// A batch of chunks keeps the threads busy between the pauses for merging. One thread fetches
// the next meanwhile, which a larger batch would only wait for.
const chunksPerThread, mostChunks = 8, 48

// chunkBytes is twice the most that a chunk takes, which is when all its names are new.
const chunkBytes = 8 << 20

// A tally counts what the rows of an edge list held.
type tally struct {
	lines, edges int
	weighed      int // edges with a weight in a dictionary
	extra        int // rows with more cells than the layout
	tags         int // comments that could be edges from a hashtag
	texts        int // ends that are not whole numbers
	totals       int // rows that a cell before their ends calls a sum
}

func (t *tally) add(u tally) {
	*t = tally{t.lines + u.lines, t.edges + u.edges, t.weighed + u.weighed, t.extra + u.extra, t.tags + u.tags, t.texts + u.texts, t.totals + u.totals}
}

// A Reader holds a table of edges, or one rank's part of it, that is being read.
type Reader struct {
	*table.Layout
	// NumbersOnly makes Read stop with ErrText at the first name that is no number.
	NumbersOnly bool

	tally
	memory *text.Allowance
	names  nameTable
	blocks []adjacency.Block
	store  store
	open   []byte // a row whose quoted cell goes on in the next chunk
}

// ErrText reports a table that cannot be read in parts.
var ErrText = errors.New("a name is not a whole number")

// NewReader returns a Reader of rows with layout l.
func NewReader(l *table.Layout, a *text.Allowance) *Reader {
	return &Reader{Layout: l, memory: a, names: newNameTable(a)}
}

// Lines returns the number of lines read.
func (r *Reader) Lines() int { return r.lines }

// Read parses a batch of chunks side by side while it fetches the next batch,
// and then merges them in order.
func (r *Reader) Read(in *text.Reader, threads int) error {
	r.lines = in.Line
	in.ReadAhead(parallel.Threads(threads))
	size, limit := min(chunksPerThread*parallel.Threads(threads), mostChunks), 1
	for !in.Whole && size > 2 && r.memory.Account.Check("", slices.Repeat([]float64{chunkBytes}, 2*size)...) != nil {
		size /= 2
	}
	fetch := func(batch []chunk) []chunk {
		// The first batches are short, since nothing overlaps them and their names are all new.
		limit = min(2*limit, size)
		for k := range limit {
			if batch[k].data = in.Chunk(batch[k].data); len(batch[k].data) == 0 {
				return batch[:k]
			}
			if len(batch[k].data) > text.MaxLine/16 {
				return batch[:k+1] // long lines: hold few at a time
			}
		}
		return batch[:limit]
	}
	batch, next := fetch(make([]chunk, size)), make([]chunk, size)
	for len(batch) > 0 {
		for k := range batch {
			if err := batch[k].expect(r.memory); err != nil {
				return err
			}
		}
		parallel.For(threads, 1+len(batch), func(task, _ int) {
			if task == 0 {
				next = fetch(next[:size])
			} else {
				batch[task-1].parse(r)
			}
		})
		for k := range batch {
			if err := r.merge(&batch[k]); err != nil {
				return err
			}
		}
		batch, next = next, batch
	}
	if in.Err() == nil && r.open != nil {
		if r.NumbersOnly {
			return ErrText // the next rank began inside the cell
		}
		return text.At(r.lines+1, text.ErrOpenQuote)
	}
	return text.At(r.lines+1, in.Err())
}

// merge takes over the edges of a parsed chunk.
func (r *Reader) merge(c *chunk) error {
	if r.open != nil { // the chunk was parsed from the middle of a row
		c.data, r.open = append(r.open, c.data...), nil
		c.parse(r)
	}
	if errors.Is(c.err, text.ErrOpenQuote) {
		r.open = slices.Clone(c.data[c.at:])
	} else if c.err != nil {
		return text.At(r.lines+c.lines+1, c.err)
	}
	r.add(c.tally)
	if err := cmp.Or(c.charge(r.memory), r.names.resolve(c)); err != nil {
		return err
	}
	if r.NumbersOnly && len(r.names.text) > 0 {
		return ErrText
	}
	if len(c.result.From) > 0 {
		r.blocks = append(r.blocks, c.result)
	}
	return nil
}
