package neighbors

import (
	"math"
	"math/bits"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// A walker searches a tree for one query after another. It keeps the distance to a node's cell
// up to date an axis at a time (Arya and Mount 1993).
type walker[T float32 | float64] struct {
	t *tree[T]
	gauge
	list

	queries *Points   // nil for the tree's own
	query   int       // its row, or its place in the tree
	self    int32     // the index that is no neighbour, or −1
	at, buf []float64 // its place, and room for that
	gap     []float64 // the square of its offset from the cell on each axis
	limit   float64   // the reach of the last candidate

	// A quick pass ranks k+1 keys, each a square whose low bits give way to a place. If that cannot
	// tell the last two apart, a second pass goes by the list.
	quick bool
	keys  ranking
	low   uint64

	scanned, nodes int
}

func (t *tree[T]) walker(queries *Points, k int) *walker[T] {
	const apart = 16 // from the next worker's
	room := make([]float64, 2*t.dim+k+apart)
	return &walker[T]{
		t: t, gauge: t.gauge(), queries: queries, buf: room[:t.dim], gap: room[t.dim:][:t.dim],
		list: list{room[2*t.dim:][:k], make([]int32, k, k+2*apart)},
		keys: make(ranking, min(k, shortList)+1, shortList+apart), low: 1<<bits.Len(uint(len(t.index))) - 1,
	}
}

func (t *tree[T]) search(e *space.Space, queries *Points, r *Result) error {
	const batch = 64 // queries in a task, which are close together if they are the tree's own
	n, walkers := len(r.Indices)/r.K, make([]*walker[T], e.Size())
	e.Spread((n+batch-1)/batch, n*(r.K+4)*(t.dim+64), func(task, worker int) {
		if walkers[worker] == nil {
			walkers[worker] = t.walker(queries, r.K)
		}
		for w, i := walkers[worker], task*batch; i < min(n, (task+1)*batch) && e.Halted() == nil; i++ {
			w.find(i)
			to := r.list(i)
			if queries == nil {
				to = r.list(int(w.self))
			}
			copy(to.distance, w.list.distance)
			copy(to.index, w.index)
		}
	})
	return nil
}

func (t *tree[T]) costsLess(limit float64, k int) bool {
	w := t.walker(nil, k)
	for s := range sketch.Pilot {
		w.find(sketch.PilotRow(s, len(t.index)))
		if float64(w.scanned)*scanCost(t.dim)+float64(w.nodes)*nodeCost > sketch.Pilot*limit {
			return false
		}
	}
	return true
}

// find leaves the neighbours of a query in the list, in order.
func (w *walker[T]) find(query int) {
	if w.query = query; w.queries == nil {
		w.self, w.at = w.t.index[query], convert(w.buf, w.t.row(query))
	} else {
		w.self, w.at = -1, w.place(w.buf, w.queries.row(w.buf, query))
	}
	var near float64
	for j, v := range w.at {
		offset := max(w.t.low[j]-v, v-w.t.high[j], 0) * w.Scale
		w.gap[j] = offset * offset
		near += w.gap[j]
	}
	if w.limit, w.quick = math.Inf(1), len(w.index) <= shortList; w.quick {
		w.keys.reset()
		w.visit(&w.t.root, 0, int32(len(w.t.index)), near)
		if last := w.keys[len(w.index)] &^ w.low; math.Float64frombits(last) > w.limit {
			for i, key := range w.keys[:len(w.index)] {
				p := int(key & w.low)
				w.set(i, w.measure(p, square(w.at, w.t.row(p), w.Scale)))
			}
			w.mend()
			return
		}
		w.quick = false
	}
	w.reset()
	w.visit(&w.t.root, 0, int32(len(w.t.index)), near)
	w.sort()
}

// visit searches the places lo to hi−1 of a node, whose squares are at least near.
func (w *walker[T]) visit(n *node, lo, hi int32, near float64) {
	if w.nodes++; n.halves == nil && w.quick {
		w.rank(int(lo), int(hi))
		return
	} else if n.halves == nil {
		w.scan(int(lo), int(hi), n.axis == copies)
		return
	}
	offset, far := (w.at[n.axis]-n.cut)*w.Scale, &n.halves[0]
	if offset < 0 {
		w.visit(&n.halves[0], lo, n.mid, near)
		far, lo = &n.halves[1], n.mid
	} else {
		w.visit(&n.halves[1], n.mid, hi, near)
		hi = n.mid
	}
	old := w.gap[n.axis]
	if near += offset*offset - old; !(near > w.limit) { // It is NaN if both squares overflow.
		w.gap[n.axis] = offset * offset
		w.visit(far, lo, hi, near)
		w.gap[n.axis] = old
	}
}

// rank takes a leaf in the quick pass. Of many copies, some show that they tie.
func (w *walker[T]) rank(lo, hi int) {
	var near [leafSize + 1]uint64
	k := len(w.index)
	hi = min(hi, lo+max(leafSize, k+2))
	for w.scanned += hi - lo; lo < hi; lo += leafSize {
		count := keysWithin(&near, w.at, w.t.places[lo*len(w.at):min(hi, lo+leafSize)*len(w.at)], w.Scale, w.limit, w.low, lo)
		for _, key := range near[:count] {
			if w.queries != nil || int(key&w.low) != w.query {
				w.keys.enter(key)
			}
		}
	}
	if last := w.keys[k-1] | w.low; last < math.Float64bits(math.Inf(1)) {
		w.limit = math.Float64frombits(last)*(1+2*w.slack) + 2*leastSquare
	}
}

// keysWithin sets dst to the keys of the places, numbered from first, whose squares are at most the limit.
// It returns their number. Most of a search is here, so the plane and space have their own loops.
func keysWithin[T float32 | float64](dst *[leafSize + 1]uint64, at []float64, places []T, scale, limit float64, low uint64, first int) (count int) {
	p, most := uint64(first), math.Float64bits(limit)
	keep := func(sum float64) {
		key := math.Float64bits(sum)
		dst[count] = key&^low | p
		count += int((key - most - 1) >> 63)
		p++
	}
	switch len(at) {
	case 2:
		for a, b := at[0], at[1]; len(places) >= 2; places = places[2:] {
			x, y := (a-float64(places[0]))*scale, (b-float64(places[1]))*scale
			keep(x*x + y*y)
		}
	case 3:
		for a, b, c := at[0], at[1], at[2]; len(places) >= 3; places = places[3:] {
			x, y, z := (a-float64(places[0]))*scale, (b-float64(places[1]))*scale, (c-float64(places[2]))*scale
			keep(x*x + y*y + z*z)
		}
	default:
		for ; len(places) > 0; places = places[len(at):] {
			keep(square(at, places, scale))
		}
	}
	return count
}

// scan takes a leaf by the list. Of copies, the first that is refused ends it.
func (w *walker[T]) scan(lo, hi int, same bool) {
	for p := lo; p < hi; p++ {
		w.scanned++
		if sum := square(w.at, w.t.row(p), w.Scale); (sum > w.limit || !w.offer(p, sum)) && same {
			return
		}
	}
}

// offer enters place p, which has the given square, and reports false if it comes too late.
func (w *walker[T]) offer(p int, sum float64) bool {
	if w.t.index[p] == w.self {
		return true
	}
	c := w.measure(p, sum)
	if c.after(w.list.at(0)) {
		return false
	}
	w.replace(c)
	w.limit = min(w.limit, w.reach(w.list.distance[0]))
	return true
}

func (w *walker[T]) measure(p int, sum float64) candidate {
	c := candidate{index: w.t.index[p]}
	switch {
	case w.exact(sum):
		c.distance = w.toDistance(sum)
	case w.Metric == Euclidean:
		c.distance = w.gauge.distance(w.at, convert(w.b, w.t.row(p)))
	case w.queries == nil:
		c.distance = w.gauge.distance(w.t.points.row(w.a, int(w.self)), w.t.points.row(w.b, int(c.index)))
	default:
		c.distance = w.gauge.distance(w.queries.row(w.a, w.query), w.t.points.row(w.b, int(c.index)))
	}
	return c
}
