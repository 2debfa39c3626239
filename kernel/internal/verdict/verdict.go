// Package verdict judges the candidates of any iteration by one rule. It measures
// each pair, bounds the error of each value, and shows that no wanted value is
// missing: by inertia where there is a factor, and otherwise by a search.
package verdict

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A Gauge measures candidates against the caller's problem.
type Gauge interface {
	// measure sets the value, residual, radius and blur of each pair.
	measure(v *Verdict, c *iteration.Candidates, pairs []pair) error
	// terms estimates |v|ᵀ|A||v|, the size of the terms that add up to a value.
	terms(c *iteration.Candidates, p *pair) float64
	// vectors sets those of the slots, and the left ones of singular triplets.
	vectors(c *iteration.Candidates, slots []int, r *Report)
}

// A Search looks for an eigenvalue that should be among the wanted pairs. It
// returns a lead to one, or nil if it shows that there is none.
type Search interface {
	search(v *Verdict, c *iteration.Candidates, wanted []*pair) (*iteration.Lead, error)
}

// errUnfinished says that a search could show neither.
var errUnfinished = errors.New("the search did not finish")

// A pair is a candidate with its measurements.
type pair struct {
	slot            int
	wanted          bool
	value, residual float64
	drowned         bool    // the sign of theta, and so its rank, is lost in rounding
	met             bool    // the residual meets Tol
	exact           bool    // it comes from products in twice the precision
	theta           float64 // the value that the iteration sorts by
	radius          float64 // within which an eigenvalue lies
	bound           float64 // within which the eigenvalue of the same rank lies
	blur            float64 // by which rounding in a product or a factor may move it
	terms           float64 // from the Gauge, or 0 until it is needed

	// If coupling is not nil, it holds the parts of the residual along each of the
	// candidates, and apart is the radius that the rest of it gives.
	coupling []float64
	apart    float64
}

// narrow lowers the radius by the coupling, which moves a value little if it is with
// values that are far off.
func (p *pair) narrow(pairs []pair) {
	radius := p.apart
	for i, part := range p.coupling {
		if part = math.Abs(part); part > 0 {
			radius += part * min(1, part/math.Abs(pairs[i].value-p.value))
		}
	}
	if p.coupling != nil {
		p.radius = min(p.radius, radius)
	}
}

// A Verdict judges the candidates for one request.
type Verdict struct {
	R       *request.Request
	Gauge   Gauge
	Search  Search
	Inertia *Inertia // or nil

	c       *iteration.Candidates
	largest float64 // magnitude among the wanted values
	gap     float64
	missed  bool // a count has found more eigenvalues than there are pairs, or probably would
}

// Judge returns a report on the candidates, or else a lead for their iteration.
func (v *Verdict) Judge(c *iteration.Candidates) (*Report, *iteration.Lead, error) {
	pairs, wanted := make([]pair, len(c.Values)), make([]*pair, len(c.Values))
	for i, theta := range c.Values {
		pairs[i], wanted[i] = pair{slot: i, theta: theta, value: c.Eigenvalue(theta)}, &pairs[i]
	}
	byTheta := func(p *pair) float64 { return p.theta }
	request.Sort(c.Which, wanted, byTheta, c.Tie)
	v.c, v.largest, v.gap = c, 0, math.NaN()
	for _, p := range wanted[:min(v.R.Wanted, len(wanted))] {
		v.largest = max(v.largest, math.Abs(p.value))
	}
	if err := v.Gauge.measure(v, c, pairs); err != nil {
		return nil, nil, err
	}
	for _, p := range wanted {
		p.narrow(pairs)
	}
	slices.SortStableFunc(wanted, func(a, b *pair) int { return cmp.Compare(a.value, b.value) })
	rank(c, slices.DeleteFunc(slices.Clone(wanted), func(p *pair) bool { return p.drowned }))
	bound(wanted)
	request.Sort(c.Which, wanted, byTheta, c.Tie)
	wanted = wanted[:min(v.R.Wanted, len(wanted))]
	for _, p := range wanted {
		p.wanted = true
	}

	r := v.report(wanted)
	if !r.Sound() {
		return v.finish(r, wanted), nil, nil
	}
	complete, lead, err := v.prove(c, pairs, wanted)
	switch {
	case lead != nil && !v.R.Spent():
		return nil, lead, nil
	case lead != nil || errors.Is(err, errUnfinished):
		if r.Fault = Incomplete; v.R.Spent() {
			r.Fault = Exhausted
		}
	case err != nil:
		return nil, nil, err
	default:
		r = v.report(wanted) // the proof may have widened the bounds
		r.Complete = complete
	}
	return v.finish(r, wanted), nil, nil
}

// rank deals the thetas out anew, so that pairs which measuring has moved past each
// other come in order. sorted holds the pairs by rising value.
func rank(c *iteration.Candidates, sorted []*pair) {
	thetas, rising := thetasOf(sorted), math.Inf(1)
	if slices.Sort(thetas); c.Falling {
		slices.Reverse(thetas)
		rising = math.Inf(-1)
	}
	slices.SortStableFunc(thetas, func(a, b float64) int { return cmp.Compare(c.Eigenvalue(a), c.Eigenvalue(b)) })
	for i, p := range sorted {
		if p.theta = thetas[i]; i > 0 && math.Abs(p.theta-sorted[i-1].theta) <= request.Rounding*math.Abs(p.theta)+request.Tiny {
			p.theta = math.Nextafter(sorted[i-1].theta, rising)
		}
	}
}

// bound sets the bounds of pairs by rising value. Intervals that overlap may hold
// the same eigenvalue, but as many distinct ones as there are vectors lie within
// the norm of all their residuals (Kahan 1967).
func bound(sorted []*pair) {
	type cluster struct {
		first             int
		low, high, radius float64
	}
	var clusters []cluster
	for i, p := range sorted {
		next := cluster{i, p.value, p.value, p.radius}
		for ; len(clusters) > 0; clusters = clusters[:len(clusters)-1] {
			last := clusters[len(clusters)-1]
			if last.high+last.radius < next.low-next.radius {
				break
			}
			next = cluster{last.first, last.low, next.high, math.Hypot(last.radius, next.radius)}
		}
		clusters = append(clusters, next)
	}
	for _, group := range slices.Backward(clusters) {
		for _, p := range sorted[group.first:] {
			p.bound = group.radius
		}
		sorted = sorted[:group.first]
	}
}

// zero is the share of its terms below which a value is 0 to rounding.
const zero = 32 * request.Epsilon

// allows reports whether an error is small enough for the value of p. That takes
// three digits of its own, unless it is far smaller than the terms that add up to
// it, as an eigenvalue of 0 is. Huge rows that its vector avoids excuse nothing.
func (v *Verdict) allows(p *pair, err float64) bool {
	digits := 10 * v.R.Digits()
	if own := err <= digits*math.Abs(p.value)+request.Tiny; own || v.c.Exhausted {
		return own
	}
	terms, least := v.terms(p), zero
	if p.exact { // which tells a value at the level of rounding from a true 0
		least *= request.Digits
	} else if v.R.Tol > space.DefaultTol && err <= v.R.Tol*terms {
		return true
	}
	if math.Abs(p.value) > least*terms {
		terms = min(terms, v.largest)
	}
	return err <= digits*request.Negligible*terms
}

func (v *Verdict) terms(p *pair) float64 {
	if p.terms == 0 {
		p.terms = v.Gauge.terms(v.c, p)
	}
	return p.terms
}

// tie returns the distance within which the iteration cannot rank p's value.
func (v *Verdict) tie(p *pair) float64 {
	at, tie := v.c.Eigenvalue, v.c.Tie(p.theta)
	return max(math.Abs(at(p.theta+tie)-p.value), math.Abs(at(p.theta-tie)-p.value))
}

// prove shows that no wanted value is missing, or returns a lead to one. A count
// is dear, so after one that fails, searches find all that they can first.
func (v *Verdict) prove(c *iteration.Candidates, pairs []pair, wanted []*pair) (Completeness, *iteration.Lead, error) {
	// A value that is repeated often has more copies than an iteration finds.
	for i := 1; i < len(wanted); i++ {
		v.missed = v.missed || !c.Whole && math.Abs(wanted[i].theta-wanted[i-1].theta) <= space.DefaultTol*math.Abs(wanted[i].theta)
	}
	if v.Inertia != nil && (!v.missed || v.Inertia.Slice != nil) {
		ok, err := v.Inertia.confirm(v, pairs, wanted, false)
		if ok || err != nil && !errors.Is(err, ErrNoCount) {
			return Counted, nil, err
		}
		v.missed = true
	}
	open := v.gapIsOpen(wanted[min(v.R.K, len(wanted))-1].theta, c.Peak)
	switch {
	case c.Whole || c.Dismissed && !open:
	case v.R.SkipSearch && !c.Invariant && !open:
		return Unchecked, nil, nil
	default:
		if lead, err := v.Search.search(v, c, wanted); lead != nil || err != nil {
			return Unchecked, lead, err
		}
	}
	if v.Inertia != nil {
		ok, err := v.Inertia.confirm(v, pairs, wanted, true)
		if !ok && err == nil {
			err = errUnfinished
		}
		if !errors.Is(err, ErrNoCount) {
			return Counted, nil, err
		}
	}
	v.allowForTies(wanted)
	return Searched, nil, nil
}

// allowForTies widens the bounds of the last values, since a search leaves out an
// eigenvalue that ties with them. The whole spectrum may show that none does.
func (v *Verdict) allowForTies(wanted []*pair) {
	c := v.c
	unwanted := func(ties float64) request.Interval {
		return c.Which.Unwanted(thetasOf(wanted), func(theta float64) float64 { return ties * c.Tie(theta) })
	}
	near, far := unwanted(4), unwanted(-4)
	if c.Whole && !slices.ContainsFunc(c.Others, func(theta float64) bool { return !far.Holds(theta) }) {
		return
	}
	for _, p := range wanted {
		if near.Holds(p.theta) {
			p.bound += v.tie(p)
		}
	}
}

func thetasOf(pairs []*pair) []float64 {
	thetas := make([]float64, len(pairs))
	for i, p := range pairs {
		thetas[i] = p.theta
	}
	return thetas
}

// gapIsOpen reports whether MinGap's question still needs an answer, given the
// k-th value.
func (v *Verdict) gapIsOpen(last, norm float64) bool {
	r := v.R
	return r.MinGap > 0 && r.Wanted == r.K && math.Abs(last) > r.Tol*norm
}

// Demand is an iteration.Demand. MinGap calls for one more pair if a Ritz value
// shows that no bound can settle it: by interlacing, an eigenvalue lies at least
// as far out.
func (v *Verdict) Demand(values []float64, norm float64, whole bool) (count int, open bool) {
	k := v.R.K
	if len(values) < k || !v.gapIsOpen(values[k-1], norm) {
		return v.R.Wanted, false
	}
	if slices.ContainsFunc(values[k:], func(x float64) bool { return whole || 1-x/values[k-1] <= v.R.MinGap }) {
		return k + 1, false
	}
	return k, true
}
