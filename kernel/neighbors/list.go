package neighbors

import (
	"math"
	"slices"
)

// A candidate is a point that may be a neighbour. If its index is negative, the point is
// ^index, and distance is only an upper bound.
type candidate struct {
	distance float64
	index    int32
}

// after orders candidates by distance and index. A bound comes after an equal distance.
func (c candidate) after(d candidate) bool {
	return c.distance > d.distance || c.distance == d.distance && uint32(c.index) > uint32(d.index)
}

// A list holds the nearest candidates so far, with the last of them at 0. It is a binary
// heap, or if it is short in falling order, which costs fewer mispredicted branches.
type list struct {
	distance []float64
	index    []int32
}

const shortList = 48

func (l list) at(i int) candidate     { return candidate{l.distance[i], l.index[i]} }
func (l list) set(i int, c candidate) { l.distance[i], l.index[i] = c.distance, c.index }

// reset fills l with candidates that come after any point.
func (l list) reset() {
	for i := range l.distance {
		l.set(i, candidate{math.Inf(1), math.MaxInt32})
	}
}

// replace drops the last candidate and enters c.
func (l list) replace(c candidate) {
	if len(l.distance) > shortList {
		l.sink(0, len(l.distance), c)
		return
	}
	distance, index, i := l.distance, l.index[:len(l.distance)], 1
	for ; i < len(distance) && distance[i] >= c.distance && (distance[i] > c.distance || uint32(index[i]) > uint32(c.index)); i++ {
		distance[i-1], index[i-1] = distance[i], index[i]
	}
	distance[i-1], index[i-1] = c.distance, c.index
}

// sink puts c at or below place i of a heap of n.
func (l list) sink(i, n int, c candidate) {
	for child := 2*i + 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && l.at(child+1).after(l.at(child)) {
			child++
		}
		if !l.at(child).after(c) {
			break
		}
		l.set(i, l.at(child))
	}
	l.set(i, c)
}

// sort puts the candidates in rising order. Their distances may have changed.
func (l list) sort() {
	n := len(l.distance)
	if n <= shortList {
		slices.Reverse(l.distance)
		slices.Reverse(l.index)
		l.mend()
		return
	}
	for i := n/2 - 1; i >= 0; i-- {
		l.sink(i, n, l.at(i))
	}
	for n--; n > 0; n-- {
		c := l.at(n)
		l.set(n, l.at(0))
		l.sink(0, n, c)
	}
}

// mend sorts candidates that are nearly in rising order.
func (l list) mend() {
	for i := 1; i < len(l.distance); i++ {
		c, at := l.at(i), i
		for ; at > 0 && l.at(at-1).after(c); at-- {
			l.set(at, l.at(at-1))
		}
		l.set(at, c)
	}
}

// A ranking holds the least keys so far, in rising order. A key is made of the bits of a number that is
// not negative, which order as integers do, and so needs no branch. It suits only a short list.
type ranking []uint64

func (r ranking) reset() {
	for i := range r {
		r[i] = math.Float64bits(math.Inf(1))
	}
}

func (r ranking) enter(key uint64) {
	for i, old := range r {
		r[i], key = min(old, key), max(old, key)
	}
}
