package score_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

// Two rings, one inside the other, which k-means cannot part.
func Example_points() {
	x := mat.NewDense(200, 2, nil)
	for i := range 200 {
		radius, angle := float64(1+i%2), float64(i)*math.Pi/100
		x.SetRow(i, []float64{radius * math.Cos(angle), radius * math.Sin(angle)})
	}
	ctx := context.Background()
	nearest, err := neighbors.Find(ctx, neighbors.FromDense(x), 10, neighbors.Options{})
	if err != nil {
		log.Fatal(err)
	}
	w, err := neighbors.NewGraph(ctx, nearest, kernel.Config{})
	if err != nil {
		log.Fatal(err)
	}
	g, err := network.FromCSR(w.RowPtr, w.Col, w.Weight)
	if err != nil {
		log.Fatal(err)
	}
	r, err := score.Detect(ctx, g, 2, score.Options{Method: score.Spectral})
	if err != nil {
		log.Fatal(err)
	}
	if err := r.AssignRest(ctx, x, neighbors.Options{}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Labels[:6], r.Labels[194:])
	// Output: [0 1 0 1 0 1] [0 1 0 1 0 1]
}

// paths returns separate paths of the given lengths. They are bipartite, so each has the eigenvalue −1.
func paths(t *testing.T, lengths ...int) *network.Network {
	var from, to []int32
	n := 0
	for _, length := range lengths {
		for i := n + 1; i < n+length; i++ {
			from, to = append(from, int32(i-1)), append(to, int32(i))
		}
		n += length
	}
	g, err := network.FromEdges(n, from, to, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestSpectralSharesOutCommunities(t *testing.T) {
	for _, c := range []struct {
		lengths []int
		k       int
		want    []int // the sizes, with the unassigned first
	}{
		{[]int{100}, 2, []int{0, 50, 50}},
		{[]int{3, 200, 20, 1}, 3, []int{4, 100, 100, 20}},
		{[]int{30, 40, 50}, 2, []int{30, 40, 50}},
		{slices.Repeat([]int{2}, 40), 2, []int{76, 2, 2}},
		{[]int{2, 1, 1}, 4, []int{0, 1, 1, 1, 1}},
	} {
		r, err := score.Detect(t.Context(), paths(t, c.lengths...), c.k, score.Options{Method: score.Spectral})
		if err != nil {
			t.Fatal(c.lengths, err)
		}
		sizes := make([]int, c.k+1)
		for _, label := range r.Labels {
			sizes[label+1]++
		}
		if !slices.Equal(sizes, c.want) {
			t.Errorf("paths of %v: sizes %v, want %v", c.lengths, sizes, c.want)
		}
	}
}

func TestAssignRest(t *testing.T) {
	r, x := &score.Result{Labels: []int{-1, 0, 1, -1, -1}, Unassigned: 3}, mat.NewDense(5, 1, []float64{9, 0, 10, 1, 5})
	if err := r.AssignRest(t.Context(), x, neighbors.Options{}); err != nil || r.Unassigned != 0 || !slices.Equal(r.Labels, []int{1, 0, 1, 0, 0}) {
		t.Errorf("got %+v, %v", r, err)
	}
	if err := r.AssignRest(t.Context(), mat.NewDense(4, 1, nil), neighbors.Options{}); !errors.Is(err, score.ErrInvalid) {
		t.Errorf("too few points gave %v", err)
	}
}
