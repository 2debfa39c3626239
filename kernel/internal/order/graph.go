// Package order chooses the order in which the rows of a sparse symmetric
// matrix are eliminated, so that its factor fills in little.
package order

// A Graph is the pattern of a symmetric matrix: row i has entries in the columns
// Col[Ptr[i]:Ptr[i+1]], each once. Those on the diagonal are ignored.
type Graph struct {
	Ptr []int
	Col []int32
}

// Len returns the number of rows.
func (g Graph) Len() int { return len(g.Ptr) - 1 }

// Row returns the columns of row i.
func (g Graph) Row(i int32) []int32 { return g.Col[g.Ptr[i]:g.Ptr[i+1]] }

// Long reports whether the rows are as long as those of a solid.
func (g Graph) Long() bool { return len(g.Col) > 20*g.Len() }

// Even reports whether no row is much longer than the mean, as in a mesh.
func (g Graph) Even() bool {
	longest := 0
	for i := range g.Len() {
		longest = max(longest, g.Ptr[i+1]-g.Ptr[i])
	}
	return longest*g.Len() <= 4*len(g.Col)
}

// Levels numbers the vertices from 1 by distance from one at the rim of their
// component. Every level separates its component, and the number of levels is
// near the diameter.
func (g Graph) Levels() []int32 {
	const unseen, seen = 0, -1
	level, queue := make([]int32, g.Len()), make([]int32, 0, g.Len())
	search := func(root, from int32, value func(parent int32) int32) {
		queue = append(queue[:0], root)
		for at := 0; at < len(queue); at++ {
			next := value(queue[at])
			for _, j := range g.Row(queue[at]) {
				if level[j] == from {
					level[j], queue = next, append(queue, j)
				}
			}
		}
	}
	for root := range int32(len(level)) {
		if level[root] == unseen {
			level[root] = seen
			search(root, unseen, func(int32) int32 { return seen })
			rim := queue[len(queue)-1]
			level[rim] = 1
			search(rim, seen, func(parent int32) int32 { return level[parent] + 1 })
		}
	}
	return level
}
