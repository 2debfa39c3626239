package kmeans

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// tries is the number of candidates for each centre but the first. It is what
// the distance loops take in one pass.
const tries = 4

// A seeder picks first centres from a small sample, on one thread.
type seeder struct {
	*points
	groups []backend.Panel // see columns
	dist   []float64       // of each point from the centres so far
	upTo   []float64       // the running sums of dist times weight
	masses []float64       // the weights, even if they are all 1
	totals [tries]float64
	trials backend.Panel // the distances to each candidate
}

// columns returns the points in groups, which hold a vector for each coordinate.
func (p *points) columns() (groups []backend.Panel) {
	size := space.GroupSize(p.d)
	for lo := 0; lo < p.n; lo += size {
		n := min(size, sketch.Padded(p.n-lo))
		group := backend.Panel{Data: make([]float64, n*p.d), Len: n, Count: p.d, Stride: n}
		p.e.Columns(group, p.x, lo, min(lo+size, p.n))
		groups = append(groups, group)
	}
	return groups
}

func newSeeder(p *points, groups []backend.Panel) *seeder {
	masses := p.weights
	if masses == nil {
		masses = slices.Repeat([]float64{1}, p.n)
	}
	return &seeder{
		points: p, masses: masses, groups: groups, dist: make([]float64, p.n), upTo: make([]float64, p.n),
		trials: space.NewPanel(sketch.Padded(p.n), tries),
	}
}

// plusPlus returns k centres by greedy k-means++ (Arthur and Vassilvitskii
// 2007). If the points run out, the rest are copies of the first.
func (s *seeder) plusPlus(ctx context.Context, k int, random space.Stream) ([]float64, error) {
	total := 0.0
	for p := range s.dist {
		total += s.masses[p]
		s.dist[p], s.upTo[p] = math.Inf(1), total
	}
	centers, candidates := make([]float64, 0, k*s.d), make([]float64, 0, tries*s.d)
	for i := 0; i < k && total > 0; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		candidates = candidates[:0]
		for t := range min(1+i*tries, tries) {
			p, _ := slices.BinarySearch(s.upTo, max((1-random.At(i*tries+t))*total, math.SmallestNonzeroFloat64))
			candidates = append(candidates, s.row(p)...)
		}
		t := s.best(candidates)
		centers, total = append(centers, candidates[t*s.d:][:s.d]...), 0
		for p, d := range s.trials.Vec(t)[:s.n] {
			s.dist[p] = d
			total += s.masses[p] * d
			s.upTo[p] = total
		}
	}
	for len(centers) < k*s.d {
		centers = append(centers, centers[:s.d]...)
	}
	return centers, nil
}

// best sets s.trials to what dist would become with each candidate, and returns
// the candidate that leaves the least inertia.
func (s *seeder) best(candidates []float64) int {
	trials, lo := s.trials.Vecs(0, len(candidates)/s.d), 0
	for _, group := range s.groups {
		s.e.SqDists(trials.Rows(lo, lo+group.Len), group, candidates)
		lo += group.Len
	}
	trials = trials.Rows(0, s.n)
	for t := range trials.Count {
		// Distances are not negative, so their bits order them without a branch.
		trial := trials.Vec(t)[:len(s.dist)]
		for p, d := range s.dist {
			trial[p] = math.Float64frombits(min(math.Float64bits(trial[p]), math.Float64bits(d)))
		}
	}
	s.e.Inner(s.totals[:], trials, backend.Single(s.masses))
	return floats.MinIdx(s.totals[:trials.Count])
}
