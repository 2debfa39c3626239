package order

import "slices"

// compress joins the rows that belong to one node of a mesh. It returns the vertex of each
// row, or none for a dense one.
func compress(g Graph) (c *weighted, vertex []int32) {
	if size := blockSize(g); size > 1 {
		return byBlocks(g, size)
	}
	return byTwins(g)
}

// blockSize returns the number of consecutive rows that belong to one node, or 1 if there is
// none, or some rows are dense.
func blockSize(g Graph) int {
	dense := denseFrom(g)
	for i := range int32(g.Len()) {
		if len(g.Row(i)) > dense {
			return 1
		}
	}
	for _, size := range []int{6, 3, 2} {
		if g.Len()%size == 0 && hasBlocks(g, size) {
			return size
		}
	}
	return 1
}

// hasBlocks reports whether a sample of g is mostly full square blocks of some size. Those
// of a regular mesh have gaps, where entries cancel.
func hasBlocks(g Graph, size int) bool {
	const samples, leastFull = 64, 0.6
	var entries, blocks int
	for v, n := 0, g.Len()/size; v < n; v += n/samples | 1 {
		columns := slices.Clone(g.Col[g.Ptr[v*size]:g.Ptr[(v+1)*size]])
		for q := range columns {
			columns[q] /= int32(size)
		}
		slices.Sort(columns)
		entries, blocks = entries+len(columns), blocks+len(slices.Compact(columns))
	}
	return float64(entries) > leastFull*float64(blocks*size*size)
}

// byBlocks joins each run of so many rows.
func byBlocks(g Graph, size int) (c *weighted, vertex []int32) {
	n := g.Len() / size
	vertex = make([]int32, g.Len())
	for i := range vertex {
		vertex[i] = int32(i / size)
	}
	c = &weighted{ptr: make([]int32, 1, n+1), col: make([]int32, 0, 2*len(g.Col)/size/size), size: slices.Repeat([]int32{int32(size)}, n), total: g.Len()}
	listed := slices.Repeat([]int32{none}, n)
	for v := range int32(n) {
		listed[v] = v
		for _, j := range g.Col[g.Ptr[int(v)*size]:g.Ptr[int(v+1)*size]] {
			if u := vertex[j]; listed[u] != v {
				listed[u], c.col = v, append(c.col, u)
			}
		}
		c.ptr = append(c.ptr, int32(len(c.col)))
	}
	return c, vertex
}

// byTwins joins rows that have the same pattern (Ashcraft 1995).
func byTwins(g Graph) (c *weighted, vertex []int32) {
	n, dense := g.Len(), denseFrom(g)
	vertex, hash := make([]int32, n), make([]uint32, n)
	scramble := func(i int32) uint32 { x := uint32(i+1) * 0x9e3779b1; return (x ^ x>>15) * 0x85ebca6b }
	for i := range int32(n) {
		var sum uint32
		for _, j := range g.Row(i) {
			sum += scramble(j)
		}
		hash[i] = sum
	}
	// Such rows are neighbours.
	c = new(weighted)
	var first []int32
	edges := 0
	for i := range int32(n) {
		row := g.Row(i)
		if vertex[i] = none; len(row) > dense {
			continue
		}
		if at := slices.IndexFunc(row, func(j int32) bool { return j >= i || hash[j] == hash[i] }); at >= 0 && row[at] < i && slices.Equal(g.Row(row[at]), row) {
			vertex[i] = vertex[row[at]]
		} else {
			vertex[i], first, c.size, edges = int32(len(first)), append(first, i), append(c.size, 0), edges+len(row)
		}
		c.size[vertex[i]]++
		c.total++
	}
	c.ptr, c.col = make([]int32, 1, len(first)+1), make([]int32, 0, edges*len(first)/max(c.total, 1))
	for v, i := range first {
		for _, j := range g.Row(i) {
			if u := vertex[j]; u != none && first[u] == j && int(u) != v {
				c.col = append(c.col, u)
			}
		}
		c.ptr = append(c.ptr, int32(len(c.col)))
	}
	return c, vertex
}
