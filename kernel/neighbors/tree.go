package neighbors

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

const (
	// leafSize is the most points in a leaf, unless they are all the same.
	leafSize = 24
	// cutSample is about the number of a node's points that choose its cut.
	cutSample = 24
	// subtrees is how many a tree has before each is left to one thread.
	subtrees = 256
)

// A tree is a k-d tree (Friedman, Bentley and Finkel 1977) on the places of some points, which
// it holds in the order of its leaves.
type tree[T float32 | float64] struct {
	*ruler
	points    Points // read only under Cosine
	dim       int
	places    []T
	index     []int32 // of each place among the points
	root      node
	low, high []float64 // the corners of a box around the places
}

// A node is a run of places. Those before mid are below the cut on some axis.
type node struct {
	cut       float64
	axis, mid int32
	halves    *[2]node // nil in a leaf
}

// copies is the axis of a leaf whose places are all the same. Its indices rise.
const copies = -1

// An anyTree is a tree of either precision.
type anyTree interface {
	searcher
	// costsLess reports whether trial queries for k neighbours cost less than so much each.
	costsLess(limit float64, k int) bool
	// keep makes the tree independent of the caller's points, if it is for queries.
	keep(e *space.Space, queries bool) error
}

// plant returns the tree of x, whose memory it takes from an account.
func plant(e *space.Space, account *memory.Account, x Points, r *ruler) (anyTree, error) {
	build, width := newTree[float64], 8.0
	if x.singles != nil && r.Metric == Euclidean {
		build, width = newTree[float32], 4
	}
	const nodeBytes = 4 // for each point
	if err := account.Take("a tree of the points", width*float64(x.n)*float64(x.dim), 4*float64(x.n), nodeBytes*float64(x.n)); err != nil {
		return nil, err
	}
	t := build(e, x, r)
	return t, e.Halted()
}

func newTree[T float32 | float64](e *space.Space, x Points, r *ruler) anyTree {
	t := &tree[T]{ruler: r, points: x, dim: x.dim, places: hugepage.Dirty[T](x.n * x.dim), index: hugepage.Dirty[int32](x.n)}
	boxes := make([]box, e.Size())
	e.Rows(x.n, 4*x.dim, func(lo, hi, worker int) {
		buf, b := make([]float64, x.dim), newBox(x.dim)
		for i := lo; i < hi; i++ {
			t.index[i] = int32(i)
			widen(b, convert(t.row(i), r.place(buf, x.row(buf, i))))
		}
		boxes[worker] = b.join(boxes[worker])
	})
	all := newBox(x.dim)
	for _, b := range boxes {
		all = all.join(b)
	}
	t.low, t.high = all.low, all.high

	level, cost := []run{{&t.root, 0, x.n}}, x.n*(x.dim+8)
	for len(level) > 0 && len(level) < subtrees && e.Halted() == nil {
		next := make([]run, 2*len(level))
		e.Tasks(len(level), cost, func(i, _ int) { next[2*i], next[2*i+1] = t.split(level[i], newBox(x.dim)) })
		level = slices.DeleteFunc(next, func(r run) bool { return r.hi-r.lo <= leafSize })
	}
	e.Tasks(len(level), 8*cost, func(i, _ int) {
		if e.Halted() == nil {
			t.grow(level[i], newBox(x.dim))
		}
	})
	return t
}

func (t *tree[T]) row(p int) []T { return t.places[p*t.dim:][:t.dim] }

func (t *tree[T]) keep(e *space.Space, queries bool) (err error) {
	if t.Metric == Euclidean {
		t.points = Points{}
	} else if queries {
		t.points, err = t.points.clone(e)
	}
	return err
}

// A run is a node with its places, lo to hi−1.
type run struct {
	*node
	lo, hi int
}

// grow makes the subtree of r. b is scratch.
func (t *tree[T]) grow(r run, b box) {
	for r.hi-r.lo > leafSize {
		var left run
		left, r = t.split(r, b)
		t.grow(left, b)
	}
}

// split cuts r at the mean of a sample, on the axis along which that is longest. It returns empty
// runs if the places are all the same.
func (t *tree[T]) split(r run, b box) (left, right run) {
	step := max((r.hi-r.lo)/cutSample, 2)
	axis := t.longest(b, r, step)
	if b.low[axis] == b.high[axis] {
		axis, step = t.longest(b, r, 1), 1
	}
	if b.low[axis] == b.high[axis] {
		r.axis = copies
		slices.Sort(t.index[r.lo:r.hi])
		return run{}, run{}
	}
	var mean float64
	share := 1 / float64((r.hi-r.lo+step-1)/step)
	for p := r.lo; p < r.hi; p += step {
		mean += share * float64(t.places[p*t.dim+axis])
	}
	cut := min(max(mean, math.Nextafter(b.low[axis], largest)), b.high[axis])
	mid := t.partition(r.lo, r.hi, axis, cut)
	*r.node = node{cut, int32(axis), int32(mid), new([2]node)}
	return run{&r.halves[0], r.lo, mid}, run{&r.halves[1], mid, r.hi}
}

// longest sets b to the box around every step-th place of r, and returns its longest axis.
func (t *tree[T]) longest(b box, r run, step int) (axis int) {
	b.empty()
	for p := r.lo; p < r.hi; p += step {
		widen(b, t.row(p))
	}
	for j := range b.low {
		if b.high[j]-b.low[j] > b.high[axis]-b.low[axis] {
			axis = j
		}
	}
	return axis
}

// partition moves the places below the cut to the front, and returns where they end. There is a
// place on each side.
func (t *tree[T]) partition(lo, hi, axis int, cut float64) int {
	column, dim := t.places[axis:], t.dim
	for hi--; ; lo, hi = lo+1, hi-1 {
		for float64(column[lo*dim]) < cut {
			lo++
		}
		for float64(column[hi*dim]) >= cut {
			hi--
		}
		if lo > hi {
			return lo
		}
		a, b := t.row(lo), t.row(hi)
		for j := range a {
			a[j], b[j] = b[j], a[j]
		}
		t.index[lo], t.index[hi] = t.index[hi], t.index[lo]
	}
}

// A box has the least and the greatest value on each axis.
type box struct{ low, high []float64 }

func newBox(dim int) box {
	b := box{make([]float64, dim), make([]float64, dim)}
	b.empty()
	return b
}

func (b box) empty() {
	for j := range b.low {
		b.low[j], b.high[j] = math.Inf(1), math.Inf(-1)
	}
}

func widen[T float32 | float64](b box, x []T) {
	low, high := b.low[:len(x)], b.high[:len(x)]
	for j, v := range x {
		low[j], high[j] = min(low[j], float64(v)), max(high[j], float64(v))
	}
}

// join widens b to hold another box, which may be zero.
func (b box) join(other box) box {
	widen(b, other.low)
	widen(b, other.high)
	return b
}
