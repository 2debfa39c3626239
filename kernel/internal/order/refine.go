package order

import "slices"

// A refiner improves cuts by moving vertices out of the separator, in the manner of
// Fiduccia and Mattheyses as Ashcraft and Liu (1994) apply it to vertices. A vertex that
// joins one side draws its neighbours on the other into the separator. It serves one thread.
type refiner struct {
	halted func() error

	separator []int32
	gain      []int32 // of moving each vertex of the separator
	heap      []offer
	offers    uint32
	moves     []int32 // a vertex that left the separator, or ^one that entered it
}

// An offer is a move. The key has its gain, and then its number, so that of equal gains the
// newest comes first and a pass keeps to one region.
type offer struct {
	key    int64
	vertex int32
}

// refine makes passes to each side in turn, until neither gains.
func (r *refiner) refine(g *weighted, c *cut) {
	const mostPasses = 12
	r.gain, r.separator = slices.Grow(r.gain[:0], g.len())[:g.len()], r.separator[:0]
	for v, side := range c.side {
		if side == between {
			r.separator = append(r.separator, int32(v))
		}
	}
	var to uint8
	if c.weight[1] < c.weight[0] {
		to = 1
	}
	for pass, idle := 0, 0; pass < mostPasses && idle < 2 && r.halted() == nil; pass, to = pass+1, 1-to {
		if idle++; r.pass(g, c, to) {
			idle = 0
		}
	}
}

// pass makes the best moves to one side, even if they lose for a while, and goes back to the
// best cut that it met. It reports whether that is a new one.
func (r *refiner) pass(g *weighted, c *cut, to uint8) bool {
	from, side, gain := 1-to, c.side, r.gain
	r.heap, r.moves, r.offers = r.heap[:0], r.moves[:0], 0
	for _, v := range r.separator {
		sum := g.size[v]
		for _, u := range g.row(v) {
			if side[u] == from {
				sum -= g.size[u]
			}
		}
		r.offer(v, sum)
	}
	best, kept, patience := cost(c.weight), 0, min(2*len(r.separator), 400)
	for idle := 0; len(r.heap) > 0 && idle <= patience; {
		o := r.pop()
		if side[o.vertex] != between || int32(o.key>>32) != gain[o.vertex] {
			continue
		} else if float64(c.weight[to]+int(g.size[o.vertex])) > mostShare*float64(g.total) {
			break
		}
		c.move(g, o.vertex, to)
		r.moves = append(r.moves, o.vertex)
		for _, u := range g.row(o.vertex) {
			if side[u] == from {
				r.draw(g, c, u)
			}
		}
		if idle++; cost(c.weight) < best {
			best, kept, idle = cost(c.weight), len(r.moves), 0
		}
	}
	for _, v := range slices.Backward(r.moves[kept:]) {
		if v < 0 {
			c.move(g, ^v, from)
		} else {
			c.move(g, v, between)
		}
	}
	for _, v := range r.moves[:kept] {
		if v < 0 {
			r.separator = append(r.separator, ^v)
		}
	}
	r.separator = slices.DeleteFunc(r.separator, func(v int32) bool { return side[v] != between })
	return kept > 0
}

// draw moves v into the separator, whose other vertices then draw less when they move.
func (r *refiner) draw(g *weighted, c *cut, v int32) {
	from, sum := c.side[v], g.size[v]
	c.move(g, v, between)
	r.moves = append(r.moves, ^v)
	for _, u := range g.row(v) {
		if side := c.side[u]; side == from {
			sum -= g.size[u]
		} else if side == between {
			r.offer(u, r.gain[u]+g.size[v])
		}
	}
	r.offer(v, sum)
}

// offer sets the gain of v. Its earlier offers stay in the heap, and are passed over.
func (r *refiner) offer(v, gain int32) {
	r.gain[v] = gain
	r.offers++
	o, at := offer{int64(gain)<<32 | int64(r.offers), v}, len(r.heap)
	r.heap = append(r.heap, o)
	heap := r.heap
	for ; at > 0 && heap[(at-1)/2].key < o.key; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = o
}

func (r *refiner) pop() offer {
	top, last := r.heap[0], r.heap[len(r.heap)-1]
	heap, at := r.heap[:len(r.heap)-1], 0
	for child := 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].key > heap[child].key {
			child++
		}
		if heap[child].key < last.key {
			break
		}
		heap[at] = heap[child]
	}
	r.heap[at], r.heap = last, heap
	return top
}
