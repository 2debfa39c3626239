package bethe

import (
	"cmp"
	"slices"
)

// A Graph is a symmetric adjacency matrix in compressed rows.
type Graph struct {
	RowPtr []int
	Col    []int32
	Weight []float64 // nil for ones
	// Second, if not nil, marks one of two sides between which all edges run.
	Second []bool
}

// Nodes returns the number of rows.
func (g Graph) Nodes() int { return len(g.RowPtr) - 1 }

// Degree returns the number of neighbours of node i.
func (g Graph) Degree(i int) int { return g.RowPtr[i+1] - g.RowPtr[i] }

func (g Graph) side(i int) int {
	if g.Second != nil && g.Second[i] {
		return 1
	}
	return 0
}

// Cover returns the two-sided graph of a square matrix of arcs, in which node i
// sends and node n+i receives. Its eigenvalues are ± the singular values.
func Cover(rowPtr []int, col []int32, weight []float64) Graph {
	n, arcs := len(rowPtr)-1, len(col)
	g := Graph{RowPtr: make([]int, 2*n+1), Col: make([]int32, 2*arcs), Second: make([]bool, 2*n)}
	if weight != nil {
		g.Weight = slices.Concat(weight, weight)
	}
	copy(g.RowPtr, rowPtr)
	for _, j := range col {
		g.RowPtr[n+int(j)+1]++
	}
	for i := n; i < 2*n; i++ {
		g.RowPtr[i+1] += g.RowPtr[i]
		g.Second[i] = true
	}
	next := slices.Clone(g.RowPtr[n:])
	for i := range n {
		for e := rowPtr[i]; e < rowPtr[i+1]; e++ {
			at := next[col[e]]
			next[col[e]]++
			if g.Col[e], g.Col[at] = int32(n)+col[e], int32(i); weight != nil {
				g.Weight[at] = weight[e]
			}
		}
	}
	return g
}

const (
	// Hubs are at most hubShare of the nodes, or one. Each has hubContrast times
	// the r² of the rest in neighbours, and together they raise r² by hubEffect.
	hubShare, hubContrast, hubEffect = 0.01, 5, 1.5
)

// Hubs returns the few nodes, if any, whose degrees set the noise level for all
// the others, largest first.
func (g Graph) Hubs() []int {
	var paths, ends [2]float64 // Σd(d−1) and Σd on each side
	var nodes []int
	for i := range g.Nodes() {
		d := float64(g.Degree(i))
		paths[g.side(i)] += d * (d - 1)
		ends[g.side(i)] += d
	}
	// r² is at least about the mean degree.
	for i := range g.Nodes() {
		if float64(g.Degree(i)) >= hubContrast*float64(len(g.Col))/float64(g.Nodes()) {
			nodes = append(nodes, i)
		}
	}
	slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(g.Degree(b), g.Degree(a)) })
	all, count := g.meanGrowth(paths, ends), 0
	for at, i := range nodes[:min(len(nodes), max(1, int(hubShare*float64(g.Nodes()))))] {
		// The other ends of a hub's edges go too, and may all be leaves.
		d := float64(g.Degree(i))
		paths[g.side(i)] -= d * (d - 1)
		if ends[0] -= d; g.Second == nil {
			ends[0] -= d
		} else {
			ends[1] -= d
		}
		if ends[0] <= 0 {
			break
		}
		if rest := g.meanGrowth(paths, ends); d >= hubContrast*rest && all >= hubEffect*rest {
			count = at + 1
		}
	}
	return nodes[:count]
}

// Without returns g without the edges of the given nodes.
func (g Graph) Without(nodes []int) Graph {
	gone := make([]bool, g.Nodes())
	for _, i := range nodes {
		gone[i] = true
	}
	h := Graph{RowPtr: make([]int, len(g.RowPtr)), Col: make([]int32, 0, len(g.Col)), Second: g.Second}
	if g.Weight != nil {
		h.Weight = make([]float64, 0, len(g.Col))
	}
	for i := range gone {
		for e := g.RowPtr[i]; e < g.RowPtr[i+1] && !gone[i]; e++ {
			if gone[g.Col[e]] {
				continue
			}
			if h.Col = append(h.Col, g.Col[e]); g.Weight != nil {
				h.Weight = append(h.Weight, g.Weight[e])
			}
		}
		h.RowPtr[i+1] = len(h.Col)
	}
	return h
}
