package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A kind is what most cells of a column are.
type kind int

const (
	blank kind = iota
	wholes
	reals
	words
	times
)

var timeCell = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([ T]|$)|^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?$`)

func kindOf(cell string) kind {
	_, whole := text.Whole(strings.TrimPrefix(cell, "-"))
	switch {
	case whole:
		return wholes
	case timeCell.MatchString(cell):
		return times
	case text.IsNumber(cell):
		return reals
	}
	return words
}

// A column is what the sample shows of one.
type column struct {
	index    int
	values   []int32 // a code for each row, shared by all columns, or -1
	count    map[int32]int
	filled   int
	kind     kind
	sorted   bool  // its whole numbers never fall, or its words come in runs
	highest  int64 // of its whole numbers
	step     int64 // divides the differences between them
	measure  bool  // the header calls it a quantity or a time
	repeated int   // ordered pairs of rows that have one value
}

func (c *column) unique() bool  { return len(c.count) == c.filled }
func (c *column) repeats() bool { return 2*len(c.count) <= c.filled }

// epoch is passed by times in seconds since 1970, and by few numbers of nodes.
const epoch = 1e9

// serial reports whether c counts up like an id or a time.
func (c *column) serial() bool { return c.sorted && (c.unique() || c.highest > epoch) }

// profile describes the first width columns of the rows.
func profile(rows Rows, width int) []*column {
	const voters = 50 // cells that decide a column's kind
	codes, columns := map[string]int32{}, make([]*column, width)
	for index := range columns {
		c := &column{index: index, values: make([]int32, len(rows)), count: map[int32]int{}}
		var votes [times + 1]int
		runs, falls, last := 0, false, int32(-1)
		for i, row := range rows {
			cell := row.Cell(index)
			if c.values[i] = -1; text.IsMissing(cell) {
				continue
			}
			if id, ok := text.Respelt(cell); ok {
				cell = strconv.FormatInt(id, 10)
			}
			code, known := codes[cell]
			if !known {
				code = int32(len(codes))
				codes[cell] = code
			}
			if c.filled++; c.filled <= voters {
				votes[kindOf(cell)]++
			}
			if v, ok := text.Whole(cell); ok {
				if c.filled > 1 && v > c.highest {
					c.step = gcd(c.step, v-c.highest)
				}
				falls, c.highest = falls || v < c.highest, max(c.highest, v)
			}
			if code != last {
				runs++
			}
			c.repeated += 2 * c.count[code]
			c.count[code]++
			c.values[i], last = code, code
		}
		if c.kind = kind(slices.Index(votes[:], slices.Max(votes[:]))); c.kind == wholes && votes[reals] > 0 {
			c.kind = reals
		}
		c.sorted = c.kind == wholes && !falls || c.kind != wholes && runs == len(c.count) && c.repeats()
		columns[index] = c
	}
	return columns
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A pair is two columns, and the graph that they would make as its ends.
type pair struct {
	a, b   *column
	shared int  // values that are in both
	nodes  int  // values that are in either
	edges  int  // different ones; counted only if values are shared
	loopy  bool // rows have one value twice, and not far less often than by chance
	chance int  // how many would
	// evidence that these are the ends, from 0 to 1.
	evidence float64
}

// The levels of evidence.
const (
	faint     = 0.05 // worth a warning
	plausible = 0.15 // a reading
	strong    = 0.3  // for numbers, more than two unrelated columns give
	// telling is how many coincidences chance must give for it to be evidence that there are none.
	telling = 4
	// rivalry is the share of a pair's evidence from which another ties with it.
	rivalry = 0.6
)

// weigh judges two columns as the ends of edges. The evidence is the share of
// their values that both have, and is halved for each sign of something else.
func weigh(a, b *column) *pair {
	p, rows, meetings := &pair{a: a, b: b}, len(a.values), 0
	for v, n := range a.count {
		if m := b.count[v]; m > 0 {
			p.shared, meetings = p.shared+1, meetings+n*m
		}
	}
	if p.nodes = len(a.count) + len(b.count) - p.shared; p.shared == 0 || a.kind == times || b.kind == times {
		return p
	}
	both, loops, edges := 0, 0, map[[2]int32]bool{}
	for i, u := range a.values {
		switch v := b.values[i]; {
		case u < 0 || v < 0:
			continue
		case u == v:
			loops++
		default:
			edges[[2]int32{min(u, v), max(u, v)}] = true
		}
		both++
	}
	if p.edges = len(edges); 2*loops >= both { // one is a copy of the other, or they are never filled together
		return p
	}
	share := float64(p.shared) / float64(p.nodes)
	if !a.repeats() && !b.repeats() && !a.unique() && !b.unique() {
		// The rows are too few to show all the nodes, but two draws from one set
		// meet as often across the columns as within them.
		share = max(share, min(1, float64(meetings)/float64(max(a.repeated, b.repeated))))
	}
	p.loopy, p.chance = loops > 0 && 4*loops*rows >= meetings, meetings/rows
	p.evidence = share * min(1, float64(p.shared)/float64(min(rows, FewRows))) * float64(both) / float64(rows)
	for _, against := range []bool{
		a.kind != words || b.kind != words, // small numbers meet by chance
		a.kind == reals || b.kind == reals,
		a.measure || b.measure,
		rows >= FewRows && a.unique(), rows >= FewRows && b.unique(), // as ids are
		p.loopy, // as unrelated columns are, and the classes of the two ends
		p.loopy && 2*p.edges < both && 5*p.edges >= 2*p.nodes*(p.nodes-1), // nearly every pair, many times over
	} {
		if against {
			p.evidence /= 2
		}
	}
	return p
}

func (p *pair) has(c *column) bool    { return p.a == c || p.b == c }
func (p *pair) overlaps(q *pair) bool { return p.has(q.a) || p.has(q.b) }
func (p *pair) numeric() bool         { return p.a.kind != words || p.b.kind != words }

// simple reports whether no row repeats another, as in most lists of edges, and
// how many would if the columns were unrelated.
func (p *pair) simple() (ok bool, chance float64) {
	seen := map[[2]int32]bool{}
	for i, u := range p.a.values {
		edge := [2]int32{u, p.b.values[i]}
		if seen[edge] && min(u, edge[1]) >= 0 {
			return false, 0
		}
		seen[edge] = true
	}
	rows := float64(len(p.a.values))
	return true, float64(p.a.repeated) * float64(p.b.repeated) / (2 * rows * rows)
}

// tree reports whether the rows join each node but a root to its parent. The
// columns of a tree may share few values, but unrelated ones would close a cycle.
func (p *pair) tree() bool {
	child, parent := p.a, p.b
	if !child.unique() {
		child, parent = parent, child
	}
	if !child.unique() || p.nodes != p.edges+1 || p.edges < len(child.values)-1 || p.loopy {
		return false
	}
	below := map[int32][]int32{}
	var reached []int32
	for i, v := range parent.values {
		if below[v] = append(below[v], child.values[i]); child.count[v] == 0 && len(below[v]) == 1 {
			reached = append(reached, v)
		}
	}
	for k := 0; k < len(reached) && k <= p.nodes; k++ {
		reached = append(reached, below[reached[k]]...)
	}
	return len(reached) >= p.nodes
}

// outside returns the column of p that q lacks, if they overlap.
func (p *pair) outside(q *pair) *column {
	if q.has(p.a) {
		return p.b
	}
	return p.a
}

// fixes reports whether the values of p's columns fix those of q's, in either
// order, and how many repeated values bear that out.
func (p *pair) fixes(q *pair) (ok bool, tests int) {
	for _, to := range [2][2]*column{{q.a, q.b}, {q.b, q.a}} {
		tests, faults := 0, 0
		images := [2]map[int32]int32{{}, {}}
		for k, from := range [2]*column{p.a, p.b} {
			image := images[k]
			for i, u := range from.values {
				v := to[k].values[i]
				if w, seen := image[u]; seen && v >= 0 {
					if tests++; v != w {
						faults++
					}
				} else if u >= 0 && v >= 0 {
					image[u] = v
				}
			}
		}
		if 20*faults > tests {
			continue
		}
		for u, v := range images[0] { // a node at both ends has one attribute
			if w, both := images[1][u]; both && v == w {
				tests++
			} else if both {
				tests--
			}
		}
		return true, tests
	}
	return false, 0
}

// finer reports whether p tells clearly more nodes apart than q.
func (p *pair) finer(q *pair) bool { return 9*p.nodes > 10*q.nodes }

// same reports whether p and q are one graph under two sets of names.
func (p *pair) same(q *pair) bool {
	if p == q {
		return true
	}
	if p.finer(q) || q.finer(p) || 2*min(p.shared, q.shared) < max(p.shared, q.shared) {
		return false
	}
	forth, _ := p.fixes(q)
	back, _ := q.fixes(p)
	return forth || back
}

// explains reports whether q is an attribute of p's nodes, such as their class.
func (p *pair) explains(q *pair) bool {
	if p.overlaps(q) || !p.finer(q) || p.a.kind != p.b.kind || p.evidence < faint && !q.loopy {
		return false
	}
	ok, tests := p.fixes(q)
	return ok && tests > 2
}
