package verdict

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Leading is the iteration.Goal of converging the K most wanted Schur vectors.
type Leading struct{ *Unsymmetric }

// Merits implements iteration.Goal.
func (g Leading) Merits(values []complex128) []float64 { return g.T.Which.Merits(values) }

// Judge implements iteration.Goal.
func (g Leading) Judge(a *iteration.Arnoldi) (wanted int, left float64) {
	wanted = a.Schur.Whole(g.R.K)
	g.R.Converged, left = g.distance(a, wanted)
	return wanted, left
}

// distance judges the first Schur vectors. An eigenvector mixes them, so all get the least tolerance.
func (u *Unsymmetric) distance(a *iteration.Arnoldi, count int) (converged int, left float64) {
	tol := math.Inf(1)
	for _, theta := range a.Schur.Values[:count] {
		if own := u.T.Tolerance(theta, u.tolerance(u.T.Preimage(theta))/2); !(own >= tol) {
			tol = own
		}
	}
	if !(tol > a.Floor()) || u.R.Strict {
		tol = a.Floor()
	}
	for converged < min(count, u.R.K) && a.Residuals[converged] <= tol {
		converged++
	}
	return converged, math.Log(floats.Norm(a.Residuals[:count], 2) / tol)
}

// A sentry is the Goal of a search from a random start, for eigenvalues of more merit than an edge.
// It ends when those that it has found have converged, or when it is clear that there are none.
//
// The last vector of the run is p(A) times the start, for a polynomial whose roots are all the Ritz
// values, dropped or not. It has length 1, so |γ·p(λ)| ≤ 1 if the start has the part γ along a unit left
// eigenvector of λ. That holds for any matrix. With no root beyond the edge, |p| is least on it, and if
// it is large all along there, an eigenvalue beyond would need an improbably small γ.
type sentry struct {
	Leading
	edge  float64
	found int        // Ritz values beyond the edge
	worst complex128 // the point of the edge where |p| was least
}

func (g *sentry) beyond(theta complex128) bool { return g.T.Which.Merit(theta) > g.edge }

// spoilt reports whether p has a root beyond the edge that no step can move.
func (g *sentry) spoilt(a *iteration.Arnoldi) bool { return slices.ContainsFunc(a.Dropped, g.beyond) }

func (g *sentry) Judge(a *iteration.Arnoldi) (wanted int, left float64) {
	g.found = 0
	for i, theta := range a.Schur.Values {
		if g.beyond(theta) {
			g.found = a.Schur.Whole(min(i+1, g.R.K))
		}
	}
	if g.found > 0 {
		_, left = g.distance(a, g.found)
		return g.found, left
	}
	roots := slices.Concat(a.Schur.Values, a.Dropped)
	short := func(z complex128) float64 {
		left := math.Log(math.Sqrt(float64(a.B.Dim))/operator.Unlikely(1)) + a.LogLengths
		for _, root := range roots {
			left -= math.Log(cmplx.Abs(z - root))
		}
		return left
	}
	if math.IsInf(a.LogLengths, -1) || g.spoilt(a) {
		return 0, 0
	} else if left = short(g.T.Which.Beside(g.worst, g.edge)); left > 0 {
		return 0, left
	}
	// A root makes a dip in |p| that is as wide as it is far from the edge.
	const around = 64
	near := slices.Clone(a.Schur.Values)
	for i := range around + 1 {
		near = append(near, cmplx.Rect(a.Norm, math.Pi*float64(i)/around))
	}
	for _, z := range append(near, a.Dropped[max(0, len(a.Dropped)-4*around):]...) {
		if imag(z) < 0 {
			continue
		} else if here := short(g.T.Which.Beside(z, g.edge)); here > left {
			left, g.worst = here, z
		}
	}
	return 0, left
}

// tolerance returns the residual with A that is small enough for a value.
func (u *Unsymmetric) tolerance(value complex128) float64 {
	own := max(u.R.Tol, request.Digits*request.Digits) * cmplx.Abs(value)
	return max(min(u.R.Tol*u.Norm, own), productError*u.Norm)
}
