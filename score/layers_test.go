package score_test

import (
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// layers returns a network with arcs from each layer to the next at the given
// rate, and between any two nodes at the rate of noise.
func layers(t *testing.T, sizes []int, cyclic bool, rate, noise float64) labelledNetwork {
	t.Helper()
	truth := blockLabels(sizes...)
	from, to := drawArcs(len(truth), func(i, j int) float64 {
		if next := truth[i] + 1; truth[j] == next || cyclic && truth[j] == next%len(sizes) {
			return rate
		}
		return noise
	})
	g, err := network.FromArcs(len(truth), from, to, nil)
	if err != nil {
		t.Fatal(err)
	}
	return labelledNetwork{g, truth}
}

func TestDScoreFindsAndCountsLayers(t *testing.T) {
	t.Parallel()
	o := score.Options{Method: score.DScore, Starts: 10}
	for _, k := range []int{2, 3, 4, 7} {
		for _, cyclic := range []bool{false, true} {
			for _, noise := range []float64{0, 0.002} {
				n := layers(t, slices.Repeat([]int{80, 60, 110}, 3)[:k], cyclic, 0.3, noise)
				if r, wrong := n.detect(t, o); wrong > 0 || r.Takeover != nil {
					t.Errorf("%d layers, cyclic %v, noise %v: %d errors and %+v", k, cyclic, noise, wrong, r.Takeover)
				}
				if c := choose(t, n.g, o); c.K != k || c.Layered == cyclic || c.Across != 0 {
					t.Errorf("%d layers, cyclic %v, noise %v: got %+v", k, cyclic, noise, c)
				}
			}
		}
	}
}

func TestDScoreOnReportedLayers(t *testing.T) {
	f, err := netfile.Open(t.Context(), dataset.Path(t, "reported", "layers.edges"), netfile.Options{Directed: true})
	if err != nil {
		t.Fatal(err)
	}
	labels, err := f.OpenLabels(t.Context(), dataset.Path(t, "reported", "layers.labels"), netfile.LabelOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r, wrong := labelledNetwork{f.Network, labels.Of}.detect(t, score.Options{Method: score.DScore})
	if wrong > 0 || !r.UnitRows || r.Ratios.RawMatrix().Cols != 6 || r.Takeover != nil {
		t.Errorf("%d errors, unit rows %v and %+v", wrong, r.UnitRows, r.Takeover)
	}
}

func TestDScoreWarnsOfAHugeWeight(t *testing.T) {
	for _, cyclic := range []bool{false, true} {
		n := layers(t, []int{80, 60, 110}, cyclic, 0.3, 0.002)
		rowPtr, to, _ := n.g.Arcs()
		var from []int32
		for i := range n.g.Nodes() {
			from = append(from, slices.Repeat([]int32{int32(i)}, rowPtr[i+1]-rowPtr[i])...)
		}
		weight := slices.Repeat([]float64{1}, len(to))
		weight[0] = 1e12
		n.g, _ = network.FromArcs(n.g.Nodes(), from, to, weight)
		r, _ := n.detect(t, score.Options{Method: score.DScore, Starts: 10})
		if got := r.Takeover; got == nil || got.Cause != score.CauseWeight || got.Node != int(from[0]) && got.Node != int(to[0]) {
			t.Errorf("cyclic %v: got %+v", cyclic, got)
		}
	}
}

func TestChooseKCountsSingularValuesForDScore(t *testing.T) {
	const n, first = 700, 630
	o := score.Options{Method: score.DScore, CountWeights: true}
	for _, k := range []int{1, 2, 5} {
		rate := func(i, j int) float64 {
			if i%k == j%k {
				return 0.03 * float64(k)
			}
			return 0.005
		}
		// A third of each community sends no arcs, which makes no layer.
		from, to := drawArcs(n, func(i, j int) float64 { return rate(i, j) * float64(min(i%3, 1)) })
		directed, _ := network.FromArcs(n, from, to, nil)
		weighted, _ := network.FromArcs(n, from, to, slices.Repeat([]float64{3}, len(from)))
		from, to = drawArcs(n, func(i, j int) float64 {
			if i < first && j >= first {
				return 4 * rate(i, j)
			}
			return 0
		})
		plain, _ := network.FromEdges(n, from, to, nil)
		twoMode, _ := plain.WithSides(slices.Concat(make([]bool, first), slices.Repeat([]bool{true}, n-first)))
		for name, g := range map[string]*network.Network{"directed": directed, "weighted": weighted, "two-mode": twoMode} {
			if c := choose(t, g, o); c.K != k || c.Layered || len(c.Values) != k || slices.Min(c.Values) <= c.Threshold {
				t.Errorf("%s: got %+v, want K = %d", name, c, k)
			}
		}
		// The other methods take each side's communities for their own.
		if c := choose(t, twoMode, score.Options{}); k > 1 && c.K != 2*k {
			t.Errorf("two-mode, for SCORE+: got %+v, want K = %d", c, 2*k)
		}
	}
}
