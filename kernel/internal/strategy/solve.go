package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// A Method is as in package eigen.
type Method int

// The methods.
const (
	Auto Method = iota
	Lanczos
	ShiftInvert
	LOBPCG
	Arnoldi
)

// Options is what eigen.Options adds to a request.
type Options struct {
	Near         bool
	Shift        float64
	Method       Method
	Precondition func(dst, r []float64) error
	MaxBytes     int64
	// Between, if not nil, has one interval whose eigenvalues are all wanted, or only counted.
	// Near is then set.
	Between   []request.Interval
	CountOnly bool
}

// A Status says what a solver is doing. At the end, Current gave the answer.
type Status struct {
	Current Method
	Stage   string
}

// report tells of the start of a stage.
func (s *Status) report(m *request.Meter, stage string) {
	s.Stage = stage
	m.Report()
	s.Stage = "iterating"
}

// A Solver answers one request about a Problem, by one method after another.
type Solver struct {
	Options
	Status

	job      Job
	p        *Problem
	known    *request.Interval // that is known to hold just the wanted values, or nil
	buckling bool              // p has the caller's matrices the other way round
}

func (s *Solver) stage(name string) { s.report(s.job.R.Meter, name) }

// sign returns −1 if the largest values are wanted, which are the smallest of −A.
func (s *Solver) sign() float64 {
	if !s.Near && s.job.R.Which == request.Largest {
		return -1
	}
	return 1
}

func (s *Solver) oneEnd() bool {
	return !s.Near && (s.job.R.Which == request.Smallest || s.job.R.Which == request.Largest)
}

// Solve answers r. A report may have a fault.
func (s *Solver) Solve(p *Problem, r *request.Request) (*verdict.Report, error) {
	if p.across() && (s.Near || s.Method == ShiftInvert) {
		return nil, fmt.Errorf("%w: shift-invert, which Near and intervals take too, needs a factor of the whole matrix, and does not run across ranks", space.ErrInvalid)
	}
	defer func() { p.user = nil }()
	if p.Paired {
		return s.hermitian(p, r)
	}
	return s.symmetric(p, r)
}

// symmetric is Solve for the real matrices.
func (s *Solver) symmetric(p *Problem, r *request.Request) (*verdict.Report, error) {
	given, budget := *r, r.Budget
	if err := s.begin(p, r); errors.Is(err, request.ErrNotDefinite) {
		*r, r.Budget = given, budget
		return s.buckle(p, r, err)
	} else if err != nil {
		return nil, err
	} else if r.K > p.Dim {
		return nil, tooFew(r.K/p.copies(), p.Dim/p.copies())
	}
	if s.Method == Auto && s.oneEnd() && s.Precondition == nil {
		if report := s.job.dense(); report != nil {
			s.Current = Lanczos
			return report, nil
		}
	}
	return s.try()
}

// begin checks the request and the mass matrix.
func (s *Solver) begin(p *Problem, r *request.Request) (err error) {
	s.Stage, s.p, p.user = "iterating", p, s
	s.job.R = r
	if err := s.check(); err != nil {
		return err
	} else if s.job, err = NewJob(p.Pencil, r); err != nil {
		return err
	}
	p.ledger = ledger{p.e.Memory.Open(), held(p)}
	// Without room for the vectors, no work on the matrix is of use.
	arrays := iteration.LanczosArrays(p.A, p.Metric, r)
	if block := iteration.LOBPCGArrays(p.A, p.Metric, r); s.Method == LOBPCG || r.Basis > 0 && s.Method == Auto && memory.Sum(block) < memory.Sum(arrays) {
		arrays = block
	}
	if err := cmp.Or(p.e.Ranks.Agree(r.Ctx.Err()), s.fits(arrays)); err != nil {
		return err
	}
	return p.checkMass()
}

// fits checks that there is room for the vectors of a method.
func (s *Solver) fits(arrays []float64) error {
	s.p.record()
	return s.p.e.Check("the vectors", arrays...)
}

func (s *Solver) check() error {
	var fault string
	switch {
	case s.Method < Auto || s.Method > LOBPCG:
		fault = fmt.Sprintf("Method is %d, want Auto, Lanczos, ShiftInvert or LOBPCG", s.Method)
	case !space.Finite(s.Shift) || s.Shift != 0 && !s.Near:
		fault = fmt.Sprintf("Shift is %v, want a finite number, and 0 without Near", s.Shift)
	case s.MaxBytes < 0:
		fault = fmt.Sprintf("MaxBytes is %d, want 0 or more", s.MaxBytes)
	case s.Near && s.job.R.MinGap > 0:
		fault = "MinGap does not go with Near"
	case s.Near && s.Method != Auto && s.Method != ShiftInvert:
		fault = "only shift-invert finds the eigenvalues near a shift or in an interval"
	case !s.Near && !s.oneEnd() && s.Method > Lanczos:
		fault = "without Near, shift-invert and LOBPCG find the smallest or the largest eigenvalues only"
	case s.Precondition != nil && (!s.oneEnd() || s.Method != Auto && s.Method != LOBPCG):
		fault = "Precondition is for LOBPCG, which finds the smallest or the largest eigenvalues"
	default:
		return checkIntervals(s.Between)
	}
	return fmt.Errorf("%w: %s", space.ErrInvalid, fault)
}

// An attempt is a supported pair of a transformation and an iteration, with the
// products that it may take, or 0 for all that are left.
type attempt struct {
	method   Method
	run      func(*Solver) (*verdict.Report, error)
	products int
}

func (a attempt) within(products int) attempt {
	a.products = max(products, 1)
	return a
}

// try makes the attempts in turn, until one has no fault. Failing that, it returns
// the best report, or else the first reason why there is none. A lack of memory is a
// reason too for a report that was cut short.
func (s *Solver) try() (best *verdict.Report, outcome error) {
	s.p.orient(s.sign())
	attempts, err := s.choose()
	if err != nil {
		return nil, err
	}
	r, by, short := s.job.R, Auto, error(nil)
	budget := r.Budget
	defer func() { r.Budget = budget }()
	for _, a := range attempts {
		if best != nil && budget-r.Used < 4*r.K {
			break
		}
		s.Current, r.Budget = a.method, min(budget, r.Used+cmp.Or(a.products, budget))
		report, err := a.run(s)
		switch {
		case errors.Is(err, memory.ErrShort) && (s.MaxBytes == 0 || !errors.Is(err, supernodal.ErrTooLarge)):
			short, outcome = cmp.Or(short, err), cmp.Or(outcome, err)
		case errors.Is(err, supernodal.ErrTooLarge) || errors.Is(err, errNoEntries) || errors.Is(err, errRounding) ||
			errors.Is(err, errInfinite) && outcome != nil || best != nil && isNumerical(err):
			outcome = cmp.Or(outcome, err)
		case err != nil || report.Sound():
			return report, err
		case better(best, report) == report:
			best, by, r.Guess = report, s.Current, report.Vectors
		}
	}
	if short != nil && (best == nil || best.Fault == verdict.Exhausted && budget-r.Used >= 4*r.K) {
		return nil, short
	} else if s.Current = by; best != nil {
		return best, nil
	}
	return nil, outcome
}

// plain is Lanczos on the matrix itself.
func (s *Solver) plain() (*verdict.Report, error) {
	solve, err := s.p.massSolver(true)
	if err != nil {
		return nil, err
	}
	return s.job.Plain(solve)
}

// lobpcg minimises the Rayleigh quotient, or its reciprocal if the rows are stiff.
func (s *Solver) lobpcg() (*verdict.Report, error) {
	p, r, sign := s.p, s.job.R, s.sign()
	if err := p.Survey(r); err != nil {
		return nil, err
	}
	if err := s.fits(iteration.LOBPCGArrays(p.A, p.Metric, r)); err != nil {
		return nil, err
	}
	search := verdict.Curvature{Pencil: p.Pencil, Sign: sign}
	var inertia *verdict.Inertia
	var sigma float64
	if err := p.read(); err != nil {
		return nil, err
	} else if s.Precondition != nil {
		search.Precondition = p.A.Foreign(s.Precondition, nil)
	} else if p.matrices != nil && p.across() {
		account := p.e.Memory.Open()
		defer account.Close()
		if search.Precondition, sigma, err = p.blockPreconditioner(account); err != nil {
			return nil, err
		}
	} else if p.matrices != nil {
		if search.Precondition, sigma, err = p.preconditioner(); err != nil {
			return nil, err
		} else if p.plan != nil {
			inertia = p.inertia(sigma, 0, 0)
		}
	}
	if p.matrices != nil {
		if s.Precondition != nil {
			sigma = append(p.survey().shifts, 0)[0]
		}
		search.Rows = p.scaling(sigma)
	}
	p.A.Meter = r.Meter
	defer func() { p.A.Meter = nil }()
	return twice(r, func() (report *verdict.Report, err error) {
		q, gauge := p.Direct(r, sign), &verdict.Pairs{Pencil: p.Pencil}
		reciprocal := p.matrices != nil && (p.survey().stiff != r.Strict || p.Dim < p.A.N)
		if reciprocal {
			q = p.Reciprocal(r, sign, sign*sigma, p.survey().row+math.Abs(sigma), search.Rows)
		}
		p.record()
		stage, err := p.e.Hold("the vectors", iteration.LOBPCGArrays(p.A, q.Metric, r)...)
		if err != nil {
			return nil, err
		}
		defer stage.Close()
		if reciprocal {
			cg := operator.CG{A: q.B, Scaling: search.Rows, Precondition: search.Precondition, Meter: r.Meter, Steps: p.mostSteps()}
			gauge.Solve, gauge.Inverted, gauge.Sigma = cg.Solver(roughSolve), true, sign*sigma
		} else if gauge.Solve, err = p.massSolver(false); err != nil {
			return nil, err
		}
		search := search
		v := &verdict.Verdict{R: r, Gauge: gauge, Search: &search, Inertia: inertia}
		if report, err = settle(iteration.NewLOBPCG(q, p.Metric, search.Precondition, r), v); err == nil {
			r.Guess = report.Vectors
		}
		if gauge.Inverted && isNumerical(err) {
			err = errRounding
		}
		return report, err
	})
}
