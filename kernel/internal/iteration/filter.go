package iteration

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

const (
	// A lower degree saves too little, and a higher one lets the rounding errors
	// of a product of factors grow.
	leastDegree, mostDegree = 5, 15
	// leastEfficiency is the share of A's rate of convergence that a filter must
	// keep. Until one does, the Ritz values are too rough to place it.
	leastEfficiency = 0.9
	// mostGain bounds a filter's values, so that the largest does not drown
	// the others.
	mostGain = 100
)

// chooseFilter returns a filter that should save more than the restart that it
// takes, or nil. The basis is full, and about so many products are still to come.
func (l *Lanczos) chooseFilter(toCome float64) *transform.Filtered {
	f, plan, plain := l.f, &l.plan, l.traits.Plain
	// A basis that can still grow much is the better cure.
	if plain == nil || l.r.Frugal || f.locked > 0 || plan.most > 4*plan.top || plan.n <= mostGrown || plan.top < l.r.Wanted+2*leastSpare {
		return nil
	}
	values, want := valuesOf(l.pairs, true), l.r.Wanted
	count, open := l.demand(values, f.peak, false)
	if open {
		return nil
	}
	// By interlacing, all wanted eigenvalues lie outside these Ritz values.
	damped := l.which.Unwanted(values[:want+(f.size-want)/3], l.tie)
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range l.pairs {
		if p.extreme {
			low, high = min(low, p.value-p.residual), max(high, p.value+p.residual)
		}
	}
	for end, x := range [2]float64{low, high} {
		if math.IsInf(damped[end], 0) {
			damped[end] = x
		}
	}
	low, high = damped[request.Lower]/2, damped[request.Upper]/2
	p := transform.Chebyshev{A: plain.A, Center: low + high, Half: high - low}
	// angle is the growth of the polynomial at a pair, for each degree.
	angle := func(r ritz) float64 { return math.Acosh(max(1, (math.Abs(r.value-p.Center)+r.residual)/p.Half)) }
	var steepest float64
	for _, r := range l.wanted() {
		steepest = max(steepest, angle(r))
	}

	n, product, last := float64(plan.n), plain.Cost(1, false), angle(l.pairs[want-1])
	best := plan.stepWork * (toCome - float64(l.r.Used))
	for d := float64(leastDegree); d <= mostDegree && math.Cosh(d*steepest) <= mostGain; d += 2 {
		efficiency := math.Sqrt(math.Tanh(d*last/2) / (d * last / 2))
		if work := toCome * (product + n*(transform.FactorCost+stepCost/d)) / efficiency; work < best && efficiency > leastEfficiency {
			p.Degree, best = int(d), work
		}
	}
	if p.Degree == 0 {
		return nil
	}
	l.r.Wanted = count
	return &transform.Filtered{Chebyshev: p, Plain: plain, Norm: f.peak}
}

// runFilter converges the wanted pairs of t in the room of the basis, and locks
// them. The decomposition begins again from those that A itself finds wanting.
func (l *Lanczos) runFilter(t *transform.Filtered) error {
	f, b, r := l.f, l.f.b, l.r
	sum := make([]float64, f.size)
	for _, p := range l.wanted() {
		floats.Add(sum, p.coef)
	}
	b.S.Mix(b.V.Vecs(0, 1), b.V.Vecs(0, f.size), sum)

	t.Work, l.traits.Plain = b.V.Vecs(b.V.Count-1, b.V.Count), nil
	size, reserve, slack := min(l.plan.top, b.V.Count-2), r.Wanted+2*mostDegree, b.Slack
	z := newLanczos(t, b, f.monitor.sums, plan{n: b.Dim, vectors: size, most: size, top: size, limit: size, stepWork: t.A.Cost(1, false)}, r, l.which, l.demand)
	z.demand = func([]float64, float64, bool) (int, bool) { return r.Wanted, false }
	z.halved = l.halved
	r.Budget -= reserve
	z.f.reserve(0)
	err := z.f.begin(1)
	if err == nil { // even if the budget runs out, since the pairs are measured below
		_, err = z.converge(0.5, nil)
	}
	if r.Budget, b.Slack = r.Budget+reserve, slack; err != nil {
		return err
	}
	z.f.compress(z.wanted())

	f.size, f.locked = z.f.size, 0
	sum = make([]float64, f.size)
	var good []ritz
	for i := range f.size {
		if err := b.S.Halted(); err != nil {
			return err
		}
		t.A.Apply(t.Work, b.V.Vecs(i, i+1))
		value := transform.Rayleigh(b.S, t.Work.Vec(0), b.V.Vec(i), b.V.Vec(i))
		if f.sawNorm(math.Abs(value)); b.S.Norm(t.Work.Vec(0), nil) > max(l.tolerance(value)/2, l.noise()) {
			sum[i] = 1
			continue
		}
		p := ritz{value: value, coef: make([]float64, f.size), slot: i, locked: true}
		p.coef[i], good = 1, append(good, p)
	}
	if len(good) == f.size {
		f.compress(good)
		return f.beginAtRandom(1)
	}
	f.compress(append(good, ritz{coef: sum}))
	return f.begin(1)
}
