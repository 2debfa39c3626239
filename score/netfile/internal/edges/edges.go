// Package edges parses the rows of a table of edges on several threads, and
// numbers the nodes that they name.
package edges

import (
	"cmp"
	"errors"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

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
	store  text.Store[int32]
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

// Read parses the rest of the text.
func (r *Reader) Read(in *text.Reader, threads int) error {
	r.lines = in.Line
	if err := text.EachChunk(in, threads, chunkBytes, r.parse, r.merge); err != nil {
		return err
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
		r.parse(c, append(r.open, c.data...))
		r.open = nil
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
