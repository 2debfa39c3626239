package multilevel

import (
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// strong is the share of a row's most negative entry that ties it to a neighbour.
const strong = 0.25

// aggregate puts the rows of m − σB in groups (Vaněk, Mandel and Brezina 1996). A
// row whose strong neighbours are all free starts one with them, and the other
// rows join that of a strong neighbour.
func aggregate(m *supernodal.Pencil, sigma float64) (group []int32, count int) {
	const free = -1
	group = slices.Repeat([]int32{free}, m.Len())
	var near []int32
	neighbours := func(i int) {
		least := 0.0
		for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
			if int(m.Col[q]) != i {
				least = min(least, m.Entry(q, sigma))
			}
		}
		near = near[:0]
		for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
			if int(m.Col[q]) != i && m.Entry(q, sigma) < strong*least {
				near = append(near, m.Col[q])
			}
		}
	}
	taken := func(j int32) bool { return group[j] != free }
	for i := range group {
		if group[i] != free {
			continue
		}
		if neighbours(i); !slices.ContainsFunc(near, taken) {
			for _, j := range append(near, int32(i)) {
				group[j] = int32(count)
			}
			count++
		}
	}
	joined := slices.Clone(group)
	for i := range group {
		if group[i] == free {
			neighbours(i)
			joined[i] = group[near[slices.IndexFunc(near, taken)]]
		}
	}
	return joined, count
}

// coarsen returns Pᵀ·(m − σB)·P, where column g of P is 1 on group g.
func coarsen(m *supernodal.Pencil, sigma float64, group []int32, count int) *supernodal.Pencil {
	first, next := slices.Repeat([]int32{-1}, count), make([]int32, len(group))
	for i, g := range slices.Backward(group) {
		first[g], next[i] = int32(i), first[g]
	}
	c := &supernodal.Pencil{Graph: order.Graph{Ptr: make([]int, count+1)}}
	sums, seen := make([]float64, count), make([]int, count)
	for g := range count {
		c.Col, seen[g] = append(c.Col, int32(g)), g+1
		for i := first[g]; i >= 0; i = next[i] {
			centre, _ := m.Disc(i, sigma)
			sums[g] += centre
			for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
				if h := group[m.Col[q]]; m.Col[q] != i {
					if sums[h] += m.Entry(q, sigma); seen[h] != g+1 {
						c.Col, seen[h] = append(c.Col, h), g+1
					}
				}
			}
		}
		slices.Sort(c.Col[c.Ptr[g]:])
		for _, h := range c.Col[c.Ptr[g]:] {
			c.A, sums[h] = append(c.A, sums[h]), 0
		}
		c.Ptr[g+1] = len(c.Col)
	}
	return c
}
