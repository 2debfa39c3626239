package order

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/scorekernel/scorekernel/internal/parallel"
)

// graphOf joins each vertex to the earlier ones that edges names, and to itself.
func graphOf(n int, edges func(i int) []int) Graph {
	rows := make([][]int32, n)
	for i := range n {
		rows[i] = append(rows[i], int32(i))
		for _, j := range edges(i) {
			if j >= 0 && j < i {
				rows[i], rows[j] = append(rows[i], int32(j)), append(rows[j], int32(i))
			}
		}
	}
	g := Graph{Ptr: []int{0}}
	for _, row := range rows {
		slices.Sort(row)
		g.Col = append(g.Col, slices.Compact(row)...)
		g.Ptr = append(g.Ptr, len(g.Col))
	}
	return g
}

func cube(side int) Graph {
	return graphOf(side*side*side, func(i int) (earlier []int) {
		for step := 1; step <= side*side; step *= side {
			if i/step%side > 0 {
				earlier = append(earlier, i-step)
			}
		}
		return earlier
	})
}

type looking struct {
	context.Context
	looks atomic.Int64
}

func (c *looking) Err() error {
	c.looks.Add(1)
	return c.Context.Err()
}

// A dissection's work is counted in looks at the context, which come with every pass over a part.
func TestEveryShapeIsOrderedInFewPasses(t *testing.T) {
	const n = 30_000
	rng := rand.New(rand.NewPCG(1, 2))
	for name, g := range map[string]Graph{
		"chain":      graphOf(n, func(i int) []int { return []int{i - 1} }),
		"no edges":   graphOf(n, func(int) []int { return nil }),
		"triangles":  graphOf(n, func(i int) []int { return []int{i - i%3, i - min(i%3, 1)} }),
		"star":       graphOf(n, func(int) []int { return []int{0} }),
		"stars":      graphOf(n, func(i int) []int { return []int{i - i%1000, i - i%1000 - 1000*(1-min(i%1000, 1))} }),
		"dense rows": graphOf(n, func(i int) []int { return []int{0, 1, 2, i - 1, i - 100} }),
		"tree":       graphOf(n, func(i int) []int { return []int{rng.IntN(i + 1)} }),
		"twins":      graphOf(n, func(i int) []int { return []int{i - i%2, i - i%2 - 1, i - i%2 - 2} }),
		"late twins": graphOf(n+1, func(i int) []int { return []int{i - i%2, i - i%2 - 1, i - i%2 - 2} }),
		"cube":       cube(24),
	} {
		m := NewMinDegree(g)
		if done, err := m.Run(t.Context(), UpTo(n+1)); !done || m.work > 40*len(g.Col) {
			t.Errorf("%s: minimum degree read each entry %d times, and the error is %v", name, m.work/len(g.Col), err)
		}
		var want []int32
		for _, threads := range []int{1, 3} {
			ctx, team := &looking{Context: t.Context()}, parallel.NewTeam(threads)
			d := Survey(g).Begin(ctx.Err)
			first := ctx.looks.Load()
			perm, err := d.Finish(ctx, team)
			if team.Rest(); err != nil || first > 2000 || ctx.looks.Load() > n {
				t.Fatalf("%s: %d passes for the first separator, %d in all, and the error %v", name, first, ctx.looks.Load(), err)
			}
			for i, row := range slices.Sorted(slices.Values(perm)) {
				if int(row) != i || len(perm) != g.Len() {
					t.Fatalf("%s: the order lacks row %d", name, i)
				}
			}
			if want != nil && !slices.Equal(perm, want) {
				t.Errorf("%s: the order depends on the threads", name)
			}
			want = perm
		}
	}
}

func TestBlocksCostMinimumDegreeNoMoreThanTheirNodes(t *testing.T) {
	const size = 3
	nodes := cube(12)
	solid := graphOf(size*nodes.Len(), func(i int) (earlier []int) {
		for _, node := range nodes.Row(int32(i / size)) {
			earlier = append(earlier, size*int(node), size*int(node)+1, size*int(node)+2)
		}
		return earlier
	})
	small, large := NewMinDegree(nodes), ofBlocks(solid, size)
	for _, m := range []*MinDegree{small, large} {
		if done, err := m.Run(t.Context(), UpTo(solid.Len())); !done {
			t.Fatal(err)
		}
	}
	rows, count := large.Order()
	if slices.Sort(rows); count != solid.Len() || len(slices.Compact(rows)) != count {
		t.Errorf("the order has %d of %d rows", count, solid.Len())
	}
	if large.work > 2*small.work || large.Entries > 1.2*size*size*small.Entries {
		t.Errorf("the work is %d and the entries %v, against %d and %v for the nodes", large.work, large.Entries, small.work, small.Entries)
	}
}

func TestACubeIsCutByNoMoreThanAPlane(t *testing.T) {
	const side = 20
	if d := Survey(cube(side)).Begin(t.Context().Err); d.Separator > side*side || d.Separator < side*side/2 {
		t.Errorf("the separator has %d rows, want %d to %d", d.Separator, side*side/2, side*side)
	}
}

func TestASmallWorldIsNotDissected(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	g := graphOf(5000, func(i int) []int { return []int{rng.IntN(i + 1), rng.IntN(i + 1), rng.IntN(i + 1)} })
	if d := Survey(g).Begin(t.Context().Err); d != nil {
		t.Errorf("it has a separator of %d rows", d.Separator)
	}
}
