package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

const (
	// leastSlice and mostSlice bound the eigenvalues that a slice is meant to have.
	leastSlice, mostSlice = 64, 200
	// mostIdle is how many cuts in a row may fail to part a slice's eigenvalues, before
	// they are taken for a cluster.
	mostIdle = 6
	// mostRetries bounds the slices of one request that are solved in vain.
	mostRetries = 40
)

// A cut is a point, with the negative eigenvalues of the matrices at that shift.
type cut struct {
	at    float64
	below int
}

// A slicer finds the eigenvalues between two cuts as those nearest to the middle. The counts at
// the cuts say how many there are, and so prove that none is missing (Grimes, Lewis and
// Simon 1994).
type slicer struct {
	*Solver
	found   *harvest
	size    int // that a slice is meant to have
	retries int
}

// between answers Options.Between.
func (s *Solver) between() (*verdict.Report, error) {
	p, r := s.p, s.job.R
	if err := p.complete(math.Inf(1)); err != nil {
		return nil, err
	}
	z := &slicer{Solver: s}
	ends, total, sure, err := z.countAll()
	if err != nil || total == 0 || s.CountOnly && sure {
		return &verdict.Report{Count: total, Complete: verdict.Counted, Gap: math.NaN()}, err
	}
	if err := p.e.Take(fmt.Sprintf("the vectors of %d eigenvalues", total/p.copies()), footprint.Vectors(p.A.N, total)); err != nil {
		return nil, failure.Advise(err, "narrow the interval, or ask only for the count")
	}
	if z.found = newHarvest(s.job, total); !r.Frugal {
		r.Budget += 2000 * total
	}
	// Each slice takes two factors, and its basis costs in proportion to its size.
	fixed := supernodal.Use{Factors: 2, Solves: 10}.Cost(p.plan.Entries, p.plan.Flops)
	z.size = min(max(int(math.Sqrt(3*fixed/float64(p.A.N))), leastSlice), mostSlice)
	for ; z.size > 8; z.size /= 2 {
		if r.K, r.Basis = z.size, roomyBasis(z.size); z.spares(r) {
			break
		}
	}
	for i := 0; i < len(ends) && err == nil && z.found.Sound(); i++ {
		err = z.sweep(s.Between[i], ends[i][request.Lower], ends[i][request.Upper])
	}
	return z.found.report(), err
}

// roomyBasis returns a basis that seldom needs a restart for k values. BenchmarkBetween refits it.
func roomyBasis(k int) int { return k*9/4 + 60 }

// spares reports whether there is room for the Lanczos vectors of r twice, beside a factor.
func (z *slicer) spares(r *request.Request) bool {
	arrays := iteration.LanczosArrays(z.p.A, z.p.Metric, r)
	return z.fits(slices.Concat(arrays, arrays, []float64{z.p.plan.Bytes()})) == nil
}

// slack returns how far from x rounding may move an eigenvalue in a count.
func (z *slicer) slack(x float64) float64 { return 1e-12 * (z.p.survey().row + math.Abs(x)) }

// slight is the share of an interval's ends below which it does not matter on which side of one a
// value lies.
const slight = 1e-6

// widened takes in what rounding of the entries may have moved out of an interval, such as a rigid
// mode from 0.
func (z *slicer) widened(in request.Interval) request.Interval {
	lo, hi := in[request.Lower], in[request.Upper]
	most := cmp.Or(slight*max(-lo, hi), math.Inf(1))
	return request.Interval{lo - min(z.slack(lo)/2, most), hi + min(z.slack(hi)/2, most)}
}

// countAll makes a cut just outside each end. The total is sure unless rounding is large beside
// an interval, and an eigenvalue lies within that of an end.
func (z *slicer) countAll() (ends [][2]cut, total int, sure bool, err error) {
	ends, sure = make([][2]cut, len(z.Between)), true
	for i, in := range z.Between {
		for end, x := range in {
			outwards := float64(2*end - 1)
			if least := 4 * z.slack(0); z.buckling && math.Abs(x) < least { // which is an infinite load
				x = -outwards * least
			}
			if math.IsInf(x, 0) {
				ends[i][end], err = z.beyondAll(outwards)
			} else {
				ends[i][end], err = z.cutAt(x+outwards*z.slack(x), outwards)
			}
			if err == nil && z.CountOnly && space.Finite(x) && z.slack(x) > slight*max(-in[request.Lower], in[request.Upper]) {
				var inside cut
				inside, err = z.cutAt(x-outwards*z.slack(x), -outwards)
				sure = sure && inside.below == ends[i][end].below
			}
			if err != nil {
				return nil, 0, false, err
			}
		}
		total += max(0, ends[i][request.Upper].below-ends[i][request.Lower].below)
	}
	return ends, total, sure, nil
}

// cutAt counts at x, or a little further in a direction of ±1 if that is an eigenvalue.
func (z *slicer) cutAt(x, direction float64) (c cut, err error) {
	z.stage("counting")
	for step := z.slack(x); ; x, step = x+direction*step, 4*step {
		if c.below, err = z.p.count(x); !errors.Is(err, supernodal.ErrSingular) {
			return cut{x, c.below}, err
		} else if step > 1e4*z.slack(x) {
			return c, fmt.Errorf("%w: %w at every shift near %v; the two matrices may share a null vector", space.ErrInvalid, request.ErrSingular, x)
		}
	}
}

// beyondAll returns a cut past one end of the spectrum.
func (z *slicer) beyondAll(direction float64) (c cut, err error) {
	p := z.p
	if p.Dim < p.A.N {
		return c, fmt.Errorf("%w: it is singular, so the interval must have finite ends", request.ErrNotDefinite)
	}
	for x := max(p.survey().row, p.survey().width); ; x *= 16 {
		if c, err = z.cutAt(direction*x, direction); err != nil || c.below == p.A.N*int(1+direction)/2 {
			return c, err
		}
	}
}

// sweep finds the eigenvalues of an interval, slice by slice from its lower cut.
func (z *slicer) sweep(in request.Interval, low, high cut) error {
	// No eigenvalue lies from floor to low. Until a slice is done, that may still move down.
	cuts, floor, first, idle, stuck := []cut{high}, low.at, true, 0, false
	for len(cuts) > 0 {
		top := &cuts[len(cuts)-1]
		if top.below <= low.below {
			low.at, cuts = max(low.at, top.at), cuts[:len(cuts)-1]
			continue
		}
		if at, ok := z.divide(low, *top, idle, stuck); ok {
			c, err := z.cutAt(at, 1)
			if err != nil {
				return err
			}
			if idle++; low.below < c.below && c.below < top.below {
				idle = 0
			}
			cuts, stuck = append(cuts, cut{c.at, min(c.below, top.below)}), false
			continue
		}
		_, divisible := z.divide(low, *top, 0, true)
		divisible = divisible && z.retries < mostRetries
		report, err := z.solve(low, *top, divisible)
		if err != nil {
			return err
		}
		if report.Sound() {
			// A value that may lie across a cut does not show what the count is of, and may
			// belong to a cluster there. So that cut moves clear of it.
			reach, before := z.reach(report), top.below-low.below
			if reach[request.Upper] >= top.at {
				*top, err = z.cutAt(reach[request.Upper], 1)
			}
			if reach[request.Lower] <= floor && first && err == nil {
				low, err = z.cutAt(reach[request.Lower], -1)
				floor = math.Nextafter(low.at, math.Inf(-1))
			}
			switch same := top.below-low.below == before; {
			case err != nil:
				return err
			case same && reach[request.Lower] > floor:
				if err := z.found.add(report, z.widened(in)); err != nil || !z.found.Sound() {
					return err
				}
				low, floor, first, idle = *top, reach[request.Upper], false, 0
				continue
			case !same && z.retries < mostRetries:
				z.retries, idle = z.retries+1, mostIdle
				continue
			}
			report.Fault = verdict.Incomplete
		}
		if z.retries, stuck = z.retries+1, true; !divisible || z.job.R.Spent() {
			z.found.Fault = report.Fault
			return nil
		}
	}
	return nil
}

// reach returns an interval that surely holds the eigenvalues of a report.
func (z *slicer) reach(report *verdict.Report) request.Interval {
	in := request.Interval{math.Inf(1), math.Inf(-1)}
	for i, value := range report.Values {
		margin := 2*report.Bounds[i] + min(z.slack(value)/4, 1e3*report.Bounds[i])
		in = request.Interval{min(in[request.Lower], value-margin), max(in[request.Upper], value+margin)}
	}
	return in
}

// divide returns where to cut a slice, if that is wise. It is for one that has many values, spans
// many orders beyond the size of a row, or is stuck.
func (z *slicer) divide(low, high cut, idle int, stuck bool) (at float64, ok bool) {
	// The shares are a little off a half, since round numbers are often eigenvalues.
	geometric := func(unit float64) bool {
		from, to := math.Asinh(max(-1e300, min(low.at/unit, 1e300))), math.Asinh(max(-1e300, min(high.at/unit, 1e300)))
		at = unit * math.Sinh(0.51*from+0.49*to)
		return to-from > 4
	}
	switch parts := math.Round(float64(high.below-low.below) / float64(z.size)); {
	case geometric(z.p.survey().row):
	case !stuck && (parts <= 1 || idle >= mostIdle):
		return 0, false
	case (stuck || idle > 1) && geometric(z.slack(0)):
	default:
		parts = max(parts, 2)
		share := math.Floor(parts/2)/parts - 1e-3/math.Pi
		at = (1-share)*low.at + share*high.at
	}
	return at, low.at+z.slack(at) < at && at < high.at-z.slack(at)
}

// solve runs shift-invert on a slice. If the slice can still be divided, it gives up early.
func (z *slicer) solve(low, high cut, divisible bool) (*verdict.Report, error) {
	r, budget := z.job.R, z.job.R.Budget
	defer func() { r.Budget, z.p.factor = budget, nil }()
	r.K, r.Which, r.Guess, r.Held = high.below-low.below, request.LargestMagnitude, nil, 0
	if r.Wanted = r.K; divisible {
		r.Budget = min(budget, r.Used+400+30*r.K)
	}
	if r.Basis = roomyBasis(r.K); !z.spares(r) {
		r.Basis = 0
	}
	z.Shift, z.known = low.at/2+high.at/2, &request.Interval{low.at, high.at}
	report, err := z.near()
	if errors.Is(err, errRounding) {
		return &verdict.Report{Fault: verdict.Inaccurate}, nil
	}
	return report, err
}

// checkIntervals checks Options.Between.
func checkIntervals(all []request.Interval) error {
	if i := slices.IndexFunc(all, func(in request.Interval) bool {
		return cmp.Compare(in[request.Lower], in[request.Upper]) > 0 || math.IsNaN(in[request.Lower]) || math.IsInf(in[request.Lower], 1) || math.IsInf(in[request.Upper], -1)
	}); i >= 0 {
		return fmt.Errorf("%w: the interval is from %v to %v, want the lower end first", space.ErrInvalid, all[i][request.Lower], all[i][request.Upper])
	}
	return nil
}
