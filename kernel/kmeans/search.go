package kmeans

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
)

const (
	// sameInertia is the fraction by which two runs that end alike may differ.
	sameInertia = 1e-9
	// A run on a sample ends when a step saves less than roughGain of the
	// inertia if it is one of many, and fineGain otherwise.
	roughGain, fineGain = 2e-3, 1e-4
	// growth is the factor by which samples grow, and the field shrinks.
	growth = 4
)

// firstSample and lastSample are the sizes of the samples for k clusters. A
// small first one favours its own optima, so it grows with the n points.
func firstSample(n, k int) int { return max(min(max(n/16, 256), 1024), 16*k) }
func lastSample(k int) int     { return footprint.Sample(k) }

// defaultStarts is 100, falling to 10 as the work of a Lloyd step grows.
func defaultStarts(n, d, k int) int {
	const budget = 1 << 27
	return min(max(budget/min(n, max(8192, 128*k))/k/(d+4), 10), 100)
}

// search starts l from the best centres that it can find for samples of its
// points. Every rank does the same work on the samples.
func search(ctx context.Context, l *lloyd, k int, o Options) error {
	if k == 1 {
		l.start(slices.Clone(l.Origin))
		return nil
	}
	random := space.Stream(o.Seed)
	about := l.measure(l.Origin, nil)
	if err := l.e.Halted(); err != nil {
		return err
	}
	centers, err := race(ctx, l.points, about, k, o, random.Fork(0))
	if err != nil {
		return err
	}
	// Points that are far from the winner's centres are likely to be in the next
	// sample. While they make most of the inertia, they can hide others.
	for round := 1; ; round++ {
		whole := l.within(lastSample(k))
		if !whole {
			if round == 1 {
				l.start(centers)
			}
			about = l.measure(centers, l.labels)
		}
		if err := l.e.Halted(); err != nil {
			return err
		}
		sample := l.sample(lastSample(k), about, random.Fork(-round))
		centers, err = improve(ctx, sample, centers, o.MaxIter, random.Fork(round))
		if err = l.e.Ranks.Agree(err); err != nil {
			return err
		}
		if l.start(centers); whole || l.inertia() >= about.inertia()/2 {
			return nil
		}
	}
}

// An entrant is a start in the race.
type entrant struct {
	centers []float64
	inertia float64
	err     error
}

// race seeds the starts on a small sample, and runs them. The best quarter go on
// to a sample four times as large, less those that repeat an optimum, until one
// is left or the sample is the last. It returns the centres of the best.
func race(ctx context.Context, p *points, about *spread, k int, o Options, random space.Stream) ([]float64, error) {
	field := make([]entrant, o.Starts)
	for m := firstSample(p.total, k); ; m = min(growth*m, lastSample(k)) {
		sample := p.sample(m, about, random.Fork(-1))
		heat(ctx, sample, field, k, limit{o.MaxIter, roughGain}, random)
		var err error
		for _, e := range field {
			err = cmp.Or(err, e.err)
		}
		if err = p.e.Ranks.Agree(err); err != nil {
			return nil, err
		}
		if field = leaders(field); len(field) == 1 || p.within(m) || m == lastSample(k) {
			return field[0].centers, nil
		}
	}
}

// leaders returns the entrants that go on, best first. Of those that end alike it
// keeps the earliest, so that rounding does not choose.
func leaders(field []entrant) (kept []entrant) {
	places := (len(field) + growth - 1) / growth
	for len(field) > 0 && len(kept) < places {
		least := slices.MinFunc(field, func(a, b entrant) int { return cmp.Compare(a.inertia, b.inertia) }).inertia
		alike := func(e entrant) bool { return e.inertia <= least+sameInertia*math.Abs(least) }
		kept = append(kept, field[slices.IndexFunc(field, alike)])
		field = slices.DeleteFunc(field, alike)
	}
	return kept
}

// heat runs the entrants side by side on p, after seeding those that are new.
func heat(ctx context.Context, p *points, field []entrant, k int, stop limit, random space.Stream) {
	runs, seeders := make([]*lloyd, p.e.Size()), make([]*seeder, p.e.Size())
	columns := sync.OnceValue(p.columns)
	p.e.Tasks(len(field), 10*len(field)*p.n*p.screenCost(k), func(start, worker int) {
		if runs[worker] == nil {
			runs[worker] = newLloyd(p.serial(worker))
		}
		e, l := &field[start], runs[worker]
		if e.err = ctx.Err(); e.err == nil && e.centers == nil {
			if seeders[worker] == nil {
				seeders[worker] = newSeeder(l.points, columns())
			}
			e.centers, e.err = seeders[worker].plusPlus(ctx, k, random.Fork(start))
		}
		if e.err == nil {
			e.err = l.from(ctx, e.centers, stop)
			e.inertia = l.inertia()
		}
	})
}
