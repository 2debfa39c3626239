package order

import "slices"

// A weighted is a graph without loops, whose vertices stand for several rows and whose
// edges may stand for several edges.
type weighted struct {
	ptr, col []int32
	size     []int32 // of each vertex
	strength []int32 // of each edge; nil for ones
	total    int     // of the sizes
}

func (g *weighted) len() int            { return len(g.size) }
func (g *weighted) row(v int32) []int32 { return g.col[g.ptr[v]:g.ptr[v+1]] }

// coarsen merges each vertex with the free neighbour that it is tied to most strongly, and
// returns where each went (Karypis and Kumar 1998).
func (g *weighted) coarsen() (c *weighted, into []int32) {
	n, heaviest := int32(g.len()), int32(max(3*g.total/(2*coarsest), 2))
	into = slices.Repeat([]int32{none}, int(n))
	pairs := make([][2]int32, 0, n*5/8)
	for v := range n {
		if into[v] != none {
			continue
		}
		mate, best := v, int32(0)
		for e := g.ptr[v]; e < g.ptr[v+1]; e++ {
			u := g.col[e]
			if into[u] != none || g.size[u]+g.size[v] > heaviest {
				continue
			} else if g.strength == nil {
				mate = u
				break
			} else if g.strength[e] > best {
				mate, best = u, g.strength[e]
			}
		}
		into[v], into[mate], pairs = int32(len(pairs)), int32(len(pairs)), append(pairs, [2]int32{v, mate})
	}

	room := len(g.col) - 2*(int(n)-len(pairs))
	c = &weighted{ptr: make([]int32, len(pairs)+1), size: make([]int32, len(pairs)), total: g.total}
	col, strength := make([]int32, room), make([]int32, room)
	slot, end := slices.Repeat([]int32{none}, len(pairs)), int32(0) // where a neighbour was listed last
	for w, pair := range pairs {
		start := end
		for i, v := range pair {
			if i == 1 && v == pair[0] {
				break
			}
			c.size[w] += g.size[v]
			for e := g.ptr[v]; e < g.ptr[v+1]; e++ {
				u, tie := into[g.col[e]], int32(1)
				if g.strength != nil {
					tie = g.strength[e]
				}
				if at := slot[u]; at >= start {
					strength[at] += tie
				} else if int(u) != w {
					slot[u], col[end], strength[end], end = end, u, tie, end+1
				}
			}
		}
		c.ptr[w+1] = end
	}
	c.col, c.strength = col[:end], strength[:end]
	return c, into
}

// search appends to queue the vertices that can be reached from root through unmarked
// ones, nearest first, and marks them.
func (g *weighted) search(queue []int32, root int32, marked []bool) []int32 {
	at := len(queue)
	queue, marked[root] = append(queue, root), true
	for ; at < len(queue); at++ {
		for _, u := range g.row(queue[at]) {
			if !marked[u] {
				queue, marked[u] = append(queue, u), true
			}
		}
	}
	return queue
}

// widest returns the largest size of a level in a breadth-first search of each component.
func (g *weighted) widest() (most int) {
	marked := make([]bool, g.len())
	var level, next []int32
	for root := range int32(g.len()) {
		if !marked[root] {
			level, marked[root] = append(level, root), true
		}
		for ; len(level) > 0; level, next = next, level[:0] {
			size := 0
			for _, v := range level {
				size += int(g.size[v])
				for _, u := range g.row(v) {
					if !marked[u] {
						next, marked[u] = append(next, u), true
					}
				}
			}
			most = max(most, size)
		}
	}
	return most
}

// split returns the graph on each side, and which vertices those have.
func (g *weighted) split(side []uint8) (halves [2]*weighted, vertices [3][]int32) {
	var count, edges [3]int
	place := make([]int32, g.len())
	for v, s := range side {
		place[v] = int32(count[s])
		count[s]++
		edges[s] += int(g.ptr[v+1] - g.ptr[v])
	}
	for s := range vertices {
		vertices[s] = make([]int32, 0, count[s])
	}
	for s := range halves {
		halves[s] = &weighted{ptr: make([]int32, 1, count[s]+1), col: make([]int32, 0, edges[s]), size: make([]int32, 0, count[s])}
	}
	for v, s := range side {
		if vertices[s] = append(vertices[s], int32(v)); s == between {
			continue
		}
		h := halves[s]
		col := h.col
		for _, u := range g.row(int32(v)) {
			if side[u] == s {
				col = append(col, place[u])
			}
		}
		h.col, h.ptr, h.size, h.total = col, append(h.ptr, int32(len(col))), append(h.size, g.size[v]), h.total+int(g.size[v])
	}
	return halves, vertices
}
