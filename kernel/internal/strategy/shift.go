package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// errRounding is for a transformation that rounding has spoilt.
var errRounding = fmt.Errorf("%w: %w: rounding hides the wanted eigenvalues at every shift that was tried", space.ErrInvalid, request.ErrSingular)

// inverse runs Lanczos with solve, the inverse of the matrices as they are oriented
// at sigma. Which is that of inertia, if there is one, and otherwise their foot.
func (s *Solver) inverse(sigma float64, solve *operator.Operator, inertia *verdict.Inertia) (*verdict.Report, error) {
	p, sign, which := s.p, s.sign(), s.p.foot()
	if inertia != nil {
		which = inertia.Which
	}
	if err := p.Survey(s.job.R); err != nil {
		return nil, err
	}
	signed := p.A.Own(func(dst, b backend.Panel) error {
		solve.Apply(dst, b)
		p.e.Scale(dst, sign)
		return solve.Err()
	})
	side := sign
	if inertia != nil && (s.Near || inertia.Sides[0] > 0 && inertia.Sides[1] > 0) {
		side = 0
	}
	report, err := s.job.inverse(transform.Inverse{Sigma: sign * sigma, Solve: signed, Row: p.survey().row}, which, inertia, side)
	if isNumerical(err) || errors.Is(err, request.ErrSingular) || errors.Is(err, supernodal.ErrSingular) {
		err = errRounding
	}
	return report, err
}

// near runs shift-invert at the caller's shift. If that is an eigenvalue, it moves a
// little to the side that keeps the eigenvalue wanted.
func (s *Solver) near() (best *verdict.Report, err error) {
	p, r := s.p, s.job.R
	if err := p.complete(math.Inf(1)); err != nil {
		return nil, err
	}
	// The move must show in the rows, and in the last digits of the shift.
	rows, size := p.survey(), math.Abs(s.Shift)
	unit := min(rows.row+size, cmp.Or(rows.width, rows.row)) + 1e-5*size
	if r.Which == request.Smallest {
		unit = -unit
	}
	for _, move := range []float64{0, 1e-10, 1e-13, 1e-7, 1e-4} {
		sigma := s.Shift - move*unit
		if err := p.indefinite(sigma); errors.Is(err, supernodal.ErrSingular) {
			continue
		} else if err != nil {
			return nil, err
		}
		inertia := p.inertia(sigma, p.factor.Negative, s.Shift)
		inertia.Which = r.Which
		report, err := twice(r, func() (*verdict.Report, error) { return s.inverse(sigma, p.solver(p.factor), inertia) })
		if err == nil && (report.Sound() || r.Used+4*r.K > r.Budget) {
			// A search knows only the shift that it had, which may rank the last values otherwise.
			tie, reach := 2*math.Abs(sigma-s.Shift), math.Abs(report.Values[r.K-1]-s.Shift)
			for i, value := range report.Values {
				if report.Complete != verdict.Counted && math.Abs(value-s.Shift) >= reach-tie {
					report.Bounds[i] += tie
				}
			}
			return report, nil
		} else if err != nil && !errors.Is(err, errRounding) {
			return nil, err
		}
		best = better(best, report)
	}
	if best == nil {
		return nil, errRounding
	}
	return best, nil
}

// fromBelow runs shift-invert at a shift below the oriented spectrum, which a
// factor with positive pivots certifies.
func (s *Solver) fromBelow() (*verdict.Report, error) {
	p := s.p
	if err := p.complete(math.Inf(1)); err != nil {
		return nil, err
	}
	shifts := p.survey().shifts
	if p.factor != nil && p.factor.Negative == 0 && !p.factor.Pivoted() {
		shifts = []float64{p.shift}
	}
	report, err := s.approach(shifts, func(sigma float64) (*operator.Operator, *verdict.Inertia, error) {
		if err := p.definite(sigma); err != nil {
			return nil, nil, err
		}
		return p.solver(p.factor), p.inertia(sigma, 0, 0), nil
	})
	if err != nil {
		return nil, err
	}
	return s.slice(report, 0)
}

// slice mends a report whose later values are too far from its shift to have
// digits, by another shift just short of them. Bisection on the inertia places it,
// and shows that the earlier values are all there are. So many come before the
// report's own.
func (s *Solver) slice(report *verdict.Report, before int) (*verdict.Report, error) {
	p, r, k, good := s.p, s.job.R, len(report.Values), report.Leading
	if report.Fault != verdict.Inaccurate && report.Fault != verdict.Residual || good == 0 {
		return report, nil
	}
	// In this scale, halving an interval halves the digits of its ends' ratio.
	unit := p.survey().row * 1e-6
	edge := s.sign()*report.Values[good-1] + 4*report.Bounds[good-1]
	low, high := math.Asinh(edge/unit), math.Asinh((s.sign()*report.Values[k-1]+report.Bounds[k-1])/unit)
	for high = min(high, 700); high-low > 0.25; {
		middle := (low + high) / 2
		if count, err := p.plan.Count(r.Ctx, p.e, unit*math.Sinh(middle), p.budget()); err == nil && count <= before+good {
			low = middle
		} else {
			high = middle
		}
	}
	sigma := unit * math.Sinh(low-0.25)
	if !(sigma > edge) || p.indefinite(sigma) != nil || p.factor.Negative != before+good {
		return report, r.Ctx.Err()
	}
	defer func() { r.K, r.Wanted = k, k }()
	r.K, r.Wanted, r.Guess = k-good, k-good, nil
	rest, err := twice(r, func() (*verdict.Report, error) {
		return s.inverse(sigma, p.solver(p.factor), p.inertia(sigma, before+good, 0))
	})
	if err == nil {
		rest, err = s.slice(rest, before+good)
	}
	if err != nil || !rest.Sound() {
		return report, r.Ctx.Err()
	}
	report.Fault, report.Complete, rest.Leading = verdict.None, verdict.Counted, k
	return s.job.join(k, func(i int) (*verdict.Report, int) {
		if i < good {
			return report, i
		}
		return rest, i - good
	})
}

// unfactored is fromBelow with conjugate gradients in place of a factor. It takes
// only products with the matrices, and copes with rows of any scale.
func (s *Solver) unfactored() (*verdict.Report, error) {
	p, r := s.p, s.job.R
	if err := p.read(); err != nil || p.matrices == nil {
		return nil, cmp.Or(err, errNoEntries)
	}
	return s.approach(p.survey().shifts, func(sigma float64) (*operator.Operator, *verdict.Inertia, error) {
		cg := operator.CG{A: p.Shifted(s.sign(), s.sign()*sigma), Scaling: p.scaling(sigma), Meter: r.Meter, Steps: p.mostSteps()}
		_, err := cg.Definite(1, space.Stream(r.Seed))
		if errors.Is(err, operator.ErrIndefinite) {
			err = supernodal.ErrNotDefinite
		} else if isNumerical(err) {
			err = errRounding
		}
		return cg.Solver(fineSolve), nil, err
	})
}

// approach iterates with the inverse at the first of the shifts that is below the
// oriented spectrum. If that turns out to be far from the wanted values, or too near
// for rounding, it moves and starts again.
func (s *Solver) approach(shifts []float64, invert func(float64) (*operator.Operator, *verdict.Inertia, error)) (best *verdict.Report, _ error) {
	const moves = 8
	r, budget, outcome := s.job.R, s.job.R.Budget, s.p.noShift()
	for move := 0; len(shifts) > 0 && move <= moves; {
		sigma := shifts[0]
		solve, inertia, err := invert(sigma)
		if shifts = shifts[1:]; errors.Is(err, supernodal.ErrNotDefinite) {
			continue
		} else if errors.Is(err, errRounding) && best != nil {
			break
		} else if err != nil {
			return nil, err
		}
		run := func() (*verdict.Report, error) { return s.inverse(sigma, solve, inertia) }
		r.Budget = min(budget, r.Used+120+15*r.K)
		report, err := run()
		if r.Budget, move = budget, move+1; err == nil && report.Fault != verdict.None && r.Used+4*r.K <= budget {
			best, r.Guess = better(best, report), report.Vectors
			if next := nextShifts(sigma, s.sign()*report.Estimates[0], s.sign()*report.Estimates[r.K-1], report.Blur); next != nil && move < moves && (move < 3 || !report.Sound()) {
				shifts = next
				continue
			}
			report, err = twice(r, run)
		}
		if errors.Is(err, errRounding) {
			outcome = err
			continue
		} else if err != nil {
			return nil, err
		}
		return better(best, report), nil
	}
	if best != nil {
		return best, nil
	}
	return nil, outcome
}

// nextShifts returns shifts to try after a safe one gave Ritz values from first to last,
// or nil if it is well placed. Those lie above the eigenvalues, so a new shift may
// overshoot.
func nextShifts(safe, first, last, blur float64) []float64 {
	margin := max((last-first)/8, (first-safe)/256, 4*blur)
	if 2*blur > first-safe { // refinement needs a factor with some digits
		return []float64{first - 4*blur, safe}
	} else if !(4*margin < first-safe) {
		return nil
	} else if first > 0 && first < margin { // the matrix may well be definite
		return []float64{0, -max(first, (last-first)/8), safe / 256, safe}
	}
	return []float64{first - margin, max(first-16*margin, (first+safe)/2), safe}
}

// A survey is what the rows of the oriented matrices tell of the foot of their spectrum.
type survey struct {
	shifts []float64 // falling, of which the last is below the spectrum
	width  float64   // of the spectrum, roughly
	spread float64   // of the diagonal, above the first shift
	// row is the size, beside its mass, of a row that the lowest vectors lie in.
	row float64
	// stiff says that other rows are so much larger that their rounding errors
	// would drown the lowest values, and inner that the foot is the end nearer to 0.
	stiff, inner bool
}

// stiffness is the ratio of sizes from which rows count as stiff.
const stiffness = 1e8

func newSurvey(m *supernodal.Pencil, mass basis.Metric) *survey {
	// The least eigenvalue lies between floor and ceiling. With a mass matrix,
	// floor is only a guess unless it is 0.
	floor, ceiling, top, least := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(1)
	var exponents, rows int
	for i := range int32(m.Len()) {
		centre, radius := m.Disc(i, 0)
		if mass.B != nil {
			if mass.Root[i] == 0 {
				continue
			}
			centre, radius = centre*mass.Inverse[i]*mass.Inverse[i], radius*mass.Inverse[i]*mass.Inverse[i]
		}
		floor, ceiling, top = min(floor, centre-radius), min(ceiling, centre), max(top, centre)
		if size := math.Abs(centre) + radius; size > 0 {
			_, exponent := math.Frexp(size)
			exponents, rows = exponents+exponent, rows+1
		}
		if centre != 0 {
			least = min(least, math.Abs(centre))
		}
	}
	if mass.B != nil {
		floor = min(floor, 0)
	}
	// The geometric mean is the size of a row, whatever a few penalties add, unless
	// some rows are far smaller still. A shift keeps clear of rounding in that size,
	// and stays within the gap that a Laplacian of this order has on a plane.
	typical := math.Ldexp(1, exponents/max(rows, 1))
	s := &survey{row: min(typical, 1024*least), width: top - floor, inner: top > -ceiling}
	reach := max(s.row, -ceiling/16)
	margin := max(reach*min(1e-6, 0.1/float64(m.Len())), 1e-13*math.Abs(min(ceiling, max(floor, 0))))
	s.spread = max(1, (top-max(floor, 0))/max(ceiling-max(floor, 0), reach/8))
	s.stiff = top > stiffness*reach || mass.Dim < m.Len()
	if floor < -margin && ceiling >= 0 {
		s.shifts = append(s.shifts, -margin)
	}
	for step := reach; min(ceiling, 0)-4*step > floor; step *= 4 {
		s.shifts = append(s.shifts, min(ceiling, 0)-step)
	}
	for i, step := 0, max(margin, 1e-13*math.Abs(floor)); i < 32 && !math.IsInf(floor-step, 0); i, step = i+1, max(16*step, -floor) {
		s.shifts = append(s.shifts, floor-step)
	}
	return s
}
