package score_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/network"
)

func ExampleChooseK() {
	ctx := context.Background()
	model, err := dcbm.Design{Nodes: 600, P: dcbm.PlantedP(3, 1, 0.1), MeanDegree: 20}.Model(1)
	if err != nil {
		log.Fatal(err)
	}
	g, err := model.Sample(ctx, 1)
	if err != nil {
		log.Fatal(err)
	}
	choice, err := score.ChooseK(ctx, g, score.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice.K)
	// Output: 3
}

func choose(t *testing.T, g *network.Network, o score.Options) *score.Choice {
	t.Helper()
	c, err := score.ChooseK(t.Context(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestChooseKOnRealNetworks(t *testing.T) {
	for name, want := range map[string]int{"karate": 2, "dolphins": 2, "polbooks": 2, "ukfaculty": 3} {
		g := loadLabelled(t, "paper", name).g
		for seed := range uint64(10) {
			if c := choose(t, g, score.Options{Seed: seed}); c.K != want {
				t.Errorf("%s, seed %d: got %+v, want K = %d", name, seed, c, want)
			}
		}
	}
}

func TestChooseKOnPlantedNetworks(t *testing.T) {
	t.Parallel()
	for k := 1; k <= 15; k++ {
		_, n := planted(t, dcbm.Design{Nodes: 6000, P: dcbm.PlantedP(k, 1, 0.1), MeanDegree: 30, Tail: 2.2}, uint64(k))
		if c := choose(t, n.g, score.Options{}); c.K != k || c.Across != 0 || c.AtLeast || len(c.Values) != k {
			t.Errorf("got %+v, want K = %d", c, k)
		}
	}
	_, n := planted(t, dcbm.Design{Nodes: 1000, P: dcbm.PlantedP(3, 0.1, 1), MeanDegree: 30, Tail: 3}, 1)
	if c := choose(t, n.g, score.Options{}); c.K != 3 || c.Across != 2 {
		t.Errorf("communities that link across: got %+v", c)
	}
}

func TestChooseKEvidence(t *testing.T) {
	// With every degree 5, r = 2, and the matrix is A/8.
	g := cliques(6, 6, 6, 6, 6).network(t)
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		c := choose(t, g, score.Options{Kernel: cfg})
		want := append(slices.Repeat([]float64{5.0 / 8}, 5), -1.0/8)
		if c.K != 5 || math.Abs(c.Threshold-0.5) > 1e-15 || !floats.EqualApprox(c.Values, want, 1e-9) {
			t.Errorf("got %+v", c)
		}
		weighted := reweighted(t, g, func(i, j int) float64 { return float64(1 + i*j) })
		if again := choose(t, weighted, score.Options{Kernel: cfg}); !reflect.DeepEqual(again, c) {
			t.Errorf("with weights: got %+v", again)
		}
	})
}

func TestChooseKOnDegenerateNetworks(t *testing.T) {
	for name, c := range map[string]struct {
		s       sketch
		k       int
		atLeast bool
	}{
		"one edge":     {cliques(2), 1, false},
		"pairs":        {cliques(2, 2, 2, 1), 1, false},
		"star":         {biclique(1, 30), 1, false},
		"clique":       {cliques(30), 1, false},
		"path":         {cliques(1).tail(100), 1, false},
		"ring":         {cliques(1).tail(59).link(0, 59), 1, false},
		"bipartite":    {biclique(4, 7), 2, false},
		"tail":         {cliques(20, 20).link(0, 20).tail(900), 2, false},
		"many cliques": {cliques(slices.Repeat([]int{4}, 260)...), 256, true},
	} {
		if got := choose(t, c.s.network(t), score.Options{}); got.K != c.k || got.AtLeast != c.atLeast {
			t.Errorf("%s: got K = %d and AtLeast %v, want %d", name, got.K, got.AtLeast, c.k)
		}
	}
}

func TestChooseKErrors(t *testing.T) {
	g := cliques(4).network(t)
	if _, err := score.ChooseK(t.Context(), nil, score.Options{}); !errors.Is(err, score.ErrNoEdges) {
		t.Errorf("no network: got %v", err)
	}
	if _, err := score.ChooseK(t.Context(), g, score.Options{Tol: math.NaN()}); !errors.Is(err, score.ErrInvalid) {
		t.Errorf("NaN Tol: got %v", err)
	}
	commtest.Run(2, func(ranks comm.Group) {
		if _, err := score.ChooseK(t.Context(), splitAcross(t, ranks, g), score.Options{}); !errors.Is(err, score.ErrInvalid) {
			t.Errorf("across ranks: got %v", err)
		}
	})
}

func TestChooseKShowsCoarserGroups(t *testing.T) {
	p := mat.NewSymDense(20, nil)
	for a := range 20 {
		for b := range a {
			if p.SetSym(a, b, 0.01); a/5 == b/5 {
				p.SetSym(a, b, 0.15)
			}
		}
		p.SetSym(a, a, 1)
	}
	_, n := planted(t, dcbm.Design{Nodes: 4000, P: p, MeanDegree: 40, Tail: 4}, 1)
	if c := choose(t, n.g, score.Options{}); c.K != 20 || !slices.Equal(c.Coarser, []int{4}) {
		t.Errorf("4 groups of 5: got %+v", c)
	}
	for _, k := range []int{3, 8, 20} {
		_, n = planted(t, dcbm.Design{Nodes: 2000, P: dcbm.PlantedP(k, 1, 0.03), MeanDegree: 40, Tail: 4}, 1)
		if c := choose(t, n.g, score.Options{}); c.K != k || c.Coarser != nil {
			t.Errorf("%d equal groups: got %+v", k, c)
		}
	}
}

func TestChooseKCountsWeights(t *testing.T) {
	_, n := planted(t, dcbm.Design{Nodes: 900, P: dcbm.PlantedP(3, 1, 1), MeanDegree: 40, Tail: 4}, 1)
	noise := func(i, j int) float64 { return 1 - space.Stream(min(i, j)).At(max(i, j)) }
	for name, c := range map[string]struct {
		weight func(i, j int) float64
		k      int
	}{
		"equal":       {func(_, _ int) float64 { return 7 }, 1},
		"noise":       {noise, 1},
		"heavy tails": {func(i, j int) float64 { return math.Pow(noise(i, j), -2) }, 1},
		"communities": {func(i, j int) float64 {
			if n.truth[i] == n.truth[j] {
				return 5e-200 * noise(i, j)
			}
			return 1e-200 * noise(i, j)
		}, 3},
	} {
		got := choose(t, reweighted(t, n.g, c.weight), score.Options{CountWeights: true})
		if got.K != c.k {
			t.Errorf("%s: got %+v, want K = %d", name, got, c.k)
		}
		if plain := choose(t, n.g, score.Options{}); name == "equal" && math.Abs(got.Values[0]-plain.Values[0]) > 1e-9 {
			t.Errorf("equal weights give %v, and none %v", got.Values, plain.Values)
		}
	}
}
