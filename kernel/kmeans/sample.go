package kmeans

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
)

// A spread is how points lie about their centres.
type spread struct {
	dist   []float64 // squared, for each point
	labels []int32   // nil if there is one centre
	moments
}

func (s *spread) label(i int) int32 {
	if s.labels == nil {
		return 0
	}
	return s.labels[i]
}

// measure returns the spread about the centres with the given labels, or about
// the first centre if labels is nil.
func (p *points) measure(centers []float64, labels []int32) *spread {
	return p.measureInto(hugepage.Dirty[float64](p.n), centers, labels)
}

// measureInto is measure, with room for the distances.
func (p *points) measureInto(dist, centers []float64, labels []int32) *spread {
	width := backend.TallyWidth(p.d)
	s := &spread{dist, labels, moments{make([]float64, len(centers)/p.d*width), width}}
	p.e.Sum(s.sums, p.n, p.tallyCost(), func(sums []float64, lo, hi, worker int) {
		w := p.desk(lo, hi, worker)
		p.enlist(w, labels)
		p.tally(sums, s.dist[lo:], w, centers)
	})
	return s
}

// sample returns, on every rank, about m of the points, weighted to stand for
// all. If m is near their number it returns them all.
func (p *points) sample(m int, s *spread, random space.Stream) *points {
	sample := *p
	sample.e = p.e.Local()
	switch {
	case !p.within(m):
		rows, weights := p.choose(m, s, random)
		sample.x, sample.weights = p.gather(rows), comm.Gather(p.e.Ranks, weights)
	case p.e.Ranks.Size() > 1:
		sample.x = general(p.total, p.d, comm.Gather(p.e.Ranks, scaled(p.x, 1).Data))
	default:
		return &sample
	}
	sample.n, sample.first, sample.total = sample.x.Rows, 0, sample.x.Rows
	sample.drawAll()
	return &sample
}

// choose returns this rank's rows of a sample, and their weights. So that few
// but remote points are not missed, half are drawn by their squared distance and
// a quarter are shared equally among the clusters, as in a coreset (Bachem, Lucic
// and Krause 2018).
func (p *points) choose(m int, s *spread, random space.Stream) ([]int, []float64) {
	least, perDist := make([]float64, s.clusters()), float64(m)/2/max(s.inertia(), minSquare)
	for i := range least {
		least[i] = float64(m) / 4 * (1/float64(p.total) + 1/(float64(len(least))*s.mass(i)))
	}
	blocks := (p.n + space.Grain - 1) / space.Grain
	rows, weights := make([][]int, blocks), make([][]float64, blocks)
	p.e.Rows(p.n, 8, func(lo, hi, _ int) {
		b := lo / space.Grain
		for i := lo; i < hi; i++ {
			chance := perDist*s.dist[i] + least[s.label(i)]
			// Rounding the weight raises the chance by at most half.
			if u := random.At(p.first + i); u < 1.5*chance {
				if w := max(math.RoundToEven(1/chance), 1); u*w < 1 {
					rows[b], weights[b] = append(rows[b], i), append(weights[b], w)
				}
			}
		}
	})
	return slices.Concat(rows...), slices.Concat(weights...)
}

// within reports whether a sample of m would save too little to be worth taking.
func (p *points) within(m int) bool { return p.total <= m+m/2 }
