package verdict

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// Unsymmetric judges the Schur vectors that Arnoldi has locked, for a real matrix of any symmetry.
// As for a symmetric one, it measures them, and searches for what is missing. But the error of a value
// is only estimated.
type Unsymmetric struct {
	R *request.Request
	// A is the matrix, and Norm a lower bound on its norm. If Balance is not nil, A is D⁻¹·Given·D for
	// that diagonal D.
	A, Given        *operator.Operator
	Norm, GivenNorm float64
	Balance         []float64
	// Typical is the geometric mean of the sizes of A's rows, which penalty rows hardly move.
	Typical float64
	// Merit ranks the eigenvalues of A, and T is what the iteration runs on.
	Merit func(complex128) float64
	T     transform.Unsymmetric

	it        *iteration.Arnoldi
	schur     *projected.Schur // of A on the locked vectors
	residuals []float64        // of its vectors
	count     int              // of its values that are wanted
}

// Judge takes over an iteration whose first run has ended, done or not.
func (u *Unsymmetric) Judge(it *iteration.Arnoldi, done bool) (*Report, error) {
	u.it = it
	it.Lock(it.Schur.Whole(u.R.K))
	r := &Report{Gap: math.NaN(), Fault: Exhausted}
	err := u.measure()
	if err == nil && done {
		r.Fault, err = u.complete()
	}
	if err != nil {
		return nil, err
	} else if r.Fault == None {
		r.Complete = Searched
	}
	leaning, apart := slices.Repeat([]float64{1}, u.count), make([]float64, u.count)
	if r.Fault == None && !it.Whole() {
		if done, err = u.lookBack(leaning, apart); !done {
			r.Fault = Exhausted
		}
	}
	if err == nil {
		r.Bounds, err = u.estimate(leaning, apart)
	}
	if err != nil {
		return nil, err
	}
	return r, u.finish(r)
}

// measure turns the locked vectors into sorted Schur vectors of A itself.
func (u *Unsymmetric) measure() (err error) {
	k, s := u.it.Locked, u.A.S
	if err := u.it.Reserve(2*k+2, k); err != nil {
		return err
	}
	q, r, t := u.it.B.V.Vecs(0, k), u.it.B.V.Vecs(k, 2*k), make([]float64, k*k)
	u.A.Apply(r, q)
	s.Inner(t, q, r)
	u.schur, err = projected.NewSchur(s, k, func(j int) []float64 { return t[j*k:] }, k, func(values []complex128) []float64 {
		merits := make([]float64, len(values))
		for i, value := range values {
			merits[i] = u.Merit(value) + 1e-10*real(value) // which settles ties
		}
		return merits
	})
	if err != nil {
		return err
	}
	floats.Scale(-1, t)
	s.Add(r, q, t)
	z := u.schur.Columns(k)
	s.Mix(q, q, z)
	s.Mix(r, r, z)
	u.residuals = make([]float64, k)
	for j, value := range u.schur.Values {
		u.residuals[j], u.Norm = s.Norm(r.Vec(j), nil), max(u.Norm, cmplx.Abs(value))
	}
	u.schur.Flatten(u.slack())
	u.count = u.schur.Whole(u.R.K)
	return s.Err(u.R.Ctx)
}

// slack returns the size of the errors in the entries of T.
func (u *Unsymmetric) slack() float64 {
	return min(4*floats.Max(u.residuals)+request.Rounding*u.Norm, u.R.Tol*u.Norm/4)
}

// complete searches until no wanted value is missing.
func (u *Unsymmetric) complete() (Fault, error) {
	it, r := u.it, u.R
	for round := 0; !it.Whole(); round++ {
		last := u.schur.Values[u.count-1]
		// A value whose rank differs by less than rounding and the tolerance allow may be left out.
		tie := 10*u.tolerance(last) + 1e-9*cmplx.Abs(last)
		search := &sentry{Leading: Leading{u}, edge: u.T.Edge(u.Merit(last) + tie), worst: u.T.Image(last)}
		switch {
		case floats.Max(u.residuals) > 10*r.Tol*u.Norm:
			return Residual, nil
		case math.IsNaN(search.edge) || round > r.K+10 || it.Locked > 4*r.K+40:
			return Incomplete, nil
		case math.IsInf(search.edge, 1):
			return None, nil
		}
		if err := it.Begin(u.T.Forth, it.Random); err != nil {
			return 0, err
		}
		if done, err := it.Run(search, 1); !done {
			it.Lock(0)
			return Exhausted, err
		}
		if it.Lock(search.found); it.Locked == len(u.residuals) && !search.spoilt(it) {
			break
		} else if err := u.measure(); err != nil {
			return 0, err
		}
	}
	return None, nil
}

// estimate returns how far each wanted value moves if T is changed at random, by as much as
// the errors of its columns. Unlike a condition number, that also suits a defective value.
func (u *Unsymmetric) estimate(leaning, apart []float64) ([]float64, error) {
	const trials, safety = 3, 4
	d, estimates, sizes := u.schur, make([]float64, u.count), make([]float64, u.schur.N)
	for j, residual := range u.residuals {
		if sizes[j] = residual + productError*u.Norm; j < u.count {
			sizes[j] *= leaning[j]
			estimates[j] = max(sizes[j], safety*apart[j])
		}
	}
	for range trials {
		random, column := u.it.B.Draw(), make([]float64, d.N)
		moved, err := projected.NewSchur(u.A.S, d.N, func(j int) []float64 {
			for i := range column {
				column[i] = d.T[i*d.N+j] + sizes[j]*(2*random.At(i*d.N+j)-1)
			}
			return column
		}, 0, request.Largest.Merits)
		if err != nil {
			return nil, err
		}
		for i, value := range d.Values[:u.count] {
			estimates[i] = max(estimates[i], safety*cmplx.Abs(moved.Values[projected.Nearest(moved.Values, value)]-value))
		}
	}
	return estimates, nil
}

// finish adds the values and the vectors, and judges each pair by itself.
func (u *Unsymmetric) finish(r *Report) error {
	s, k, values := u.A.S, u.count, u.schur.Values[:u.count]
	stage, err := s.Hold("the vectors", footprint.Vectors(u.A.Rows, 2*k+1))
	if err != nil {
		return err
	}
	defer stage.Close()
	// A pair has the real part of its first vector, and then the imaginary part.
	mix := make([]float64, k*k)
	for j, y := range u.schur.Vectors(k, u.slack()) {
		for i, entry := range y {
			if mix[j*k+i] = real(entry); imag(values[j]) < 0 {
				mix[j*k+i] = -imag(entry)
			}
		}
	}
	x, ax, lengths := u.it.B.V.Vecs(0, k), u.it.B.V.Vecs(k, 2*k), make([]float64, k)
	s.Mix(x, x, mix)
	for j := range k {
		s.Weigh(x.Vec(j), u.Balance)
	}
	u.Given.Apply(ax, x)
	for j, value := range values {
		if s.Combine(ax.Vec(j), 1, x.Vec(j), -real(value)); imag(value) != 0 {
			s.Combine(ax.Vec(j), 1, x.Vec(partner(values, j)), imag(value))
		}
	}
	length := func(v backend.Panel, j int) float64 {
		if imag(values[j]) == 0 {
			return s.Norm(v.Vec(j), nil)
		}
		return math.Hypot(s.Norm(v.Vec(j), nil), s.Norm(v.Vec(partner(values, j)), nil))
	}
	largest := cmplx.Abs(slices.MaxFunc(values, func(a, b complex128) int { return int(math.Copysign(1, cmplx.Abs(a)-cmplx.Abs(b))) }))
	for j, value := range values {
		lengths[j] = length(x, j)
		r.Values, r.Imag, r.Residuals = append(r.Values, real(value)), append(r.Imag, imag(value)), append(r.Residuals, length(ax, j)/lengths[j])
		fault := u.fault(cmplx.Abs(value), r.Residuals[j], r.Bounds[j], largest)
		if r.Fault = max(r.Fault, fault); fault <= Faint {
			r.Converged++
		}
	}
	r.Complex = ComplexMatrix(s, x.Len, k, u.A.First, func(i, j int) complex128 {
		re, im := x.Data[j*x.Stride+i], x.Data[partner(values, j)*x.Stride+i]
		if imag(values[j]) == 0 {
			im = 0
		} else if imag(values[j]) < 0 {
			re, im = im, -re
		}
		return complex(re/lengths[j], im/lengths[j])
	})
	return s.Err(u.R.Ctx)
}

// partner returns the place of the conjugate of value j.
func partner(values []complex128, j int) int {
	if imag(values[j]) > 0 {
		return j + 1
	} else if imag(values[j]) < 0 {
		return j - 1
	}
	return j
}

// fault judges a value of some size. It needs three digits, unless it is tiny beside the largest that
// is wanted, or is 0 to within an error that a defective 0 would have. A few heavy rows excuse neither.
func (u *Unsymmetric) fault(size, residual, estimate, largest float64) Fault {
	digits := 10 * u.R.Digits()
	scale := min(largest, 100*u.Typical)
	zero := size <= 10*estimate && estimate <= max(digits*scale, 1e-7*min(u.Norm, 100*u.Typical))
	switch {
	case !(residual <= max(u.R.Tol, request.Rounding)*max(u.GivenNorm, largest)):
		return Residual
	case !(estimate <= digits*max(size, request.Negligible*scale) || zero):
		return Inaccurate
	case estimate > digits/100*size && floats.Max(u.residuals) > 10*request.Rounding*u.Norm:
		return Faint
	}
	return None
}
