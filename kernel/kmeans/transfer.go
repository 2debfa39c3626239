package kmeans

import (
	"context"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// polish ends a run on few points, which must be unweighted and all on this
// rank. Lloyd steps ignore that a point draws its own centre nearer, and so stop
// at any of many optima that differ in a few points. Moving single points by
// their true effect on the inertia (Hartigan and Wong 1979) leaves far fewer.
func (l *lloyd) polish(ctx context.Context, steps int) error {
	const rounds = 8
	for range rounds {
		l.average()
		border, moved := l.border(), false
		for sweep, more := 0, true; more && sweep < steps && ctx.Err() == nil; sweep++ {
			more = false
			for _, p := range border {
				more = l.transfer(p) || more
			}
			moved = moved || more
		}
		if !moved {
			break
		}
		if err := l.run(ctx, limit{steps: steps}); err != nil {
			return err
		}
	}
	return nil
}

// border lists the points that have a second centre near enough to gain by,
// unless its cluster is much smaller.
func (l *lloyd) border() (border []int) {
	const reach = 12
	l.prepare()
	for lo := 0; lo < l.n; lo += space.Block {
		w := l.desk(lo, min(lo+space.Block, l.n), 0)
		l.e.Screen(w.out, l.drawn.Rows(lo, sketch.Padded(w.hi)), l.all, w.out.Label, 0)
		for p, label := range l.labels[lo:w.hi] {
			if best := float64(w.out.Best[p]); (float64(w.out.Second[p])-best)*l.mass(int(label)) < reach*best {
				border = append(border, lo+p)
			}
		}
	}
	return border
}

// transfer moves point p if that lowers the inertia, and reports whether it did.
func (l *lloyd) transfer(p int) bool {
	from, x := int(l.labels[p]), l.row(p)
	if l.mass(from) == 1 {
		return false
	}
	to, least := from, (1-sameInertia)*sqDist(x, l.center(from))*l.mass(from)/(l.mass(from)-1)
	for i := range l.clusters() {
		if mass := l.mass(i); i != from {
			if cost := sqDist(x, l.center(i)) * mass; cost < least*(mass+1) {
				to, least = i, cost/(mass+1)
			}
		}
	}
	if to == from {
		return false
	}
	w := l.desk(p, p+1, 0)
	l.force(w, 0, to)
	l.tally(l.sums, w.dist, w, l.centers)
	l.peak[to], l.stale[from], l.stale[to] = max(l.peak[to], l.square(to)), true, true
	l.recenter()
	return true
}

func sqDist(a, b []float64) (sum float64) {
	for j, v := range b[:len(a)] {
		sum += (a[j] - v) * (a[j] - v)
	}
	return sum
}
