package iteration

import (
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// attainable is the estimated residual, relative to the norm, past which
// rounding leaves nothing to gain.
const attainable = 16 * request.Epsilon

// Lanczos is the thick-restart Lanczos method (Wu and Simon 2000), on a block of
// vectors where that is faster.
type Lanczos struct {
	f      *krylov
	plan   plan
	r      *request.Request
	which  request.Which // of the operator's values
	demand Demand
	traits transform.Traits

	memory *memory.Account
	paid   int // vectors of the basis that it holds

	pairs  []ritz        // of the last test, most wanted first
	round  int           // of locking
	turned backend.Panel // two vectors times i
	halved bool          // multiplying by i will give the other pairs
	least  float64       // smaller values need no more accuracy than this one does
}

// NewLanczos returns the iteration on t, for vectors that a can multiply.
func NewLanczos(t transform.Transformation, a *operator.Operator, m basis.Metric, r *request.Request, which request.Which, d Demand) (*Lanczos, error) {
	if r.Basis != 0 && r.Basis <= r.K && r.Basis < m.Dim {
		return nil, fmt.Errorf("%w: Basis is %d, want more than k = %d", space.ErrInvalid, r.Basis, r.K)
	}
	plan := newPlan(m.Dim, r.K, r.Basis)
	account, err := a.S.Hold("the Lanczos vectors", LanczosArrays(a, m, r)...)
	if err != nil {
		return nil, err
	}
	extra := footprint.Vectors(a.Cols, plan.blocked-plan.least+operator.MaxWidth) + footprint.Projected(a.Cols, plan.blocked, a.S.Size())
	if r.Narrow = r.Narrow || !a.S.Spare(account, extra-footprint.Projected(a.Cols, plan.least, a.S.Size())); r.Narrow {
		plan.vectors, plan.blocked = plan.least, plan.least
	}
	count := 3 // until the width is chosen
	if plan.vectors == plan.blocked {
		count = max(count, plan.vectors+1)
	}
	l := newLanczos(t, basis.New(a, m, 0, space.Stream(r.Seed)), space.Room(a.Cols, checksums), plan, r, which, d)
	l.memory, l.paid = account, plan.blocked
	l.f.reserve(count)
	return l, nil
}

// LanczosArrays returns the least memory of NewLanczos, with that of the verdict.
func LanczosArrays(a *operator.Operator, m basis.Metric, r *request.Request) []float64 {
	more := r.Held
	if r.Paired {
		more += 2
	}
	if m.B != nil {
		more += 5 // for products and solves with it
	}
	return append(footprint.Lanczos(a.Cols, r.K, newPlan(m.Dim, r.K, r.Basis).least, a.S.Size()), footprint.Vectors(a.Cols, more))
}

// adopt changes to a plan, and reports whether there was memory for its basis.
func (l *Lanczos) adopt(p plan) bool {
	if b := l.f.b; p.vectors > l.paid {
		// The old basis stays in the account, since it may not be collected soon.
		if l.memory == nil || !b.S.Spare(l.memory, footprint.Vectors(b.V.Len, p.vectors+1), footprint.Projected(b.V.Len, p.vectors, b.S.Size())) {
			l.plan.most = l.plan.vectors
			return false
		}
		l.paid = p.vectors
	}
	l.f.reserve(p.vectors + 1)
	l.plan = p
	return true
}

func newLanczos(t transform.Transformation, b *basis.Basis, sums backend.Panel, p plan, r *request.Request, which request.Which, d Demand) *Lanczos {
	l := &Lanczos{plan: p, r: r, which: which, demand: d, traits: t.Traits(), paid: p.vectors}
	l.f = &krylov{
		b: b, op: &transform.Stepper{T: t, Basis: b, Meter: r.Meter}, monitor: monitor{sums: sums, alarm: mostLoss},
		norm: request.Tiny, peak: request.Tiny, asymmetry: l.traits.Asymmetry, shortest: math.Inf(1),
	}
	l.f.monitor.aimAt(b, r.Tol)
	return l
}

// Close gives up the storage of l, and returns a lower bound on the operator's norm.
func (l *Lanczos) Close() (norm float64) {
	l.f.b.Close()
	l.memory.Close()
	return l.f.peak
}

// An outcome is the reason that converge stopped.
type outcome int

const (
	converged outcome = iota // the wanted pairs have
	dismissed                // the watch found nothing
	dominated                // some pairs must be deflated first
	exhausted                // the budget is
)

// Next implements Iteration.
func (l *Lanczos) Next(lead *Lead) (*Candidates, error) {
	if l.r.Paired {
		return l.nextPaired(lead)
	}
	return l.next(lead)
}

func (l *Lanczos) next(lead *Lead) (c *Candidates, err error) {
	f, end := l.f, dominated
	var watch Watch
	if lead == nil {
		err = start(f, &l.plan, l.r)
		if l.halved = l.r.Paired && f.width == 1 && l.plan.top < l.plan.n; l.halved {
			l.r.Wanted = (l.r.K + 1) / 2
		}
	} else {
		watch, err = lead.Watch, f.begin(1)
	}
	for err == nil && end == dominated {
		// A locked pair's residual reappears in later ones. With these goals, all
		// of them together stay within the tolerance.
		l.round++
		if end, err = l.converge(0.5/float64(l.round), watch); err == nil && end == dominated {
			watch, err = nil, l.deflate()
		}
	}
	if err != nil {
		return nil, err
	}
	c = &Candidates{
		Basis: f.b, Which: l.which, Tie: l.tie, Eigenvalue: f.op.T.Eigenvalue, Falling: l.traits.Falling,
		Stepper: f.op, Peak: f.peak, Norm: f.norm,
		Exhausted: end == exhausted, Dismissed: end == dismissed, Whole: f.size == f.b.Dim, Invariant: f.shortest <= l.tie(f.peak),
	}
	keep := slices.Clone(l.wanted())
	purifies := func(p ritz) bool { return !p.locked && l.traits.Purifies(p.value) }
	if c.Exhausted || l.traits.Purifies == nil || !slices.ContainsFunc(keep, purifies) {
		purifies = nil
	} else if l.r.Strict {
		purifies = everyPair
	}
	for _, p := range l.pairs[len(keep):] {
		if l.isDeflated(p) {
			keep = append(keep, p)
		} else {
			c.Others = append(c.Others, p.value)
		}
	}
	err = f.lock(keep, purifies, l.r.Strict)
	c.Values, c.Spare = valuesOf(keep, true), f.locked
	return c, err
}

// converge extends and restarts the decomposition until the residuals of the
// wanted pairs, each divided by its tolerance, have a norm of at most goal. A
// watch, if there is one, must also have found something or ended.
func (l *Lanczos) converge(goal float64, watch Watch) (_ outcome, err error) {
	f, r, pace := l.f, l.r, newPace(l.r.Used)
	for {
		if f.size < f.b.Dim && (f.size < r.K || !r.Spent()) {
			if err := f.extend(); err != nil {
				return 0, err
			} else if l.halved {
				l.shedPartners()
			}
		}
		full, spent := f.size+f.width > l.plan.limit, r.Spent() && f.size >= r.K
		early := f.size < r.Wanted && !l.traits.Deflates
		if !full && !spent && (early || !l.plan.testIsDue(pace, f.size-f.locked, r.Used)) {
			continue
		}

		if l.pairs, err = f.ritzPairs(); err != nil {
			return 0, err
		}
		request.Sort(l.which, l.pairs, func(p ritz) float64 { return p.value }, l.tie)
		if l.halved {
			r.Wanted = l.enoughWithPartners()
		}
		left := l.distance(goal)
		if left <= 0 {
			if count, _ := l.demand(valuesOf(l.pairs, true), f.peak, f.size == f.b.Dim); count > r.Wanted {
				r.Wanted, watch = count, nil
				left = l.distance(goal)
			}
		}
		switch {
		case !spent && l.dominant(left <= 0) != nil:
			return dominated, nil
		case watch != nil && f.size < f.b.Dim && !watch.Found(valuesOf(l.pairs, false)):
			if left = watch.Distance(valuesOf(l.pairs, false), f.logLengths); left <= 0 || spent {
				// A copy of the last pair, not yet converged, may have passed it.
				l.pairs = slices.DeleteFunc(l.pairs, func(p ritz) bool { return !p.locked })
			}
			if left <= 0 {
				return dismissed, nil
			}
		case left <= 0:
			return converged, nil
		}
		pace.note(r.Used, left)
		if r.ToCome = pace.toCome; !spent && r.Review != nil && r.Used >= r.Due {
			r.Review()
		}
		if r.Spent() && f.size >= r.K {
			return exhausted, nil
		}
		if full {
			if err := l.makeRoom(watch, pace); err != nil {
				return 0, err
			}
		}
	}
}

// distance counts the converged pairs, and returns the logarithm of the factor
// by which the residuals miss the goal of converge.
func (l *Lanczos) distance(goal float64) float64 {
	var square, loosest float64
	l.r.Converged = 0
	tightest := math.Inf(1)
	for _, p := range l.wanted() {
		tolerance := l.tolerance(p.value)
		if l.isConverged(p) {
			l.r.Converged++
		}
		if !p.locked {
			tightest, loosest = min(tightest, tolerance), max(loosest, tolerance)
		}
		if floor := attainable * l.f.norm; p.residual > floor {
			square += math.Pow(p.residual/max(goal*tolerance, floor), 2)
		}
	}
	if l.f.size < l.r.Wanted {
		return math.Inf(1)
	}
	if l.traits.Deflates {
		loosest = tightest
	}
	if loosest > 0 {
		l.f.monitor.aimAt(l.f.b, loosest/l.f.norm)
	}
	return math.Log(square) / 2
}

func (l *Lanczos) isConverged(p ritz) bool {
	return p.residual <= max(l.tolerance(p.value), attainable*l.f.norm)
}

// tolerance returns the residual that is small enough for a Ritz value.
func (l *Lanczos) tolerance(theta float64) float64 {
	return l.f.op.T.Tolerance(math.Copysign(max(math.Abs(theta), l.least), theta), l.f.peak)
}

// noise returns the error of a product with a vector that is not locked.
func (l *Lanczos) noise() float64 {
	if l.traits.Noise != nil {
		return l.f.norm * l.traits.Noise(l.f.norm)
	}
	return l.f.norm * request.Rounding
}

func (l *Lanczos) tie(theta float64) float64 { return max(l.tolerance(theta), l.noise()) }

// wanted returns the pairs that belong in the result, as far as there are any.
func (l *Lanczos) wanted() []ritz { return l.pairs[:min(l.r.Wanted, len(l.pairs))] }
