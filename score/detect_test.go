package score_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/network"
)

func ExampleDetect() {
	// Two triangles, joined by the edge 2–3.
	g, err := network.FromEdges(6, []int32{0, 0, 1, 2, 3, 3, 4}, []int32{1, 2, 2, 3, 4, 5, 5}, nil)
	if err != nil {
		log.Fatal(err)
	}
	r, err := score.Detect(context.Background(), g, 2, score.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Labels)
	// Output: [0 0 0 1 1 1]
}

// A sketch is a network being drawn.
type sketch struct {
	n        int
	from, to []int32
}

// cliques returns separate cliques of the given sizes.
func cliques(sizes ...int) sketch {
	var s sketch
	for _, size := range sizes {
		for i, first := 0, s.n; i < size; i++ {
			s.n++
			for j := range i {
				s = s.link(first+i, first+j)
			}
		}
	}
	return s
}

func (s sketch) link(i, j int) sketch {
	return sketch{max(s.n, i+1, j+1), append(s.from, int32(i)), append(s.to, int32(j))}
}

// tail hangs a chain of new nodes from the last.
func (s sketch) tail(length int) sketch {
	for range length {
		s = s.link(s.n-1, s.n)
	}
	return s
}

func biclique(a, b int) (s sketch) {
	for e := range a * b {
		s = s.link(e/b, a+e%b)
	}
	return s
}

func (s sketch) network(t *testing.T) *network.Network {
	t.Helper()
	g, err := network.FromEdges(s.n, s.from, s.to, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// blockLabels returns sizes[0] zeros, sizes[1] ones, and so on.
func blockLabels(sizes ...int) (labels []int) {
	for label, size := range sizes {
		labels = append(labels, slices.Repeat([]int{label}, size)...)
	}
	return labels
}

func TestObviousCommunities(t *testing.T) {
	ringOfCliques := cliques(6, 6, 6, 6, 6, 6, 6, 6)
	for c := range 8 {
		ringOfCliques = ringOfCliques.link(6*c, (6*c+7)%48)
	}
	for name, c := range map[string]struct {
		s    sketch
		want []int
	}{
		"two triangles":      {cliques(3, 3), blockLabels(3, 3)},
		"two edges":          {cliques(2, 2), blockLabels(2, 2)},
		"barbell and a pair": {cliques(6, 6, 2).link(0, 6), append(blockLabels(6, 6), -1, -1)},
		"barbell and clique": {cliques(8, 6, 6).link(8, 14), blockLabels(8, 6, 6)},
		"lone nodes":         {cliques(1, 5, 5, 1).link(1, 6), slices.Concat([]int{-1}, blockLabels(5, 5), []int{-1})},
		"third triangle":     {cliques(3, 3, 3), append(blockLabels(3, 3), -1, -1, -1)},
		"complete bipartite": {biclique(4, 7), blockLabels(4, 7)},
		"large bipartite":    {biclique(40, 70), blockLabels(40, 70)},
		"ring of cliques":    {ringOfCliques, blockLabels(6, 6, 6, 6, 6, 6, 6, 6)},
		"one edge":           {cliques(2), blockLabels(1, 1)},
		"K = 1":              {cliques(4, 4).link(0, 4), blockLabels(8)},
	} {
		kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
			for method := score.ScorePlus; method <= score.Mixed; method++ {
				for seed := range uint64(3) {
					k := slices.Max(c.want) + 1
					r, err := score.Detect(t.Context(), c.s.network(t), k, score.Options{Method: method, Seed: seed, Kernel: cfg})
					if err != nil || !slices.Equal(r.Labels, c.want) || r.Communities != k || (r.Unassigned > 0) != slices.Contains(c.want, -1) {
						t.Errorf("%s, %v, seed %d: got %+v, %v", name, method, seed, r, err)
					}
				}
			}
		})
	}
}

func TestDegenerateNetworksGiveCleanAnswers(t *testing.T) {
	for name, s := range map[string]sketch{
		"star": biclique(1, 30), "clique": cliques(30), "ring": cliques(1).tail(59).link(0, 59),
		"tail": cliques(20, 20).link(0, 20).tail(900), "mostly lone nodes": cliques(1, 2, 1, 1, 3),
	} {
		kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
			for _, method := range score.Methods() {
				for _, k := range []int{1, 2, 3, min(s.n, 60)} {
					if k == 60 && s.n > 60 {
						continue
					}
					r, err := score.Detect(t.Context(), s.network(t), k, score.Options{Method: method, NoClip: k == 3, Starts: 3, Kernel: cfg})
					if err != nil {
						if method != score.Mixed || !strings.Contains(err.Error(), "try a smaller K") {
							t.Errorf("%s, %v, K = %d: %v", name, method, k, err)
						}
						continue
					}
					numbers := slices.Concat(r.Values, r.Confidence)
					for _, m := range []*mat.Dense{r.Ratios, r.Memberships} {
						if m != nil {
							numbers = append(numbers, m.RawMatrix().Data...)
						}
					}
					if sum := floats.Sum(numbers); sum-sum != 0 || len(r.Labels) != s.n || slices.Max(r.Labels) != r.Communities-1 || r.Communities > k {
						t.Errorf("%s, %v, K = %d: got %+v", name, method, k, r)
					}
				}
			}
		})
	}
}

// Bipartite twins share their eigenvalues, in ± pairs, however roughly those are found.
func TestTwinComponentsGetACommunityEach(t *testing.T) {
	const n = 1000
	var s sketch
	rng := rand.New(rand.NewPCG(1, 1))
	twin := rng.Perm(n)
	for e := range 11 * n {
		i := e % n
		j := (i + 1 + 2*rng.IntN(n/2)) % n
		s = s.link(i, j).link(n+twin[i], n+twin[j])
	}
	g := s.network(t)
	for method := score.ScorePlus; method <= score.Mixed; method++ {
		for seed := range uint64(10) {
			r, err := score.Detect(t.Context(), g, 2, score.Options{Method: method, Seed: seed})
			if err != nil || !slices.Equal(r.Labels, blockLabels(n, n)) {
				t.Errorf("%v, seed %d: %v, or other labels", method, seed, err)
			}
		}
	}
}

func TestLongTailLeavesTheCliquesApart(t *testing.T) {
	g := cliques(20, 20).link(0, 20).tail(900).network(t)
	for _, method := range []score.Method{score.ScorePlus, score.Score} {
		r, err := score.Detect(t.Context(), g, 2, score.Options{Method: method})
		if err != nil || !slices.Equal(r.Labels[:40], blockLabels(20, 20)) {
			t.Errorf("%v: got %v, %v", method, r.Labels[:40], err)
		}
	}
}

func TestNoiselessOmega(t *testing.T) {
	for _, p := range []*mat.SymDense{dcbm.StrongP(), dcbm.WeakP()} {
		m, err := dcbm.Experiment(p, 400, 1)
		if err != nil {
			t.Fatal(err)
		}
		omega := mat.NewDense(400, 400, nil)
		omega.Apply(func(i, j int, _ float64) float64 { return m.Theta[i] * m.Theta[j] * p.At(m.Labels[i], m.Labels[j]) }, omega)
		g, err := network.FromMatrix(omega)
		if err != nil {
			t.Fatal(err)
		}
		kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
			for _, method := range []score.Method{score.ScorePlus, score.Score, score.Robust} {
				if _, wrong := (labelledNetwork{g, m.Labels}).detect(t, score.Options{Method: method, Kernel: cfg}); wrong != 0 {
					t.Errorf("%v: %d errors", method, wrong)
				}
			}
		})
	}
}

func strongSignal(t *testing.T, n int) labelledNetwork {
	m, err := dcbm.Design{Nodes: n, P: dcbm.StrongP(), MeanDegree: 40, Tail: 5}.Model(1)
	if err != nil {
		t.Fatal(err)
	}
	g, err := m.Sample(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return labelledNetwork{g, m.Labels}
}

func TestStrongSignalIsCheapAndRepeatable(t *testing.T) {
	kerneltest.NoLeaks(t)
	n := strongSignal(t, 30000)
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		var first *score.Result
		for _, cfg.Threads = range []int{1, 2, 64} {
			r, wrong := n.detect(t, score.Options{Starts: 5, Kernel: cfg})
			if !r.GapIsBound || r.Gap <= 0.1 || r.Vectors != 4 || r.MatVecs >= 200 || wrong > 1000 {
				t.Errorf("%d errors after %d products, with gap %v and values %v", wrong, r.MatVecs, r.Gap, r.Values)
			}
			if r.EigenTime, r.ClusterTime = 0, 0; first == nil {
				first = r
			} else if !reflect.DeepEqual(r, first) {
				t.Errorf("other bits at %d threads", cfg.Threads)
			}
		}
	})
}

func TestDetectCancellation(t *testing.T) {
	kerneltest.NoLeaks(t)
	n := strongSignal(t, 10000)
	for _, stage := range []string{"preparing the matrix", "finding eigenvectors", "clustering"} {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := score.Detect(ctx, n.g, 4, score.Options{Progress: func(p score.Progress) {
			if ctx.Err() != nil {
				t.Errorf("%s went on after cancellation", p.Stage)
			}
			if p.Stage == stage {
				cancel()
			}
		}})
		if cancel(); r != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("while %s: got %v", stage, err)
		}
	}
}

func TestDetectErrors(t *testing.T) {
	g := cliques(4).network(t)
	for _, k := range []int{-1, 0, 5} {
		if _, err := score.Detect(t.Context(), g, k, score.Options{}); !errors.Is(err, score.ErrInvalid) {
			t.Errorf("K = %d: got %v", k, err)
		}
	}
	for _, o := range []score.Options{
		{Method: 9}, {Delta: -1}, {Delta: math.NaN()}, {Delta: math.Inf(1)}, {Threshold: -0.1}, {Threshold: math.NaN()},
		{Tol: 1}, {Tol: math.NaN()}, {Starts: -1}, {Kernel: kernel.Config{Threads: -1}},
	} {
		if _, err := score.Detect(t.Context(), g, 2, o); !errors.Is(err, score.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	for _, empty := range []*network.Network{nil, cliques(1, 1).network(t)} {
		if _, err := score.Detect(t.Context(), empty, 1, score.Options{}); !errors.Is(err, score.ErrNoEdges) {
			t.Errorf("no edges: got %v", err)
		}
	}
}
