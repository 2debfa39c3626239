// Package strategy is the top layer of the eigensolver. It picks a transformation
// and an iteration, joins them to the verdict, and falls back on others.
package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// A Job is a request, with the problem that it is about.
type Job struct {
	R *request.Request
	P *transform.Pencil

	buckling bool // its inverses are those of transform.Buckling
}

// NewPencil wraps a and mass, which may be nil.
func NewPencil(s *space.Space, a, mass kernel.Operator) (*transform.Pencil, error) {
	// A rank's own Sparse may be its block of a mass matrix that has no others.
	err := cmp.Or(s.CheckRanks(a, true), s.CheckRanks(mass, false))
	if slices.ContainsFunc([]kernel.Operator{a, mass}, func(m kernel.Operator) bool { _, ok := m.(operator.Complex); return ok }) {
		err = fmt.Errorf("%w: a complex matrix needs eigen.Solve", space.ErrInvalid)
	} else if rows, cols := a.Dims(); rows != cols || rows < 0 {
		err = fmt.Errorf("%w: it is %d×%d", request.ErrNotSymmetric, rows, cols)
	} else if mass != nil {
		if r, c := mass.Dims(); r != rows || c != rows {
			err = fmt.Errorf("%w: the mass matrix is %d×%d, want %d×%d", space.ErrInvalid, r, c, rows, rows)
		}
	}
	if err := s.Ranks.Agree(err, space.ErrInvalid, request.ErrNotSymmetric); err != nil {
		return nil, err
	}
	p := &transform.Pencil{A: operator.New(s, a)}
	if p.Dim = p.A.N; mass != nil {
		p.B = operator.New(s, mass)
	}
	return p, nil
}

// NewJob checks r against p.
func NewJob(p *transform.Pencil, r *request.Request) (Job, error) {
	p.A.Meter = nil
	err := p.A.S.Ranks.Agree(r.CheckStart(p.A.Rows), space.ErrInvalid, space.ErrNotFinite)
	if err == nil {
		err = r.Check(p.A.N)
	}
	if err == nil && p.B != nil {
		err = p.Survey(r)
	}
	return Job{R: r, P: p}, err
}

// settle is the loop that joins the layers: iterate, ask for the verdict, and go on
// with what it found missing.
func settle(it iteration.Iteration, v *verdict.Verdict) (*verdict.Report, error) {
	for lead := (*iteration.Lead)(nil); ; {
		c, err := it.Next(lead)
		if err != nil {
			return nil, err
		}
		var report *verdict.Report
		if report, lead, err = v.Judge(c); lead == nil {
			v.R.Held = v.R.K
			return report, err
		}
	}
}

// twice runs a method, and if its answer falls short for any cause but the budget,
// runs it again strictly. That may cost some multiple of the first run.
func twice(r *request.Request, run func() (*verdict.Report, error)) (*verdict.Report, error) {
	used, budget := r.Used, r.Budget
	first, err := run()
	if err != nil || first.Fault == verdict.None || first.Fault == verdict.Exhausted || r.Used+4*r.Wanted > budget {
		return first, err
	}
	r.Strict, r.Budget = true, min(budget, r.Used+10*(r.Used-used)+5000)
	second, err := run()
	r.Strict, r.Budget = false, budget
	if err != nil && !isNumerical(err) && !errors.Is(err, request.ErrSingular) {
		return nil, err
	}
	return better(first, second), nil
}

// better returns the report with more pairs, or the slighter fault, or else the
// later one. Either may be nil.
func better(first, second *verdict.Report) *verdict.Report {
	if second == nil || first != nil && cmp.Or(first.Converged-second.Converged, int(second.Fault-first.Fault)) > 0 {
		return first
	}
	return second
}

// isNumerical reports whether err can come from rounding alone, in a problem that
// is known to be sound.
func isNumerical(err error) bool {
	return slices.ContainsFunc([]error{request.ErrNotSymmetric, request.ErrNotDefinite, space.ErrNotFinite, operator.ErrSlow, operator.ErrIndefinite},
		func(kind error) bool { return errors.Is(err, kind) })
}

// lanczos settles v by the Lanczos method on t, for vectors that a can multiply.
// It also returns a lower bound on the norm of t.
func lanczos(t transform.Transformation, a *operator.Operator, m basis.Metric, which request.Which, v *verdict.Verdict) (_ *verdict.Report, norm float64, _ error) {
	if v.R.K > m.Dim {
		return nil, 0, tooFew(v.R.K, m.Dim)
	}
	it, err := iteration.NewLanczos(t, a, m, v.R, which, v.Demand)
	if err != nil {
		return nil, 0, err
	}
	v.Search = verdict.Krylov{}
	report, err := settle(it, v)
	return report, it.Close(), err
}

func tooFew(k, rank int) error {
	return fmt.Errorf("%w: k is %d, but the mass matrix has rank %d, so only that many eigenvalues are finite", space.ErrInvalid, k, rank)
}

var errInfinite = fmt.Errorf("%w: it is singular, so the eigenvalues of largest magnitude are infinite; shift-invert finds the smallest, or those near a shift", request.ErrNotDefinite)

// Plain iterates on the matrix itself. It needs solveMass if there is a mass matrix.
func (j Job) Plain(solveMass *operator.Operator) (*verdict.Report, error) {
	if j.P.Dim < j.P.A.N {
		return nil, errInfinite
	}
	if report := j.dense(); report != nil {
		return report, nil
	}
	j.P.A.Meter = j.R.Meter
	defer func() { j.P.A.Meter = nil }()
	return twice(j.R, func() (*verdict.Report, error) {
		v := &verdict.Verdict{R: j.R, Gauge: &verdict.Pairs{Pencil: j.P, Solve: solveMass}}
		report, _, err := lanczos(&transform.Plain{Pencil: j.P, R: j.R, SolveMass: solveMass}, j.P.A, j.P.Metric, j.R.Which, v)
		return report, err
	})
}

// inverse iterates on t once, for the values of 1/(λ − σ) that which names. side is
// as in verdict.Pairs. If that fails where t is singular to rounding, the error is
// request.ErrSingular.
func (j Job) inverse(t transform.Inverse, which request.Which, inertia *verdict.Inertia, side float64) (*verdict.Report, error) {
	if err := j.P.Survey(j.R); err != nil {
		return nil, err
	}
	t.Pencil, t.R, t.Row = j.P, j.R, cmp.Or(t.Row, j.P.NormA/j.P.NormB)
	if inertia != nil && j.R.Strict {
		t.Refine()
	}
	t.Solve.Meter = j.R.Meter
	defer func() { t.Solve.Meter = nil }()
	v := &verdict.Verdict{R: j.R, Inertia: inertia, Gauge: &verdict.Pairs{Pencil: j.P, Solve: t.Solve, Inverted: true, Sigma: t.Sigma, Side: side}}
	op := transform.Transformation(&t)
	if j.buckling { // whose values are not ranked by their distance from Sigma, as a count is
		op, v.Inertia = transform.Buckling{Inverse: &t}, nil
	}
	report, norm, err := lanczos(op, j.P.A, j.P.Metric, which, v)
	if errors.Is(err, request.ErrNotSymmetric) && t.Singular(norm) {
		err = singular(t.Sigma)
	}
	return report, err
}

func singular(sigma float64) error {
	return fmt.Errorf("%w: %w: sigma, %v, is so near an eigenvalue that rounding hides the others; move it away", space.ErrInvalid, request.ErrSingular, sigma)
}

// ShiftInvert iterates with the caller's solve, which is (A − σB)⁻¹.
func (j Job) ShiftInvert(sigma float64, solve *operator.Operator) (*verdict.Report, error) {
	t := transform.Inverse{Sigma: sigma, Solve: solve}
	report, err := twice(j.R, func() (*verdict.Report, error) { return j.inverse(t, j.R.Which, nil, 0) })
	if t.Row = j.P.NormA / j.P.NormB; err == nil && !report.Sound() && report.Fault != verdict.Exhausted {
		if slices.ContainsFunc(report.Values, func(value float64) bool { return t.Singular(1 / (value - sigma)) }) {
			return nil, singular(sigma)
		}
	}
	return report, err
}
