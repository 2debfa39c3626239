package neighbors

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/space"
)

// A searcher holds a set of points.
type searcher interface {
	// search fills r with the neighbours of the queries, or if they are nil of its own points.
	search(e *space.Space, queries *Points, r *Result) error
}

// Costs are in nanoseconds on one core. BenchmarkSearchers shows what they choose between.
const (
	// A tree always wins in fewDims dimensions, and is always tried in someDims. In more, it is tried
	// if building it takes at most the share trialShare of the screen's time.
	fewDims, someDims, trialShare = 3, 8, 0.03

	nodeCost, neighborCost = 8, 500
)

func buildCost(n, dim int) float64 { return math.Log2(1+float64(n)/leafSize) * float64(dim+6) }
func scanCost(dim int) float64     { return 0.7*float64(dim) + 1.5 }

// pairCost is that of screening a pair.
func pairCost(e *space.Space, dim int) float64 {
	return float64(dim+6) / float64(3*min(e.SketchGroup(dim), 24))
}

// prepare returns the searcher that should be faster for k neighbours of each point of x. If it
// is for queries, it keeps no slice of x.
func prepare(e *space.Space, x Points, m Metric, k int, queries bool) (_ searcher, err error) {
	r, pairs := newRuler(x, m), float64(x.n)/2
	if queries {
		pairs = float64(x.n)
	}
	screening := pairs*pairCost(e, x.dim) + neighborCost*float64(k)
	if x.dim <= someDims || buildCost(x.n, x.dim) <= trialShare*screening {
		stage := e.Memory.Open()
		t, err := plant(e, stage, x, r)
		if err != nil {
			return nil, err
		}
		if x.dim <= fewDims || t.costsLess(screening, k) {
			return t, t.keep(e, queries)
		}
		stage.Close()
	}
	if queries {
		if x, err = x.clone(e); err != nil {
			return nil, err
		}
	}
	return newScreen(e, x, r)
}
