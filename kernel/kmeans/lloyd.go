package kmeans

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// moments holds a row of backend.Tally's sums for each cluster.
type moments struct {
	sums  []float64
	width int
}

func (m moments) clusters() int        { return len(m.sums) / m.width }
func (m moments) of(i int) []float64   { return m.sums[i*m.width:][:m.width] }
func (m moments) square(i int) float64 { return m.sums[(i+1)*m.width-2] }
func (m moments) mass(i int) float64   { return m.sums[(i+1)*m.width-1] }

func (m moments) inertia() (sum float64) {
	for i := range m.clusters() {
		sum += m.square(i)
	}
	return sum
}

// A lloyd makes runs of Lloyd steps on one set of points.
//
// It keeps each cluster's moments about its centre, which stay accurate far from
// the origin, and updates them from the points that change cluster. When that
// has cancelled too many digits, it sums the cluster's points afresh.
type lloyd struct {
	labeler
	moments
	peak  []float64 // the largest square of each cluster since it was summed
	stale []bool    // whether its centre may not be its mean
	steps int
	delta []float64
}

// maxCancel is the factor by which a cluster's square may fall below its peak.
const maxCancel = 64

// A limit ends a run after so many steps, or after one that saves less than the
// given fraction of the inertia.
type limit struct {
	steps int
	gain  float64
}

func newLloyd(p *points) *lloyd {
	return &lloyd{labeler: newLabeler(p), moments: moments{width: backend.TallyWidth(p.d)}}
}

// start takes over the given centres, and labels the points.
func (l *lloyd) start(centers []float64) {
	k := len(centers) / l.d
	l.reset(centers)
	l.sums, l.delta, l.peak, l.stale = sketch.Resize(l.sums, k*l.width), sketch.Resize(l.delta, k*l.width+1), sketch.Resize(l.peak, k), sketch.Resize(l.stale, k)
	clear(l.sums)
	clear(l.peak)
	clear(l.stale)
	l.steps = 0
	l.e.Sum(l.delta, l.n, l.cost()+l.tallyCost(), func(sums []float64, lo, hi, worker int) {
		w := l.desk(lo, hi, worker)
		l.label(w)
		l.enlist(w, l.labels)
		l.tally(sums, w.dist, w, l.centers)
	})
	clear(l.moved)
	l.absorb()
}

// from runs Lloyd steps from the given centres, which it takes over.
func (l *lloyd) from(ctx context.Context, centers []float64, stop limit) error {
	l.start(centers)
	return l.run(ctx, stop)
}

// run takes steps until no label changes or it reaches the limit.
func (l *lloyd) run(ctx context.Context, stop limit) error {
	for done := false; !done; {
		if err := l.e.Err(ctx); err != nil {
			return err
		}
		before := l.inertia()
		l.average()
		l.refill()
		l.steps++
		done = !l.assign() || l.steps >= stop.steps || stop.gain > 0 && l.inertia() > (1-stop.gain)*before
	}
	for l.refill() {
		l.assign()
	}
	l.recount()
	return l.e.Halted()
}

// assign gives each point its nearest centre, and reports whether any changed.
func (l *lloyd) assign() bool {
	l.prepare()
	l.e.Sum(l.delta, l.n, l.cost(), func(sums []float64, lo, hi, worker int) {
		w := l.desk(lo, hi, worker)
		l.relabel(w)
		l.tally(sums, w.dist, w, l.centers)
		sums[len(l.sums)] = float64(len(w.moves))
	})
	clear(l.moved)
	l.absorb()
	return l.delta[len(l.sums)] > 0
}

// absorb adds l.delta to the moments.
func (l *lloyd) absorb() {
	for i := range l.clusters() {
		delta := moments{l.delta, l.width}.of(i)
		if !slices.ContainsFunc(delta, func(v float64) bool { return v != 0 }) {
			continue
		}
		floats.Add(l.of(i), delta)
		if l.peak[i], l.stale[i] = max(l.peak[i], l.square(i)), l.mass(i) > 0; !l.stale[i] {
			clear(l.of(i))
			l.peak[i] = 0
		}
	}
}

// average makes each centre the mean of its points.
func (l *lloyd) average() {
	for l.recenter(); l.recount(); {
		l.recenter()
	}
}

// recenter moves the stale centres by their mean offsets.
func (l *lloyd) recenter() {
	for i, stale := range l.stale {
		if !stale {
			continue
		}
		center, sums, mass, saved := l.center(i), l.of(i), l.mass(i), 0.0
		for j, old := range center {
			center[j] += sums[j] / mass
			shift := center[j] - old // as rounded
			rest := sums[j] - mass*shift
			saved += shift * (sums[j] + rest)
			sums[j] = rest
		}
		sums[l.width-2] -= saved
		l.stale[i], l.moved[i] = false, true
	}
}

// recount sums afresh the clusters that have lost digits, and reports whether
// there were any.
func (l *lloyd) recount() bool {
	var worn []bool
	for i, peak := range l.peak {
		if peak > minSquare && l.square(i) < peak/maxCancel {
			if worn == nil {
				worn = make([]bool, l.clusters())
			}
			worn[i], l.peak[i] = true, 0
			clear(l.of(i))
		}
	}
	if worn == nil {
		return false
	}
	l.e.Sum(l.delta, l.n, 4, func(sums []float64, lo, hi, worker int) {
		w := l.desk(lo, hi, worker)
		for p, label := range l.labels[lo:hi] {
			if worn[label] {
				w.moves = append(w.moves, backend.Move{Point: int32(p), Center: label, Weight: l.weight(lo + p)})
			}
		}
		l.tally(sums, w.dist, w, l.centers)
	})
	l.absorb()
	return true
}

// filled returns a copy of the centres that have points.
func (l *lloyd) filled() (centers []float64) {
	for i := range l.clusters() {
		if l.mass(i) > 0 {
			centers = append(centers, l.center(i)...)
		}
	}
	return centers
}

// refill moves each centre without points to the point farthest from the other
// centres, while some point is apart from them. It reports whether it moved any.
func (l *lloyd) refill() (moved bool) {
	var dist, fresh []float64
	for i, measured := 0, false; i < l.clusters(); i++ {
		if l.mass(i) > 0 {
			continue
		}
		if l.e.Halted() != nil {
			return false
		}
		if !measured {
			others := labelAll(l.points, l.filled())
			dist, fresh, measured = l.measure(others.centers, others.labels).dist, make([]float64, l.n), true
		}
		if !l.farthest(l.center(i), dist) {
			break
		}
		l.moved[i], moved = true, true
		for p, d := range l.measureInto(fresh, l.center(i), nil).dist {
			dist[p] = min(dist[p], d)
		}
	}
	return moved
}

// farthest sets dst to the first point, on any rank, with the largest dist. It
// reports false if that is 0.
func (p *points) farthest(dst, dist []float64) bool {
	i, largest := 0, 0.0
	if p.n > 0 {
		i = floats.MaxIdx(dist)
		largest = dist[i]
	}
	each := comm.Each(p.e.Ranks, largest)
	rank := floats.MaxIdx(each)
	if each[rank] == 0 {
		return false
	}
	if rank == p.e.Ranks.Rank() {
		copy(dst, p.row(i))
	}
	comm.Broadcast(p.e.Ranks, dst, rank)
	return true
}
