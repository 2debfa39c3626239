package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// General answers one request about a real matrix that need not be symmetric. Its first fields
// are those of eigen.GeneralOptions.
type General struct {
	Near     bool
	Shift    float64
	Inverse  func(dst, b []float64) error
	MaxBytes int64
	Status

	e          *space.Space
	v          *verdict.Unsymmetric
	transposed *operator.Operator // of v.A, or nil
	plan       *supernodal.Plan
	sigma      float64 // the shift that is factored
	unfiltered bool    // a filter has failed
}

// Solve answers r. A report may have a fault.
func (g *General) Solve(e *space.Space, a kernel.Operator, r *request.Request) (best *verdict.Report, err error) {
	if err := g.begin(e, a, r); err != nil {
		return nil, err
	} else if best, err = g.ifSymmetric(a, r); best != nil || err != nil {
		return best, err
	} else if err := g.survey(); err != nil {
		return nil, err
	}
	if g.transposed != nil && g.Inverse == nil && g.v.A.Entries() != nil && lopsided(g.v.A, g.transposed) {
		if err := g.balance(); err != nil {
			return nil, err
		}
	}
	const attempts = 5
	for range attempts {
		report, filtered, err := g.attempt()
		if best != nil && errors.Is(err, errRounding) {
			break
		} else if err != nil {
			return nil, err
		}
		spoilt := report.Fault == verdict.Residual || report.Fault == verdict.Incomplete
		switch best = better(best, report); {
		case report.Fault == verdict.None || r.Used+4*r.K > r.Budget:
			return best, nil
		case filtered && spoilt:
			g.unfiltered = true
		case g.moveShift(report):
		case g.v.Balance != nil && report.Fault == verdict.Residual && r.Strict:
			if err := g.begin(e, a, r); err != nil {
				return nil, err
			} else if err := g.survey(); err != nil {
				return nil, err
			}
		case !r.Strict:
			r.Strict, r.Budget = true, min(r.Budget, 10*r.Used+5000)
		default:
			return best, nil
		}
	}
	return best, nil
}

// begin checks the request, and takes the matrix as it is given.
func (g *General) begin(e *space.Space, a kernel.Operator, r *request.Request) error {
	rows, cols := a.Dims()
	err := cmp.Or(g.check(r), e.CheckRanks(a, true), r.CheckStart(rows))
	if _, ok := a.(operator.Complex); ok {
		err = fmt.Errorf("%w: the matrix is complex, and General takes a real one", space.ErrInvalid)
	} else if rows != cols || rows < 0 {
		err = fmt.Errorf("%w: the matrix is %d×%d, and only a square one has eigenvalues", space.ErrInvalid, rows, cols)
	}
	if err := e.Ranks.Agree(err, space.ErrInvalid, space.ErrNotFinite); err != nil {
		return err
	}
	op := operator.New(e, a)
	if g.Near && g.Inverse == nil && e.Ranks.Size() > 1 {
		return fmt.Errorf("%w: across ranks Near needs Solve, since a factor of the whole matrix does not run there", space.ErrInvalid)
	} else if err := cmp.Or(r.Check(op.N), e.Take("a survey of the matrix", footprint.Vectors(rows, 4))); err != nil {
		return err
	} else if g.Near && g.Inverse == nil && op.Entries() == nil {
		return failure.Advise(errNoEntries, "or give Solve")
	}
	g.e, g.sigma, g.plan, g.Status = e, g.Shift, nil, Status{Arnoldi, "iterating"}
	g.v = &verdict.Unsymmetric{R: r, A: op, Given: op, Merit: r.Which.Merit}
	if g.Near {
		g.Current, g.v.Merit = ShiftInvert, func(z complex128) float64 { return -cmplx.Abs(z - complex(g.Shift, 0)) }
	}
	return nil
}

// survey finds the transpose and the norm.
func (g *General) survey() (err error) {
	if g.transposed, err = g.v.A.Transpose(); err == nil {
		err = g.measureNorm()
	}
	g.v.GivenNorm = g.v.Norm
	return err
}

func (g *General) check(r *request.Request) error {
	var fault string
	switch {
	case !space.Finite(g.Shift) || !g.Near && (g.Shift != 0 || g.Inverse != nil):
		fault = fmt.Sprintf("Shift is %v; it must be finite, and it and Solve need Near", g.Shift)
	case g.MaxBytes < 0:
		fault = fmt.Sprintf("MaxBytes is %d, want 0 or more", g.MaxBytes)
	case r.Which == request.BothEnds || g.Near && r.Which != request.LargestMagnitude:
		fault = "Which may be LargestMagnitude, or without Near also Largest or Smallest"
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", space.ErrInvalid, fault)
}

// measureNorm takes a few steps of the power method, on AᵀA if it can.
func (g *General) measureNorm() error {
	x, y := g.v.A.RandomProduct()
	length := g.e.Norm(x, nil)
	logs := make([]float64, 2)
	g.e.Sum(logs, len(x), 20, func(sum []float64, lo, hi, _ int) {
		for _, v := range x[lo:hi] {
			if _, power := math.Frexp(v); v != 0 {
				sum[0], sum[1] = sum[0]+float64(power), sum[1]+1
			}
		}
	})
	g.v.Norm, g.v.Typical = length/g.e.Norm(y, nil), math.Exp2(logs[0]/max(logs[1], 1))
	for step := 0; step < 4 && length > request.Tiny && space.Finite(length); step, x, y = step+1, y, x {
		g.e.Scale(backend.Single(x), 1/length)
		[2]*operator.Operator{cmp.Or(g.transposed, g.v.A), g.v.A}[step%2].Apply(backend.Single(y), backend.Single(x))
		length = g.e.Norm(y, nil)
		g.v.Norm = max(g.v.Norm, length)
	}
	return request.CheckFinite(g.v.Norm)
}

// balance changes to a similar matrix of a smaller norm.
func (g *General) balance() (err error) {
	v := g.v
	if v.Balance, err = balancing(g.e, v.A); err != nil {
		return err
	} else if err := g.e.Take("balancing the matrix", footprint.Vectors(v.A.N, 3)); err != nil {
		return err
	}
	inverse, work := make([]float64, v.A.N), space.NewPanel(v.A.N, 1)
	for i, d := range v.Balance {
		inverse[i] = 1 / d
	}
	between := func(left []float64, a *operator.Operator, right []float64) *operator.Operator {
		return a.Own(func(dst, x backend.Panel) error {
			for i := range x.Count {
				g.e.Copy(work, x.Vecs(i, i+1))
				g.e.Weigh(work.Vec(0), right)
				a.Apply(dst.Vecs(i, i+1), work)
				g.e.Weigh(dst.Vec(i), left)
			}
			return nil
		})
	}
	v.A, g.transposed = between(inverse, v.A, v.Balance), between(v.Balance, g.transposed, inverse)
	return g.measureNorm()
}

// attempt runs Arnoldi, and has it judged.
func (g *General) attempt() (_ *verdict.Report, filtered bool, err error) {
	v, r := g.v, g.v.R
	it, err := iteration.NewArnoldi(v.A, r)
	if err != nil {
		return nil, false, err
	}
	defer it.Close()
	if v.T = transform.Itself(v.A, g.transposed, r.Which); g.Near {
		held, err := g.invert()
		if err != nil {
			return nil, false, err
		}
		defer g.e.Memory.Drop(held)
	}
	for _, op := range []*operator.Operator{v.T.Forth, v.T.Back} {
		if op != nil {
			op.Meter = r.Meter
		}
	}
	done, goal := false, &scout{Leading: verdict.Leading{Unsymmetric: v}}
	// A dear product gains little from a filter, and a budget goes furthest without.
	first := iteration.Goal(goal)
	if n := v.A.N; g.Near || g.unfiltered || r.Frugal || n < leastFiltered || v.Given.Cost(1, false) > 200*float64(n) {
		first = goal.Leading
	}
	if err = it.Begin(v.T.Forth, it.Guess); err == nil {
		done, err = it.Run(first, r.K+2)
	}
	if filtered = goal.filter != nil && err == nil; filtered {
		wanted := it.Schur.Whole(r.K)
		goal.filter.Work = space.NewPanel(v.A.Rows, 1)
		v.T = v.T.Filter(*goal.filter, v.Norm, it.Schur.Values[wanted-1])
		if err = it.Begin(v.T.Forth, it.Gather(wanted)); err == nil {
			done, err = it.Run(goal.Leading, r.K+2)
		}
	}
	var report *verdict.Report
	if err == nil {
		report, err = v.Judge(it, done)
	}
	if errors.Is(err, supernodal.ErrSingular) {
		err = errRounding
	}
	return report, filtered, err
}

// invert sets the transformation of Near, and returns the bytes that it holds. A shift that is
// an eigenvalue moves a little.
func (g *General) invert() (held float64, err error) {
	v, r := g.v, g.v.R
	if g.Inverse != nil {
		v.T = transform.Inverted(v.A.Foreign(g.Inverse, nil), nil, g.sigma, g.Shift, v.Norm)
		return 0, g.checkInverse()
	}
	budget := supernodal.Budget{Account: g.e.Memory, Most: float64(g.MaxBytes)}
	if g.plan == nil {
		g.report(r.Meter, "ordering")
		each := v.Given.Entries().DoNonZero
		if v.Balance != nil {
			each = func(f func(i, j int, x float64)) {
				v.Given.Entries().DoNonZero(func(i, j int, x float64) { f(i, j, x*(v.Balance[j]/v.Balance[i])) })
			}
		}
		if g.plan, err = supernodal.Augment(r.Ctx, g.e, v.A.N, v.Given.Stored(), each, budget); err != nil {
			return 0, err
		}
		g.e.Memory.Keep(g.plan.Held())
	}
	for _, move := range []float64{0, 1e-6, 1e-4, 1e-2} {
		g.report(r.Meter, "factoring")
		g.sigma += move * math.Phi * cmp.Or(v.Norm+math.Abs(g.Shift), 1)
		f, err := g.plan.Indefinite(r.Ctx, g.e, g.sigma, budget)
		if errors.Is(err, supernodal.ErrSingular) {
			continue
		} else if err != nil {
			return 0, err
		}
		solver := f.Solver(g.e)
		solver.Slack = solveSlack(r)
		forth, back := v.A.Own(solver.Unsymmetric(false)), v.A.Own(solver.Unsymmetric(true))
		forth.Price, back.Price = f.SolveCost, f.SolveCost
		v.T, held = transform.Inverted(forth, back, g.sigma, g.Shift, v.Norm), f.Held()+footprint.Vectors(v.A.N, 4)
		g.e.Memory.Keep(held)
		return held, nil
	}
	return 0, errRounding
}

// checkInverse tests the caller's solve. That for another shift would give true eigenvalues, but
// not the nearest.
func (g *General) checkInverse() error {
	ax, b := g.v.A.RandomProduct()
	x := make([]float64, len(b))
	if g.v.T.Forth.Apply(backend.Single(x), backend.Single(b)); g.v.T.Forth.Err() != nil {
		return fmt.Errorf("solving with A − σI: %w", g.v.T.Forth.Err())
	}
	g.v.A.Apply(backend.Single(ax), backend.Single(x))
	g.e.Combine(ax, 1, x, -g.Shift)
	g.e.Combine(ax, 1, b, -1)
	size := (g.v.Norm+math.Abs(g.Shift))*g.e.Norm(x, nil) + g.e.Norm(b, nil)
	if miss := g.e.Norm(ax, nil) / size; !(miss <= max(g.v.R.Tol, 1e-6)) {
		return fmt.Errorf("%w: Solve leaves a relative residual of %.1e with A − Shift·I", space.ErrInvalid, miss)
	}
	return nil
}

// moveShift reports whether it has moved the shift of a factor: off an eigenvalue that drowns the
// others, or back towards the caller's if the first move was too far for them.
func (g *General) moveShift(report *verdict.Report) bool {
	if !g.Near || g.Inverse != nil {
		return false
	}
	nearest, reach := math.Inf(1), 0.0
	for i, x := range report.Values {
		nearest, reach = min(nearest, math.Hypot(x-g.sigma, report.Imag[i])), max(reach, math.Hypot(x-g.Shift, report.Imag[i]))
	}
	move := math.Abs(g.sigma - g.Shift)
	if nearest < 1e-3*reach && move < 1e-3*reach || move > reach/4 && reach > 1e-10*g.v.Norm {
		g.sigma = g.Shift + reach/100*math.Phi
		return true
	}
	// A defective eigenvalue drowns them from much further off, and any can spoil its own estimate.
	if (report.Fault == verdict.Residual || report.Fault == verdict.Inaccurate && nearest < 1e-8*g.v.Norm) && move < 1e-2*g.v.Norm {
		g.sigma = g.Shift + max(30*move, 1e-4*g.v.Norm, reach/100)*math.Phi
		return true
	}
	return false
}
