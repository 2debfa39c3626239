package quality_test

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/score/network"
	"github.com/scorekernel/scorekernel/score/quality"
)

func TestLinks(t *testing.T) {
	// The path 0→1→2→3→4, whose last node is unassigned.
	from, to, weight := []int32{0, 1, 2, 3}, []int32{1, 2, 3, 4}, []float64{1, 2, 4, 8}
	labels := []int{0, 0, 1, 1, -1}
	plain, _ := network.FromEdges(5, from, to, weight)
	directed, _ := network.FromArcs(5, from, to, weight)
	sided, _ := plain.WithSides([]bool{false, true, false, true, false})
	for g, want := range map[*network.Network][]float64{plain: {1, 2, 2, 4}, directed: {1, 2, 0, 4}, sided: {1, 0, 2, 4}} {
		if got, err := quality.Links(g, labels); err != nil || !mat.Equal(got, mat.NewDense(2, 2, want)) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	if _, err := quality.Links(plain, labels[1:]); !errors.Is(err, quality.ErrLength) {
		t.Errorf("too few labels: got %v", err)
	}
	if _, err := quality.Links(plain, []int{0, 0, 0, 0, 1 << 30}); !errors.Is(err, quality.ErrUndefined) {
		t.Errorf("a huge label: got %v", err)
	}
}

// A K × K table would take 80 GB.
func TestSparseLinksOfManyCommunities(t *testing.T) {
	const k = 100_000
	from, to, labels := make([]int32, k), make([]int32, k), make([]int, 2*k)
	for i := range k {
		from[i], to[i], labels[i], labels[k+i] = int32(i), int32(k+i), i, (i+1)%k
	}
	plain, _ := network.FromEdges(2*k, from, to, nil)
	g, _ := plain.WithSides(slices.Concat(make([]bool, k), slices.Repeat([]bool{true}, k)))
	if links, err := quality.SparseLinks(g, labels); err != nil || len(links) != k || links[k-1] != (quality.Link{From: k - 1, Weight: 1}) {
		t.Errorf("got %d links, %v", len(links), err)
	}
}
