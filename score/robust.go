package score

import (
	"cmp"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/score/internal/blockmodel"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
)

const (
	// roughTol is enough for eigenvectors that only start an iteration.
	roughTol = 1e-3
	// cheapWork is the edges × K below which a step takes about a millisecond,
	// so that the search runs even if the gap is clear.
	cheapWork = 1 << 20
)

// An effort says how thoroughly robust works.
type effort struct {
	settled float64 // and steps are those of blockmodel.Refiner
	steps   int
	sources []source
	starts  int  // of k-means on a further start. Moving nodes and communities mends a poor optimum.
	sweeps  int  // in which a partition settles, at most
	rounds  int  // of splitting and merging
	details bool // Small gains are pursued too.
}

// A source of further starts is the leading eigenvectors, by value, of a matrix.
type source struct {
	ridge  float64 // as a multiple of the mean degree
	tol    float64
	widths []float64 // the vectors of each start, as ascending multiples of K
}

// effortFor is thorough up to the size at which time starts to matter. Beyond,
// it keeps robust within a few times the cost of SCORE+.
//
// Some of the vectors of largest magnitude may sit on a few nodes, or be negative
// ones that hubs have caused, and those that they displace come next by value.
// And the ridge that keeps vectors off the fringe also hides a small community of
// low degree. So further starts have more vectors, or less ridge.
func effortFor(nodes int) effort {
	if nodes <= 1<<12 {
		return effort{
			settled: 1e-4, steps: 20, starts: 2, sweeps: 6, rounds: 3, details: true,
			sources: []source{{1, roughTol, []float64{1, 1.5, 2}}, {0.1, roughTol, []float64{1}}},
		}
	}
	return effort{
		settled: 5e-4, steps: 12, starts: 1, sweeps: 2, rounds: 2,
		sources: []source{{1, 10 * roughTol, []float64{2}}, {0.1, 2 * roughTol, []float64{1}}},
	}
}

// roughRidge is RSC's matrix, solved roughly, with the question whether K
// eigenvalues stand apart.
func roughRidge(j *job, p *part) problem {
	q := meanRidge(j, p)
	q.tol, q.minGap = max(j.Tol, roughTol), DefaultThreshold
	return q
}

// A fitter fits the block model to one part.
type fitter struct {
	*job
	effort
	p       *part
	graph   blockmodel.Graph
	refiner *blockmodel.Refiner
}

// robust refines a spectral start under the block model. Unless the signal is
// plain, it then searches for a clearly better division.
func robust(j *job, p *part) (*Result, error) {
	eig, err := j.solve(p, roughRidge(j, p))
	if err != nil {
		return nil, err
	}
	r, err := j.cluster(p, eig, len(eig.Values), embedding.UnitRows(j.space, eig.Vectors, eig.Values))
	if err != nil {
		return nil, err
	}
	f := j.newFitter(p)
	best, err := f.refine(r, r.Labels)
	if err != nil {
		return nil, err
	}
	plain := slices.Min(eig.Values) > 0 && (len(eig.Values) == p.k || eig.Gap > DefaultThreshold)
	if !plain || p.g.Edges() <= cheapWork/p.k {
		if best, err = f.challenge(best); err != nil {
			return nil, err
		}
	}
	r = best.start
	r.Labels, r.Confidence = best.Labels, best.Confidence
	r.Values = slices.SortedStableFunc(slices.Values(r.Values), func(a, b float64) int {
		return cmp.Compare(math.Abs(b), math.Abs(a))
	})
	return r, nil
}

// newFitter reads the weights of p as numbers of edges. The matrix must have
// been prepared.
func (j *job) newFitter(p *part) *fitter {
	f, a := &fitter{job: j, effort: effortFor(len(p.degree)), p: p}, p.a
	g := &f.graph
	if g.RowPtr, g.Col, g.Weight = p.g.CSR(); g.Weight != nil {
		g.Unit = j.weightUnit(g.Weight)
		scale := slices.Repeat([]float64{1 / math.Sqrt(g.Unit)}, len(p.degree))
		a = a.Scaled(scale, scale)
	}
	f.refiner = blockmodel.NewRefiner(j.space, a, p.k)
	f.refiner.Settled, f.refiner.Steps = f.settled, f.steps
	f.refiner.Progress = func() { j.report("refining", 0) }
	return f
}

func (f *fitter) partition(labels []int, k int) *blockmodel.Partition {
	return blockmodel.NewPartition(f.space, &f.graph, labels, k)
}

// A fit is a division and the spectral start that it came from.
type fit struct {
	start *Result
	*blockmodel.Division
	form blockmodel.Form // in which to search on from it
}

// refine takes mean-field steps from the given labels, first with two rates and
// then with a rate for each pair.
func (f *fitter) refine(start *Result, labels []int) (fit, error) {
	two, err := f.refiner.Refine(f.ctx, labels, blockmodel.TwoRates)
	if err != nil {
		return fit{}, err
	}
	// Two rates may have ruined a good start.
	collapsed := 2*two.Communities() < f.p.k
	from := [][]int{labels, two.Labels}
	switch {
	case collapsed || !two.Outdoes(f.partition(labels, f.p.k)):
		from = from[:1]
	case !f.details:
		from = from[1:]
	}
	var all *blockmodel.Division
	for _, labels := range from {
		d, err := f.refiner.Refine(f.ctx, labels, blockmodel.AllRates)
		if err != nil {
			return fit{}, err
		}
		if all == nil || d.Gain(all, blockmodel.AllRates) > 0 {
			all = d
		}
	}
	// All rates always fit a real network better, often by parting a core from
	// its fringe. So both sets of labels are judged with all rates, and the new
	// ones must gain the price of the extra rates.
	if gain := all.Gain(two, blockmodel.AllRates); gain > all.Price() || collapsed && gain > 0 {
		return fit{start, all, blockmodel.AllRates}, nil
	}
	return fit{start, two, blockmodel.OwnRates}, nil
}

// weightUnit returns Σw²/Σw, the weight that is as much evidence as one edge.
// In that unit a sum of weights has its mean as its variance, like a count.
func (j *job) weightUnit(weight []float64) float64 {
	largest := slices.Max(weight)
	var sums [2]float64
	j.space.Sum(sums[:], len(weight), 1, func(part []float64, lo, hi, _ int) {
		var sum, squares float64
		for _, w := range weight[lo:hi] {
			w /= largest
			sum, squares = sum+w, squares+w*w
		}
		part[0], part[1] = sum, squares
	})
	return largest * (sums[1] / sums[0])
}
