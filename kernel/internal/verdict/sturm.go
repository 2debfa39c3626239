package verdict

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A recurrence holds the coefficients of the Lanczos polynomials pⱼ, for which
// the j-th Lanczos vector is pⱼ(A) times the start.
//
// That vector has length 1. So if the start has component γ along an
// eigenvector of λ, then |γ·pⱼ(λ)| ≤ 1. Beyond its roots |pⱼ| only grows, so a
// large |pⱼ(x)| there rules out every eigenvalue past x whose γ is not
// improbably small (van Dorsselaer, Hochstenbach and van der Vorst 2000). The
// argument does not need the vectors to stay orthogonal.
type recurrence struct {
	alpha, beta []float64
	enough      float64 // the size of pⱼ(x) that counts as proof
}

// A sturm is the Sturm sequence of the polynomials at one point x, which tells of
// the eigenvalues past it, towards one end of the spectrum.
type sturm struct {
	x, sign     float64
	p, previous float64 // |pⱼ(x)| and |pⱼ₋₁(x)|
	j           int
	crossed     bool // a root lies past x, and so does an eigenvalue
	clear       bool // no eigenvalue lies past x
}

func newSturm(x float64, end int) sturm {
	return sturm{x: x, sign: float64(2*end - 1), p: 1, clear: math.IsInf(x, 2*end-1)}
}

// advance takes in the steps of r that w has not seen, until it has crossed or is clear.
func (w *sturm) advance(r recurrence) {
	for ; w.j < len(r.alpha) && !w.crossed && !w.clear; w.j++ {
		next := w.sign * (w.x - r.alpha[w.j]) * w.p
		if w.j > 0 {
			next -= r.beta[w.j-1] * w.previous
		}
		w.previous, w.p = w.p, next/r.beta[w.j]
		w.crossed, w.clear = !(next > 0), w.p >= r.enough
	}
}

// tightest moves x, which is clear towards the given end, as far towards inner
// as stays clear.
func (r recurrence) tightest(x, inner float64, end int) float64 {
	for range 50 {
		w := newSturm((x+inner)/2, end)
		if w.advance(r); w.clear {
			x = w.x
		} else {
			inner = w.x
		}
	}
	return x
}

// A watch is a sturm for a restarted decomposition. The roots of its polynomial are
// the current Ritz values and all that were discarded, and its leading coefficient
// is one over the product of the lengths. It is an iteration.Watch.
type watch struct {
	unwanted  request.Interval
	enough    float64    // the logarithm of recurrence.enough
	discarded [2]float64 // Σ log|x − θ| at either end
	found     bool
}

func (w *watch) Found(values []float64) bool {
	w.found = w.found || slices.ContainsFunc(values, func(x float64) bool { return !w.unwanted.Holds(x) })
	return w.found
}

func (w *watch) Discard(values []float64) { w.discarded = w.logProducts(values) }

// Distance is the logarithm of the factor that the polynomial must still grow by,
// at the end where it is smaller.
func (w *watch) Distance(values []float64, logLengths float64) float64 {
	sums := w.logProducts(values)
	return w.enough - min(sums[0], sums[1]) + logLengths
}

func (w *watch) logProducts(values []float64) [2]float64 {
	sums := w.discarded
	for end, x := range w.unwanted {
		for _, theta := range values {
			sums[end] += math.Log(math.Abs(x - theta))
		}
	}
	return sums
}
