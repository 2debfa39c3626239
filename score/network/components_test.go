package network_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/score/network"
)

// TestComponentsMatchASearch has enough nodes for threads to share the joins, and degrees on
// either side of that at which a giant component forms.
func TestComponentsMatchASearch(t *testing.T) {
	const n = 40000
	rng := rand.New(rand.NewPCG(5, 6))
	for _, edges := range []int{n / 4, n / 2, n, 4 * n} {
		from, to := make([]int32, edges), make([]int32, edges)
		for e := range from {
			from[e], to[e] = rng.Int32N(n), rng.Int32N(n)
		}
		g, err := network.FromEdges(n, from, to, nil)
		if err != nil {
			t.Fatal(err)
		}
		rowPtr, col, _ := g.CSR()
		want, count := slices.Repeat([]int32{-1}, n), int32(0)
		for root := range int32(n) {
			if want[root] >= 0 {
				continue
			}
			want[root] = count
			for queue := []int32{root}; len(queue) > 0; queue = queue[1:] {
				for _, j := range col[rowPtr[queue[0]]:rowPtr[queue[0]+1]] {
					if want[j] < 0 {
						want[j], queue = count, append(queue, j)
					}
				}
			}
			count++
		}
		if got, found := g.Components(); found != int(count) || !slices.Equal(got, want) {
			t.Errorf("%d edges: %d components, want %d, or other labels", edges, found, count)
		}
	}
}
