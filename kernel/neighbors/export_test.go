package neighbors

import (
	"context"

	"github.com/scorekernel/scorekernel/internal/space"
)

// By is Find, or with queries Query, on the searcher of that name.
func By(name string, x Points, queries *Points, k int, o Options) (*Result, error) {
	return within(context.Background(), o, func(e *space.Space) (r *Result, err error) {
		n := x.n
		if queries != nil {
			n = queries.n
		}
		var s searcher
		if name == "tree" {
			s, err = plant(e, e.Memory, x, newRuler(x, o.Metric))
		} else {
			s, err = newScreen(e, x, newRuler(x, o.Metric))
		}
		if err == nil {
			r, err = newResult(e, n, k, o.Metric)
		}
		if err != nil {
			return nil, err
		}
		return r, s.search(e, queries, r)
	})
}

// Screens reports whether x has chosen the screen.
func (x *Index) Screens() bool {
	_, is := x.searcher.(*screen)
	return is
}

// Scanned returns how many points x, a tree of float64, measures for one query.
func (x *Index) Scanned(query []float64, k int) int {
	q := FromRows(query, len(query))
	w := x.searcher.(*tree[float64]).walker(&q, k)
	w.find(0)
	return w.scanned
}
