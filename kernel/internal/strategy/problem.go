package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/multilevel"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

var errNoEntries = fmt.Errorf("%w: shift-invert needs the entries of the matrices, as from a kernel.Sparse", space.ErrInvalid)

// A Problem is a pencil with what is dear to learn of it: its scaling, ordering and
// factors. Each is made when it is first needed, and kept for the next request.
type Problem struct {
	*transform.Pencil
	// Once says that no further request will come.
	Once bool
	// Paired says that the matrices are those of operator.Complex.
	Paired bool

	e    *space.Space
	user *Solver // whose request is under way

	ledger

	mass mass
	// matrices holds sign·A and B, or is nil if either hides its entries. Shifts are
	// those of this orientation. Across ranks it has only this one's rows.
	matrices *supernodal.Pencil
	sign     float64
	surveyed *survey

	levels   []int32 // of a breadth-first search
	depth    float64 // their number
	ordering *order.MinDegree
	plan     *supernodal.Plan   // of the whole factor
	factor   *supernodal.Factor // of the plan
	shift    float64            // of the factor

	multilevel *multilevel.Preconditioner
	below      float64 // its shift

	swapped *Problem // for buckling
}

// NewProblem returns the problem of p.
func NewProblem(p *transform.Pencil) *Problem { return &Problem{Pencil: p, e: p.A.S, sign: 1} }

// orient turns the matrices so that the wanted end is their foot.
func (p *Problem) orient(sign float64) {
	if sign != p.sign && p.matrices != nil {
		floats.Scale(-1, p.matrices.A)
		p.surveyed, p.factor, p.multilevel = nil, nil, nil
	}
	p.sign = sign
}

// foot returns the values of 1/(λ − σ) that belong to that end, for a σ beyond it.
func (p *Problem) foot() request.Which {
	if p.sign < 0 {
		return request.Smallest
	}
	return request.Largest
}

// read sets the matrices, if the operators show their entries.
func (p *Problem) read() (err error) {
	if p.matrices == nil && p.across() {
		return p.readOwnRows()
	} else if p.matrices != nil || p.A.Entries() == nil || p.B != nil && p.B.Entries() == nil {
		return nil
	}
	defer p.record()
	m, err := p.readEntries(p.A)
	if err != nil {
		return err
	}
	if p.sign < 0 {
		floats.Scale(-1, m.A)
	}
	if p.B != nil {
		if m, err = m.Join(p.e, p.mass.matrix, p.kept); err != nil {
			return err
		}
	}
	p.matrices = m
	return p.user.job.R.Ctx.Err()
}

func (p *Problem) readEntries(a *operator.Operator) (*supernodal.Pencil, error) {
	m, err := supernodal.Read(p.e, a.Entries(), p.user.job.R.Tol, p.kept)
	if errors.Is(err, request.ErrNotSymmetric) {
		const single = 1e-6
		if _, still := supernodal.Read(p.e, a.Entries(), single, p.kept); still == nil {
			err = failure.Advise(err, fmt.Sprintf("that looks like rounding, which a Tol of %v accepts", single))
		}
	}
	return m, err
}

func (p *Problem) survey() *survey {
	if p.surveyed == nil {
		p.surveyed = newSurvey(p.e.Ranks, p.matrices, p.Metric)
	}
	return p.surveyed
}

// scaling returns that of the matrices at a shift.
func (p *Problem) scaling(sigma float64) operator.Scaling {
	diagonal := make([]float64, p.A.Rows)
	for i := range diagonal {
		centre, _ := p.matrices.Disc(int32(i), sigma)
		diagonal[i] = cmp.Or(centre, p.survey().row)
	}
	return operator.NewScaling(diagonal)
}

// startOrdering takes the memory of an ordering.
func (p *Problem) startOrdering() error {
	p.user.stage("ordering")
	p.record()
	return p.kept.Take("the ordering", order.Arrays(p.matrices.Graph)...)
}

// eliminate takes the ordering up to a degree, unless it is past that. It
// returns all rows, starting with the count that are eliminated.
func (p *Problem) eliminate(degree int) (perm []int32, count int, err error) {
	if p.ordering == nil {
		if err := p.startOrdering(); err != nil {
			return nil, 0, err
		}
		p.ordering = order.NewMinDegree(p.matrices.Graph)
	}
	_, err = p.ordering.Run(p.user.job.R.Ctx, order.UpTo(degree))
	perm, count = p.ordering.Order()
	return perm, count, err
}

// complete plans the whole factor, unless it takes too much memory or more than
// the flops. After a method that stalled, it may also cost only so many times as
// much as that, since the iteration may be near its end.
func (p *Problem) complete(flops float64) (err error) {
	if err = p.read(); err != nil || p.plan != nil {
		return err
	} else if p.matrices == nil {
		return errNoEntries
	}
	r := p.user.job.R
	if r.Used > 0 && !p.survey().stiff {
		flops = min(flops, max(patience*patience*float64(r.Used)*p.user.model().lanczosStep(), negligible)/flopCost)
	}
	if _, _, err := p.eliminate(0); err != nil {
		return err
	}
	budget, started := p.budget(), p.ordering
	p.ordering, p.levels = nil, nil
	budget.Released = p.record
	p.plan, err = supernodal.Complete(r.Ctx, p.e, p.matrices, started, budget, p.user.model().use(flops))
	return err
}

// definite sets the factor without pivoting, or returns supernodal.ErrNotDefinite.
func (p *Problem) definite(sigma float64) error {
	if p.factor != nil && p.shift == sigma && p.factor.Negative == 0 {
		return nil
	}
	p.user.stage("factoring")
	f, err := p.plan.Definite(p.user.job.R.Ctx, p.e, sigma, p.factor, p.budget())
	if p.factor, p.shift = f, sigma; err != nil {
		p.shift, f.Negative = math.NaN(), -1 // only its storage is of use
	}
	return err
}

// indefinite sets the factor at any shift.
func (p *Problem) indefinite(sigma float64) (err error) {
	if p.factor == nil || p.shift != sigma {
		p.factor, p.shift = nil, sigma
		p.user.stage("factoring")
		p.factor, err = p.plan.Indefinite(p.user.job.R.Ctx, p.e, sigma, p.budget())
	}
	return err
}

// solver returns the inverse that f holds.
func (p *Problem) solver(f *supernodal.Factor) *operator.Operator {
	s := f.Solver(p.e)
	return p.A.Own(func(dst, b backend.Panel) error {
		if f.Lent() {
			p.user.stage("factoring")
			if err := f.Restore(p.user.job.R.Ctx, p.e, p.budget()); err != nil {
				return err
			}
		}
		s.Slack = solveSlack(p.user.job.R)
		return s.Solve(dst.Columns(), b.Columns())
	})
}

// solveSlack returns the backward error that an iteration can bear in its solves.
func solveSlack(r *request.Request) float64 {
	if r.Strict {
		return 0
	}
	return min(r.Tol, space.DefaultTol) / 20
}

// holdBlocks takes the memory for shift-invert on blocks, or returns nil if it must take
// one vector at a time.
func (p *Problem) holdBlocks() *memory.Account {
	if r := p.user.job.R; r.Strict || r.Narrow || p.Dim < p.A.N {
		return nil
	}
	block, stage := footprint.Vectors(p.A.N, operator.MaxWidth), p.e.Memory.Open()
	arrays := []float64{p.factor.BlockBytes(), block, block, block}
	if p.e.Memory.Check("", append(arrays, p.budget().Aside)...) != nil || !stage.Spare(arrays...) {
		stage.Close()
		return nil
	}
	return stage
}

// inertia counts from sigma, where the matrices have so many negative eigenvalues.
// A count takes the storage of the factor, unless a later request may want that and there
// is room for a second.
func (p *Problem) inertia(sigma float64, negative int, center float64) *verdict.Inertia {
	in := &verdict.Inertia{Sigma: p.sign * sigma, Center: center, Which: p.foot(), Sides: [2]int{negative, p.A.N - negative}}
	if p.sign < 0 {
		slices.Reverse(in.Sides[:])
	}
	in.Between = func(tau float64) (int, error) {
		p.user.stage("counting")
		defer p.user.stage("iterating")
		count, err := p.count(p.sign * tau)
		if errors.Is(err, supernodal.ErrSingular) {
			return -1, nil
		} else if errors.Is(err, supernodal.ErrTooLarge) || errors.Is(err, space.ErrNotFinite) {
			return 0, verdict.ErrNoCount
		}
		return max(count-negative, negative-count), err
	}
	return in
}

// count returns the number of negative eigenvalues of the matrices at a shift.
func (p *Problem) count(tau float64) (int, error) {
	ctx, budget := p.user.job.R.Ctx, p.budget()
	if budget.Aside = 0; !p.Once || p.factor == nil {
		beside := budget
		if beside.Most > 0 {
			beside.Most = max(beside.Most-p.plan.Bytes()+p.plan.Held(), 1)
		}
		if count, err := p.plan.Count(ctx, p.e, tau, nil, beside); p.factor == nil || !errors.Is(err, supernodal.ErrTooLarge) {
			return count, err
		}
	}
	return p.plan.Count(ctx, p.e, tau, p.factor, budget)
}

// noShift returns the error for matrices that no shift makes definite.
func (p *Problem) noShift() error {
	if p.Dim < p.A.N {
		return fmt.Errorf("%w: it is singular, and this end of the spectrum is infinite; ask for the other end, or for the eigenvalues near a shift", request.ErrNotDefinite)
	}
	return fmt.Errorf("%w to working precision: no shift lies below the spectrum", request.ErrNotDefinite)
}

// preconditioner returns that of package multilevel, and its shift. If even the
// factor of the fringe is too large, no row is eliminated. If the fringe is all
// there is, it sets the plan.
func (p *Problem) preconditioner() (_ *operator.Operator, sigma float64, err error) {
	apply := p.A.Own(func(dst, r backend.Panel) error { p.multilevel.Apply(dst, r); return nil })
	if p.multilevel != nil {
		return apply, p.below, nil
	}
	ctx, degree := p.user.job.R.Ctx, multilevel.FringeDegree
	if n := float64(p.A.N); flopCost*n*n*n/3 < negligible {
		degree = p.A.N
	}
	p.plan, p.factor = nil, nil
	perm, count, err := p.eliminate(degree)
	if err != nil {
		return nil, 0, err
	}
	p.ordering, p.levels = nil, nil
	plan, err := supernodal.NewPlan(ctx, p.matrices, perm, count, p.budget())
	if errors.Is(err, supernodal.ErrTooLarge) {
		plan, err = supernodal.NewPlan(ctx, p.matrices, perm, 0, supernodal.Budget{Account: p.e.Memory})
	} else if count == p.A.N {
		p.plan = plan
	}
	if err != nil {
		return nil, 0, err
	}
	p.user.stage("factoring")
	p.record()
	stage := p.e.Memory.Open()
	defer stage.Close()
	var f *supernodal.Factor
	for _, p.below = range p.survey().shifts {
		if f, err = plan.Definite(ctx, p.e, p.below, f, supernodal.Budget{Account: p.e.Memory}); err == nil {
			stage.Set(plan.Held() + f.Held())
			p.multilevel, err = multilevel.New(ctx, p.e, p.matrices, p.below, f)
		}
		if !errors.Is(err, supernodal.ErrNotDefinite) {
			return apply, p.below, err
		}
	}
	return nil, 0, p.noShift()
}
