package table

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// checkPlace warns of ends that have little but their place to speak for them.
func (j *judge) checkPlace(p *pair) {
	if j.few {
		return
	}
	if p.shared == 0 && p.a.kind != p.b.kind && (p.a.unique() || p.b.unique()) {
		j.notes.Doubt("columns %s are taken as the ends, but they share no name and one never repeats; --columns names others", j.both(p))
	}
	// A tree is listed by its children in order, but so are edges under an id.
	if next := p.b.index + 1; p.a.serial() && (p.a.unique() || p.shared == 0) && next < len(j.columns) {
		if q := weigh(p.b, j.columns[next]); couldFollow(q) {
			j.warn(p, q)
		}
	}
	if p.evidence >= faint || len(p.a.count) == 1 || len(p.b.count) == 1 {
		return
	}
	for k, a := range j.columns {
		for _, b := range j.columns[k+1:] {
			if !a.unique() && !b.unique() || p.has(a) && p.has(b) {
				continue
			}
			if q := weigh(a, b); q.shared > p.shared && q.tree() {
				j.warn(p, q)
				return
			}
		}
	}
}

// couldFollow reports whether p's second column could be the other end of its
// first, and is not plainly a weight, a time or a name.
func couldFollow(p *pair) bool {
	c := p.b
	late := p.shared == 0 && (c.serial() && !p.a.sorted || c.highest > epoch && p.a.highest < epoch)
	if c.measure || late || c.kind != p.a.kind && (c.kind != words || !c.repeats()) {
		return false
	}
	simple, chance := p.simple()
	return len(c.count) >= FewRows && (simple || 4*len(c.count) >= len(p.a.count)) || simple && (chance >= 1 || p.a.repeats())
}

// checkMatrix refuses a wide table of numbers whose header does not name its ends, if it has names
// on both sides or if nearly every row would be a loop or a repeat.
func (j *judge) checkMatrix(ends *pair) error {
	const wide = 6
	_, _, titled := pairedColumns(j.Header, slices.Concat(sureEnds, likelyEnds[7:]))
	_, _, paired := j.pairs(ends)
	if len(j.columns) < wide || titled || paired && len(j.columns) == wide || slices.ContainsFunc(j.columns[1:], func(c *column) bool { return c.kind > reals }) {
		return nil
	}
	edges := map[[2]int32]bool{}
	for i, u := range ends.a.values {
		if v := ends.b.values[i]; u != v {
			edges[[2]int32{u, v}] = true
		}
	}
	named := j.Header != nil && j.columns[0].kind == words && j.columns[0].unique() && len(ends.a.values) > 2
	if named || len(ends.a.count)+len(ends.b.count) <= FewRows && 2*len(edges) < len(ends.a.values) && j.columns[0].kind != words && !paired {
		return text.Errorf(text.ErrAmbiguous, "this looks like a matrix, and not a list of edges; pass --format adjacency, "+
			"with --two-mode if its rows and columns are different kinds of node, or else %s", j.flag(ends))
	}
	return nil
}

// checkLists objects if several columns draw on one that has each node once. Two columns
// of numbers do so in any edge list with an index, but do not reach its end.
func (j *judge) checkLists(ends *pair) error {
	for k, nodes := range j.columns[:min(len(j.columns), maxLeading)] {
		if j.few || !nodes.unique() {
			continue
		}
		drawing := slices.DeleteFunc(slices.Clone(j.columns[k+1:]), func(c *column) bool {
			return c.unique() && c.sorted || len(c.count) < max(FewRows/2, c.filled/3) || 5*weigh(nodes, c).shared < 4*len(c.count)
		})
		_, _, titled := pairedColumns(j.Header, sureEnds)
		survey := len(drawing) == 2 && !titled && nodes.filled == len(nodes.values) && (j.Header == nil || !IsIndexName(j.name(k)))
		if survey && (nodes.kind == words || !ends.has(nodes) && !j.partial && ends.isWithin(nodes)) {
			return text.Errorf(text.ErrAmbiguous, "a row may have a node and two that it names, or one edge; pass --format lists --columns %d,%d or %s",
				k+1, drawing[0].index+1, j.flag(ends))
		}
		if len(drawing) > 2 || len(drawing) == 2 && nodes.kind == words {
			j.notes.Doubt("each row is taken as one edge, but may have a node and its neighbours; if so pass --format lists --columns %d,%d",
				k+1, drawing[0].index+1)
			break
		}
	}
	return nil
}

// isWithin reports whether the ends are among the numbers of nodes, reach nearly as high, and are never
// those of their own row.
func (p *pair) isWithin(nodes *column) bool {
	for i, own := range nodes.values {
		if u, v := p.a.values[i], p.b.values[i]; u == own || v == own || u >= 0 && nodes.count[u] == 0 || v >= 0 && nodes.count[v] == 0 {
			return false
		}
	}
	return 4*min(p.a.highest, p.b.highest) >= 3*nodes.highest
}

// checkOneMode objects if the ends may number two kinds of node, each from its
// start: the header calls one a thing, or their ranges differ and rows have one
// number twice as often as by chance.
func (j *judge) checkOneMode(p *pair) error {
	if j.Options.TwoMode || j.Konect != "" || j.few || p.shared == 0 || p.a.kind != wholes || p.b.kind != wholes {
		return nil
	}
	_, _, paired := j.pairs(p)
	things := hasWord(j.name(p.a.index), thingWords) != hasWord(j.name(p.b.index), thingWords)
	apart := p.loopy && !paired && !j.partial && 3*min(p.a.highest, p.b.highest) < 2*max(p.a.highest, p.b.highest)
	const cause = "columns %s may number two kinds of node, so that one number stands for two nodes; pass --two-mode if so, or %s if not"
	switch {
	case things, apart && j.Header != nil:
		return text.Errorf(text.ErrAmbiguous, cause, j.both(p), j.flag(p))
	case apart:
		j.notes.Doubt(cause, j.both(p), j.flag(p))
	}
	return nil
}
