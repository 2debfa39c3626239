package table

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A claim is why a pair of columns is expected to be the ends.
type claim int

const (
	byPlace claim = iota
	byNames       // such as node1 and node2
	byTitle       // source and target, or the like, and nothing more
)

// expected returns the pair that the header names, or else the first two columns
// that could hold nodes.
func (j *judge) expected() (*pair, claim, error) {
	names := make([]string, len(j.columns))
	var free, idle []*column
	for k, c := range j.columns {
		c.measure = j.named(k, weightWords) || j.named(k, timeWords) || c.kind != words && hasWord(j.name(k), measureWords)
		if len(j.columns) == 2 || !c.measure && c.kind != times {
			names[k] = j.name(k)
		}
		switch {
		case j.named(k, weightWords), j.named(k, timeWords), k >= max(j.Width, 2):
		case len(free) == 0 && k+2 < j.Width && (j.named(k, indexWords) || j.named(k, []string{"id", "x"}) && IsCounter(j.body.Column(k))):
		case c.measure || c.kind == times || c.kind == blank:
			idle = append(idle, c)
		default:
			free = append(free, c)
		}
	}
	if from, to, ok := pairedColumns(names, slices.Concat(sureEnds, likelyEnds)); ok {
		p := weigh(j.columns[min(from, to)], j.columns[max(from, to)])
		if slices.Contains(sureEnds, [2]string{text.Word(names[from]), text.Word(names[to])}) {
			return p, byTitle, nil
		}
		if p.shared > 0 || p.a.filled+p.b.filled > 0 || j.partial {
			return p, byNames, nil
		}
	}
	if len(free) < 2 {
		free = append(free, idle...)
		slices.SortFunc(free, func(a, b *column) int { return a.index - b.index })
	}
	if len(free) < 2 || j.named(0, NodeWords) && j.named(1, LabelWords) && !j.Options.TwoMode && len(free) == 2 {
		return nil, 0, j.noEnds()
	}
	for len(free) > 2 {
		k := j.misfit(free[0], free[1], free[2])
		if k < 0 {
			break
		}
		free = slices.Delete(free, k, k+1)
	}
	return weigh(free[0], free[1]), byPlace, nil
}

func (j *judge) noEnds() error {
	return text.Malformed("the header %s does not name two columns of nodes; pass --columns if this is an edge list", text.QuoteAll(j.Header))
}

// misfit returns which of the first two of three columns is plainly no end, or -1.
func (j *judge) misfit(a, b, c *column) int {
	first, second := j.body.Column(a.index), j.body.Column(b.index)
	counts := a.index == 0 && len(first) > 1 && IsCounter(first)
	switch {
	case counts && b.kind == words && c.kind == words,
		counts && !j.few && b.kind == c.kind && 2*len(c.count) >= len(b.count) && 2*Overlap(first, second) < len(Distinct(second)),
		a.kind == reals && b.kind != reals,
		!j.Options.TwoMode && j.leads(a, b, c):
		return 0
	case !j.few && len(b.count) == 1 && !a.unique() && len(a.count) > 1 && a.kind == c.kind,
		b.kind == reals && a.kind != reals && a.kind == c.kind:
		return 1
	}
	return -1
}

// leads reports whether a is a time, an id or a layer that orders the edges from b
// to c. How much those share says little if they are sorted or of two kinds.
func (j *judge) leads(a, b, c *column) bool {
	if j.few || !a.sorted || a.kind != wholes || b.kind != c.kind || len(a.count) == 1 && b.unique() { // the last is a star
		return false
	}
	ab, bc := weigh(a, b), weigh(b, c)
	if ab.tree() {
		return false
	}
	if simple, chance := bc.simple(); bc.tree() && bc.shared >= telling && (a.serial() || a.step > 1 && ab.shared == 0) ||
		a.unique() && simple && chance >= telling && !bc.loopy {
		if ab.shared > 0 && bc.evidence < plausible {
			j.warn(bc, ab)
		}
		return true
	}
	if len(c.count) < FewRows || c.sorted && c.unique() && !b.sorted || c.step > 1 && c.sorted {
		return false
	}
	if len(a.count) >= FewRows && a.step > 1 && b.step <= 1 && 2*ab.shared < len(b.count)+1 || len(a.count) == 1 && b.repeats() && !bc.loopy {
		return true // it ticks like a clock, or it stays while a hub's neighbours would not repeat
	}
	if bc.loopy || 2*len(c.count) < len(b.count) || bc.shared < max(FewRows, min(len(b.count), len(c.count))/4) || ab.evidence >= plausible {
		return false
	}
	leads := ab.shared == 0 || b.sorted || a.unique() && j.partial || 5*ab.edges < 4*bc.edges
	if leads && ab.shared > 0 && bc.evidence < plausible {
		j.warn(bc, ab)
	}
	return leads
}
