package kmeans

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// improve mends the usual fault of a start, where two centres share a group of
// points and one holds two groups. It splits clusters, takes a few steps, and
// merges as many of the closest, in the manner of breathing k-means (Fritzke
// 2020). It ends when some such rounds have gained little: fewer, if they are costly.
func improve(ctx context.Context, p *points, centers []float64, steps int, random space.Stream) ([]float64, error) {
	const splitSteps, budget = 10, 1 << 22
	best, trial, k := newLloyd(p), newLloyd(p), len(centers)/p.d
	afford := budget / p.n / p.screenCost(k)
	patience := min(max(afford, 2), 6)
	finish := func(l *lloyd, centers []float64) error {
		if err := l.from(ctx, centers, limit{steps, fineGain}); err != nil || p.weights != nil || afford < patience {
			return err
		}
		return l.polish(ctx, steps)
	}
	if err := finish(best, centers); err != nil {
		return nil, err
	}
	for round, misses := 0, 0; misses < patience && best.inertia() > 0; round++ {
		centers := best.split(k>>(misses%2), random.Fork(round))
		err := trial.from(ctx, centers, limit{min(steps, splitSteps), roughGain / 2})
		if err == nil {
			centers, err = trial.merge(ctx, k)
		}
		if err == nil {
			err = finish(trial, centers)
		}
		if err != nil {
			return nil, err
		}
		if trial.inertia() > (1-2*roughGain)*best.inertia() {
			misses++
		}
		if trial.inertia() < (1-sameInertia)*best.inertia() {
			best, trial = trial, best
		}
	}
	return best.centers, nil
}

// split returns the centres with up to extra more, which cut the widest clusters
// through their middles. Each cut faces a point drawn by its share of the inertia.
func (l *lloyd) split(extra int, random space.Stream) []float64 {
	k := l.clusters()
	widest, left, facing := make([]int, k), make([]float64, k), make([]int, k)
	for i := range widest {
		widest[i], left[i], facing[i] = i, random.At(i)*l.square(i), -1
	}
	for p, dist := range l.measure(l.centers, l.labels).dist {
		if i := l.labels[p]; left[i] >= 0 && dist > 0 {
			left[i], facing[i] = left[i]-l.weight(p)*dist, p
		}
	}
	widest = slices.DeleteFunc(widest, func(i int) bool { return facing[i] < 0 })
	slices.SortStableFunc(widest, func(a, b int) int { return cmp.Compare(l.square(b), l.square(a)) })
	centers := append(make([]float64, 0, (k+extra)*l.d), l.centers...)
	for _, i := range widest[:min(extra, len(widest))] {
		for j, c := range l.center(i) {
			step := (l.row(facing[i])[j] - c) / 3
			centers[i*l.d+j] -= step
			centers = append(centers, c+step)
		}
	}
	return centers
}

// merge returns k centres. It joins the two clusters whose union adds least to
// the inertia (Ward 1963), until so many are left.
func (l *lloyd) merge(ctx context.Context, k int) ([]float64, error) {
	n := l.clusters()
	centers, mass, gone := slices.Clone(l.centers), make([]float64, n), make([]bool, n)
	columns := space.NewPanel(sketch.Padded(n), l.d)
	l.e.Columns(columns, general(n, l.d, centers), 0, n)
	for i := range mass {
		mass[i] = l.mass(i)
	}
	// A union is no cheaper a partner than the cheaper of its parts, so a cost
	// stays a lower bound until it is looked at again.
	partner, cost, known := make([]int, n), make([]float64, n), make([]bool, n)
	dist := backend.Single(make([]float64, sketch.Padded(n)))
	for left := n; left > k; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a := floats.MinIdx(cost)
		center := centers[a*l.d:][:l.d]
		if !known[a] {
			l.e.SqDists(dist, columns, center)
			cost[a], known[a] = math.Inf(1), true
			for b, m := range mass {
				if c := dist.Data[b] * (m * mass[a] / max(m+mass[a], 1)); c < cost[a] && b != a && !gone[b] {
					partner[a], cost[a] = b, c
				}
			}
			continue
		}
		b := partner[a]
		mass[a] += mass[b]
		for j, c := range centers[b*l.d:][:l.d] {
			center[j] += mass[b] / max(mass[a], 1) * (c - center[j])
			columns.Vec(j)[a] = center[j]
		}
		gone[b], cost[b] = true, math.Inf(1)
		for i, other := range partner {
			known[i] = known[i] && other != a && other != b
		}
		left--
	}
	kept := centers[:0]
	for i := range n {
		if !gone[i] {
			kept = append(kept, centers[i*l.d:][:l.d]...)
		}
	}
	return kept, nil
}
