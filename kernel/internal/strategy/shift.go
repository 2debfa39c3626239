package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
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
	p.record()
	if err := p.Survey(s.job.R); err != nil {
		return nil, err
	}
	signed := p.A.Own(func(dst, b backend.Panel) error {
		solve.Apply(dst, b)
		p.e.Scale(dst, sign)
		return solve.Err()
	})
	if inertia != nil {
		if stage := p.holdBlocks(); stage != nil {
			defer stage.Close()
			signed.Price = p.factor.SolveCost
		}
	}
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
	if s.job.buckling { // and leave the load much as it was
		unit = min(unit, size)
	}
	if (r.Which == request.Smallest) != s.job.buckling {
		unit = -unit
	}
	moves := []float64{0, 1e-10, 1e-13}
	if r.Which == request.LargestMagnitude { // with no side for a value to be on wrongly
		moves = append(moves, 1e-7, 1e-4)
	}
	for _, move := range moves {
		sigma := s.Shift - move*unit
		if err := p.indefinite(sigma); errors.Is(err, supernodal.ErrSingular) {
			continue
		} else if err != nil {
			return nil, err
		}
		inertia := p.inertia(sigma, p.factor.Negative, s.Shift)
		inertia.Which, inertia.Slice = r.Which, s.known
		report, err := twice(r, func() (*verdict.Report, error) { return s.inverse(sigma, p.solver(p.factor), inertia) })
		if err == nil && (report.Sound() || r.Used+4*r.K > r.Budget) {
			s.rankByShift(report, sigma)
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

// rankByShift mends a report from a shift that was moved to sigma. A search knows only that one, which
// may rank the values otherwise: they are put in order, and the bounds of the last allow for others.
func (s *Solver) rankByShift(report *verdict.Report, sigma float64) {
	// In buckling the values are reciprocals, and slope turns their errors into those of loads.
	distance, slope := func(x float64) float64 { return math.Abs(x - s.Shift) }, func(float64) float64 { return 1 }
	if s.job.buckling {
		distance, slope = func(x float64) float64 { return math.Abs(1/x - 1/s.Shift) }, func(x float64) float64 { return 1 / (x * x) }
	}
	if sigma == s.Shift || report.Complete == verdict.Counted {
		return
	}
	values, r := report.Values, s.job.R
	edge := func(i int, side float64) float64 { return distance(values[i]) + side*report.Bounds[i]*slope(values[i]) }
	for i := 1; i < r.K && r.Which == request.LargestMagnitude; i++ {
		for j := i; j > 0 && edge(j-1, -1) > edge(j, 1); j-- {
			report.Swap(j-1, j)
		}
	}
	tie, reach := 2*distance(sigma), distance(values[r.K-1])
	for i, value := range values {
		if distance(value) >= reach-tie {
			report.Bounds[i] += tie / slope(value)
		}
	}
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
		shifts = append([]float64{p.shift}, shifts...)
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
