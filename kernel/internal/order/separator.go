package order

import (
	"math"
	"slices"
)

const (
	// between is the side of the vertices that separate sides 0 and 1.
	between = 2
	// coarsest is the number of vertices at which a first separator is sought, from so
	// many roots.
	coarsest, roots = 64, 4
	// mostShare bounds the share of a graph on one side.
	mostShare = 0.7
)

// A cut divides a graph into two sides that no edge joins, and a separator.
type cut struct {
	side   []uint8
	weight [3]int
}

// cost is small for a small separator between sides of like size.
func cost(weight [3]int) float64 {
	if weight[0] == 0 || weight[1] == 0 {
		return math.Inf(1)
	}
	return float64(weight[between]) / (float64(weight[0]) * float64(weight[1]))
}

// bisect returns a good cut of g. It tries a front of a breadth-first search, which
// suits grids, and a cut that it refines from coarser and coarser copies.
func (r *refiner) bisect(g *weighted) cut {
	marked := make([]bool, g.len())
	queue := g.search(make([]int32, 0, g.len()), 0, marked)
	if len(queue) < g.len() {
		return byComponents(g, queue, marked)
	}
	clear(marked)
	front := r.grow(g, g.search(queue[:0], queue[len(queue)-1], marked))
	if other := r.multilevel(g); cost(other.weight) < cost(front.weight) {
		return other
	}
	return front
}

// byComponents deals each component to the lighter side. The first has been searched.
func byComponents(g *weighted, queue []int32, marked []bool) cut {
	c := cut{side: make([]uint8, g.len())}
	for root := int32(0); ; queue = g.search(queue[:0], root, marked) {
		var lighter uint8
		if c.weight[1] < c.weight[0] {
			lighter = 1
		}
		for _, v := range queue {
			c.side[v] = lighter
			c.weight[lighter] += int(g.size[v])
		}
		next := slices.Index(marked[root:], false)
		if root += int32(next); next < 0 {
			return c
		}
	}
}

// grow puts the first half of the queue, which has all of g, on one side, and refines that.
func (r *refiner) grow(g *weighted, queue []int32) cut {
	c := cut{side: slices.Repeat([]uint8{1}, g.len()), weight: [3]int{0, g.total, 0}}
	for _, v := range queue {
		if c.weight[0] >= c.weight[1] {
			break
		}
		c.move(g, v, 0)
		for _, u := range g.row(v) {
			if c.side[u] == 1 {
				c.move(g, u, between)
			}
		}
	}
	r.refine(g, &c)
	return c
}

func (c *cut) move(g *weighted, v int32, to uint8) {
	c.weight[c.side[v]] -= int(g.size[v])
	c.weight[to] += int(g.size[v])
	c.side[v] = to
}

// multilevel returns a cut of the connected graph g.
func (r *refiner) multilevel(g *weighted) (best cut) {
	if g.len() > coarsest && r.halted() == nil {
		if coarse, into := g.coarsen(); coarse.len() < g.len()*7/8 {
			rough := r.multilevel(coarse)
			best = cut{make([]uint8, g.len()), rough.weight}
			for v, w := range into {
				best.side[v] = rough.side[w]
			}
			r.refine(g, &best)
			return best
		}
	}
	queue, marked := make([]int32, 0, g.len()), make([]bool, g.len())
	for i := range roots {
		clear(marked)
		if c := r.grow(g, g.search(queue, int32(i*(g.len()-1)/(roots-1)), marked)); i == 0 || cost(c.weight) < cost(best.weight) {
			best = c
		}
	}
	return best
}
