package symeig

import "math"

// A secular is the eigenproblem of diag(poles) + ρ·wwᵀ, with distinct ascending
// poles and no zero weight. Its eigenvalues are the roots of
//
//	f(λ) = 1/ρ + Σ wⱼ²/(poleⱼ − λ),
//
// one after each pole.
type secular struct {
	poles, weights []float64
	roots          []root
	squares, x     []float64
}

// A root is kept as an offset from the nearest pole, so that its distance to
// every pole has full relative accuracy.
type root struct{ origin, offset float64 }

func (r root) to(pole float64) float64 { return (pole - r.origin) - r.offset }

// newSecular takes room for four vectors.
func newSecular(room []float64) secular {
	n := len(room) / 4
	return secular{room[:n:n], room[n : 2*n : 2*n], make([]root, n), room[2*n : 3*n], room[3*n:]}
}

// solve finds the roots. It then replaces the weights with those for which the
// computed roots are exact, which makes the eigenvectors orthogonal (Gu and Eisenstat).
func (s *secular) solve(rho float64) bool {
	for j, w := range s.weights {
		s.squares[j] = w * w
	}
	roots := s.roots[:len(s.poles)]
	for i := range roots {
		var ok bool
		if roots[i], ok = s.find(i, rho); !ok {
			return false
		}
	}
	for j, pole := range s.poles {
		product := -roots[j].to(pole) / rho
		for i, r := range roots {
			if i != j {
				product *= r.to(pole) / (pole - s.poles[i])
			}
		}
		s.weights[j] = math.Copysign(math.Sqrt(product), s.weights[j])
	}
	return true
}

func (s *secular) value(i int) float64 { return s.roots[i].origin + s.roots[i].offset }

// vector returns eigenvector i, until the next call, and the scale that makes it a unit.
func (s *secular) vector(i int) (x []float64, scale float64) {
	r, x, weights := s.roots[i], s.x[:len(s.poles)], s.weights[:len(s.poles)]
	var sum float64
	for j, pole := range s.poles {
		x[j] = weights[j] / r.to(pole)
		sum += x[j] * x[j]
	}
	return x, 1 / math.Sqrt(sum)
}

// terms returns the sum of the terms of f for poles lo to hi−1 at r, and its slope.
func (s *secular) terms(lo, hi int, r root) (sum, slope float64) {
	squares := s.squares[lo:hi]
	for j, pole := range s.poles[lo:hi] {
		inverse := 1 / r.to(pole)
		term := squares[j] * inverse
		sum += term
		slope += term * inverse
	}
	return sum, slope
}

// find returns root i. Each step solves a model of f with only the two poles
// beside the root, or bisects if the model misleads.
func (s *secular) find(i int, rho float64) (root, bool) {
	const modelSteps, maxSteps = 30, 1000
	k := len(s.poles)
	if k == 1 {
		return root{s.poles[0], rho * s.squares[0]}, true
	}
	last, right := i == k-1, min(i+1, k-1)
	lo, hi := 0.0, s.poles[right]-s.poles[i] // offsets on either side of the root
	if last {
		hi = 2 * rho // the weights have a norm of at most 1, but for rounding
	}
	r := root{s.poles[i], hi / 2}
	for step := range maxSteps {
		psi, psiSlope := s.terms(0, right, r)
		phi, phiSlope := s.terms(right, k, r)
		f := 1/rho + psi + phi
		if math.Abs(f) <= 2*eps*(1/rho+math.Abs(psi)+math.Abs(phi)) {
			return r, true
		}
		switch {
		case f > 0:
			hi = r.offset
		case step == 0 && !last:
			r = root{s.poles[right], -r.offset}
			lo, hi = r.offset, 0
		default:
			lo = r.offset
		}

		// The model is c + u/(p − t) + v/(q − t). Far from the root, u and v are
		// the poles' own weights; near it, they give the slope of all the terms.
		p, q := s.poles[right-1]-r.origin, s.poles[right]-r.origin
		toP, toQ := p-r.offset, q-r.offset
		u, v := psiSlope*toP*toP, phiSlope*toQ*toQ
		if step == 0 {
			u, v = s.squares[right-1], s.squares[right]
		}
		c := f - u/toP - v/toQ
		next := quadraticRoot(c, c*(p+q)+u+v, u*q+v*p, last)
		if step > 0 && math.Abs(next-r.offset) <= 1e-8*math.Abs(r.offset) {
			return root{r.origin, next}, true // the model's error is the square of the step
		}
		if !(lo < next && next < hi) || step > modelSteps {
			if next = (lo + hi) / 2; next == lo || next == hi {
				return r, true
			}
		}
		r.offset = next
	}
	return r, false
}

// quadraticRoot returns (a − √(a² − 4bc))/2c, a root of ct² − at + b, or the other
// one, without cancellation.
func quadraticRoot(c, a, b float64, other bool) float64 {
	radical := math.Sqrt(math.Abs(a*a - 4*b*c))
	if !other {
		radical = -radical
	}
	if (a > 0) == other {
		return (a + radical) / (2 * c)
	}
	return 2 * b / (a - radical)
}
