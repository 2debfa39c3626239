package edges

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// A chunk is a run of lines of an edge list and what was parsed from it. An end
// of an edge is a literal, which is the name itself, or ^code for a name in the
// table.
type chunk struct {
	data []byte
	at   int // where parsing stopped
	err  error
	tally
	result adjacency.Block
	unseen []mention // of names that the table lacked, whose ends are not yet set

	names   *nameTable
	waiting []mention // to be looked up
	work    adjacency.Block
	zeros   []int // edges that are none, in a network without weights
	split   text.Splitter
	items   [][]byte
	charged int // for the lists above
}

// A mention is a name that is no literal, at one end of an edge.
type mention struct {
	name []byte
	end  int // twice the number of the edge, plus 1 for To
}

// set makes the end of b that m is at stand for a code.
func (m mention) set(b *adjacency.Block, code int32) {
	if m.end&1 == 0 {
		b.From[m.end>>1] = ^code
	} else {
		b.To[m.end>>1] = ^code
	}
}

// parse reads a chunk, and looks up the names that r has seen. Threads may do so
// side by side.
func (r *Reader) parse(c *chunk, data []byte) {
	l := r.Layout
	c.data, c.at, c.err, c.tally, c.zeros, c.split.Dialect = data, 0, nil, tally{}, c.zeros[:0], l.Dialect
	if c.charged == 0 { // for its lists
		c.charged = 8 * len(data)
		c.err = r.memory.Charge(float64(c.charged))
	}
	c.names, c.unseen = &r.names, c.unseen[:0]
	c.work = adjacency.Block{From: c.work.From[:0], To: c.work.To[:0], Weight: c.work.Weight[:0]}
	for plain := isPlain(l); c.at < len(c.data) && c.err == nil; {
		c.err = c.row(l)
		for at := -1; plain && c.err == nil && at < c.at; c.namedRows(l) {
			at = c.at
			c.literalRows(l)
		}
	}
	c.lookUp()
	c.edges = len(c.work.From)
	c.result = adjacency.Block{From: r.store.Clone(r.memory, c.work.From), To: r.store.Clone(r.memory, c.work.To)}
	if len(c.work.Weight) > 0 {
		c.result.Weight = slices.Clone(c.work.Weight)
	} else if len(c.zeros) > 0 {
		c.result.Weight = slices.Repeat([]float64{1}, c.edges)
		for _, e := range c.zeros {
			c.result.Weight[e] = 0
		}
	}
}

// charge charges for what parsing has added to the memory of c.
func (c *chunk) charge(a *text.Allowance) error {
	lists := 32*cap(c.unseen) + 8*(cap(c.work.From)+cap(c.work.Weight)+cap(c.zeros))
	more := lists - c.charged + 8*len(c.result.Weight)
	if c.charged = lists; more < 0 {
		a.Account.Drop(float64(-more))
		return nil
	}
	return a.Charge(float64(more))
}

// add appends an edge, and reports whether both its ends are literals.
func (c *chunk) add(u, v []byte) (literals bool) {
	if len(c.waiting) > lookUps-2 {
		c.lookUp()
	}
	end := 2 * len(c.work.From)
	from, to := c.end(u, end), c.end(v, end+1)
	c.work.From, c.work.To = append(c.work.From, from), append(c.work.To, to)
	return from|to >= 0
}

// end returns the literal that name is, or else -1 and leaves it to lookUp.
func (c *chunk) end(name []byte, end int) int32 {
	if len(name) > 0 && name[0] > '9' { // most names, without a call
		c.texts++
	} else if id, ok := text.ID(name); !ok {
		c.texts++
	} else if id < maxLiteral {
		return int32(id)
	}
	c.waiting = append(c.waiting, mention{name, end})
	return -1
}

// lookUp sets the ends of the waiting names that the table has.
func (c *chunk) lookUp() {
	var prints [lookUps]fingerprint
	if len(c.unseen)+len(c.waiting) > cap(c.unseen) { // append would leave several times the list as garbage
		c.unseen = slices.Grow(c.unseen, len(c.unseen)+2*len(c.waiting))
	}
	for k, f := range c.names.fetch(&prints, c.waiting) {
		if code := c.names.slot(f).code; code != 0 {
			c.waiting[k].set(&c.work, code-1)
		} else {
			c.unseen = append(c.unseen, c.waiting[k])
		}
	}
	c.waiting = c.waiting[:0]
}
