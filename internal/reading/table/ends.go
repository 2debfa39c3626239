package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// maxRivals bounds the pairs of columns that are compared with each other.
const maxRivals = 24

// chooseEnds finds the columns that hold nodes.
func (l *Layout) chooseEnds(s *Sample) (err error) {
	if given := l.Options.Columns; given[0] != "" {
		if l.From, err = l.column(given[0]); err == nil {
			l.To, err = l.column(given[1])
		}
		l.findPacked(l.From, l.To)
		return err
	}
	rows, whole := l.body, l.whole
	if !whole && l.Width > 2 {
		more := s.resample(s.Dialect, pairRows)
		rows, whole = more.Rows[len(s.Rows)-len(l.body):], more.Whole
	}
	j := &judge{Layout: l, columns: profile(rows, min(max(l.Width, len(l.Header), 2), MaxColumns)), few: len(rows) < FewRows, partial: !whole}
	ends, err := j.choose()
	if (err != nil || ends.evidence < plausible) && l.findOtherForm() {
		return nil
	}
	if err != nil {
		return err
	}
	if l.Header == nil && l.Width > 4*max(len(rows), FewRows/2) {
		l.notes.Doubt("the table is far wider than long, and only two of its columns are read; see --format lists, edge-index and adjacency")
	}
	l.From, l.To = ends.a.index, ends.b.index
	if from, _, ok := l.pairs(ends); ok && from == 1 {
		l.From, l.To = l.To, l.From
	}
	if min(l.From, l.To) != 0 || max(l.From, l.To) != 1 {
		l.notes.Notice("the ends of the edges are taken from columns %s and %s; --columns names others", l.Describe(l.From), l.Describe(l.To))
	}
	return cmp.Or(j.checkMatrix(ends), j.checkLists(ends), j.checkOneMode(ends))
}

// pairs is pairedColumns for the names of p's two columns.
func (l *Layout) pairs(p *pair) (from, to int, ok bool) {
	return pairedColumns([]string{l.name(p.a.index), l.name(p.b.index)}, slices.Concat(sureEnds, likelyEnds))
}

// A judge chooses the ends from the values of the columns.
type judge struct {
	*Layout
	columns      []*column
	few, partial bool // the rows are too few to be evidence, or only the first
}

// rivals returns the pairs that have some evidence and are no attribute of
// another, the best first.
func (j *judge) rivals(expected *pair, claim claim) (rivals []*pair) {
	var all []*pair
	for k, a := range j.columns {
		for _, b := range j.columns[k+1:] {
			p := expected
			if !p.has(a) || !p.has(b) {
				p = weigh(a, b)
			}
			if p.evidence >= faint && (p == expected || j.challenges(p, expected, claim)) {
				all = append(all, p)
			}
		}
	}
	slices.SortStableFunc(all, func(p, q *pair) int { return cmp.Compare(q.evidence, p.evidence) })
	all = all[:min(len(all), maxRivals)]
	for _, p := range all {
		if !expected.explains(p) && !slices.ContainsFunc(all, func(q *pair) bool { return q.explains(p) }) {
			rivals = append(rivals, p)
		}
	}
	return rivals
}

// challenges reports whether p's evidence counts against the expected pair. That
// of a node and a number beside it, such as a weight, often does not.
func (j *judge) challenges(p, expected *pair, claim claim) bool {
	if !p.numeric() || expected.a.kind != expected.b.kind {
		return true
	}
	if !p.overlaps(expected) {
		return !j.few
	}
	// The first rows of a sorted file have only its lowest nodes.
	lowest := j.partial && p.loopy && (p.a.sorted || p.b.sorted)
	beside := p.outside(expected)
	return !j.few && (claim != byTitle || !p.loopy) && !lowest && !beside.measure && (!beside.sorted || !beside.unique())
}

// choose returns the ends, or an error if two readings are plausible.
func (j *judge) choose() (*pair, error) {
	expected, claim, err := j.expected()
	if err != nil || len(j.columns) == 2 || j.Options.TwoMode {
		return expected, err
	}
	ends, err := j.contest(expected, claim)
	if ends == expected && claim == byPlace {
		j.checkPlace(ends)
	}
	return ends, err
}

// contest sets the expected pair against its rivals.
func (j *judge) contest(expected *pair, claim claim) (*pair, error) {
	rivals := j.rivals(expected, claim)
	if len(rivals) == 0 || !slices.Contains(rivals, expected) && expected.evidence < faint && rivals[0].same(expected) {
		return expected, nil
	}
	best := rivals[0]
	tied := slices.DeleteFunc(slices.Clone(rivals), func(p *pair) bool { return p.evidence < rivalry*best.evidence && !p.same(best) })
	if slices.Contains(tied, expected) {
		return j.breakTie(expected, claim, tied)
	}
	if yields, err := j.yields(expected, claim, best, slices.Contains(rivals, expected)); !yields {
		return expected, err
	}
	slices.SortStableFunc(tied, func(p, q *pair) int { return cmp.Or(p.a.index-q.a.index, p.b.index-q.b.index) })
	named := slices.DeleteFunc(slices.Clone(tied), func(p *pair) bool { _, _, ok := j.pairs(p); return !ok })
	if len(named) > 0 {
		return j.breakTie(named[0], byPlace, named)
	}
	return j.breakTie(tied[0], byPlace, tied)
}

// breakTie returns p if the header names it or its place speaks for it: a number
// beside two ends is far more often a weight than an end.
func (j *judge) breakTie(p *pair, claim claim, tied []*pair) (*pair, error) {
	for _, q := range tied {
		switch {
		case q.evidence < plausible || q.same(p), claim != byPlace && q.evidence < 1.25*p.evidence:
		case claim != byPlace, q.loopy && !p.loopy && q.numeric():
			j.warn(p, q)
		case !j.few && (!q.overlaps(p) || !q.numeric()):
			return nil, j.refuse(p, q)
		case !j.few && q.evidence >= 0.9*p.evidence:
			j.warn(p, q)
		}
	}
	return p, nil
}

// yields reports whether the expected pair gives way to one with clearly more
// evidence. It stands if it is a plausible graph itself, and no attribute.
func (j *judge) yields(expected *pair, claim claim, best *pair, stands bool) (bool, error) {
	dropped := expected.outside(best)
	mixed := expected.a.kind != expected.b.kind
	explained := !stands && expected.evidence >= faint || best.explains(expected)
	// Two columns that repeat and share nothing are the sides of a two-mode network.
	sided := expected.shared == 0 && !expected.a.unique() && !expected.b.unique()
	simple, chance := expected.simple()
	var yes, no bool
	switch overlapping := best.overlaps(expected); {
	case claim == byTitle:
		no = best.evidence < plausible || best.loopy && !explained
	case explained:
		yes = true
	case !best.numeric() && overlapping:
		no = best.evidence < plausible && expected.shared > 0
		yes = !no
	case best.evidence < plausible && (best.loopy || expected.shared > 0 || !dropped.sorted && !dropped.unique() && !mixed):
		no = true
	case !overlapping:
		yes = !best.loopy || !sided && (!stands || !best.numeric())
	case mixed:
		yes = !j.few || len(dropped.count) == 1 || j.Header != nil
	case len(dropped.count) == 1 && (expected.a.unique() || expected.b.unique()):
		no = true // a star
	case expected.tree(), best.loopy && !dropped.serial() && (simple && !dropped.unique() || sided && !dropped.sorted),
		sided && simple && dropped == expected.b && (best.chance < telling || chance >= telling):
		no = true // weights that span the numbers of an end
	case expected.shared > 0 && best.shared < FewRows:
	case dropped.serial(), !best.loopy && (dropped.sorted || dropped.unique() || best.evidence >= strong):
		yes = true
	default:
		no = best.evidence < (plausible+strong)/2
	}
	switch {
	case no && claim == byPlace, no && best.evidence >= plausible:
		j.warn(expected, best)
	case !yes && !no:
		return false, j.refuse(best, expected)
	}
	return yes, nil
}

func (j *judge) flag(p *pair) string { return fmt.Sprintf("--columns %d,%d", p.a.index+1, p.b.index+1) }

func (j *judge) both(p *pair) string { return j.Describe(p.a.index) + " and " + j.Describe(p.b.index) }

func (j *judge) warn(taken, other *pair) {
	j.notes.Doubt("columns %s are taken as the ends, but columns %s could be; pass %s or %s", j.both(taken), j.both(other), j.flag(taken), j.flag(other))
}

func (j *judge) refuse(p, q *pair) error {
	lists := ""
	if p.overlaps(q) && p.outside(q).kind == q.outside(p).kind {
		lists = ", or --format lists if a row has a node and its neighbours"
	}
	return text.Errorf(text.ErrAmbiguous, "the ends of the edges could be columns %s or columns %s; pass %s or %s%s",
		j.both(p), j.both(q), j.flag(p), j.flag(q), lists)
}
