package verdict

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Completeness is as in package lanczos.
type Completeness int

// The reasons why no wanted value is missing.
const (
	Unchecked Completeness = iota
	Searched
	Counted
)

// A Fault is what keeps a Report from being an answer.
type Fault int

// The faults, slightest first.
const (
	None       Fault = iota
	Faint            // a value is 0 to rounding, though more work might give it digits
	Incomplete       // a value may be missing
	Inaccurate       // a value lacks digits
	Residual         // one does not meet Tol
	Exhausted        // the budget ran out
)

// A Report holds the wanted pairs, with the fields of a lanczos.Result.
type Report struct {
	Values, Residuals, Bounds []float64
	Vectors, Left             *mat.Dense
	Converged                 int
	Complete                  Completeness
	Gap                       float64
	Fault                     Fault
	// Estimates holds the iteration's own values. They are the better ones for
	// vectors of an inverse that have not converged.
	Estimates []float64
	// Blur is how far rounding in a factor may move a value whose digits it threatens.
	Blur float64
	// Leading is the number of pairs before the first that has not converged.
	Leading int
	// Count is the number of eigenvalues in an interval.
	Count int
	// Imag and Complex are as in an eigen.Result.
	Imag    []float64
	Complex *mat.CDense
}

// Sound reports whether r may be given as an answer.
func (r *Report) Sound() bool { return r.Fault <= Faint }

// Swap exchanges two real eigenpairs.
func (r *Report) Swap(i, j int) {
	for _, x := range [][]float64{r.Values, r.Residuals, r.Bounds, r.Estimates} {
		x[i], x[j] = x[j], x[i]
	}
	for row := range r.Vectors.RawMatrix().Rows {
		x := r.Vectors.RawRowView(row)
		x[i], x[j] = x[j], x[i]
	}
}

// report judges each of the wanted pairs by itself.
func (v *Verdict) report(wanted []*pair) *Report {
	r := &Report{Gap: v.gap}
	for _, p := range wanted {
		r.Values, r.Residuals, r.Bounds = append(r.Values, p.value), append(r.Residuals, p.residual), append(r.Bounds, p.bound)
		r.Estimates = append(r.Estimates, v.c.Eigenvalue(p.theta))
		if blur := productError * p.terms; blur > request.Digits*math.Abs(p.value) {
			r.Blur = max(r.Blur, blur)
		}
		fault, plain := None, *p
		if plain.exact = false; !p.met {
			fault = Residual
		} else if p.drowned {
			fault = Inaccurate
		} else if !v.allows(p, p.bound) {
			if fault, plain.terms = Inaccurate, p.terms; v.allows(&plain, p.bound) {
				fault = Faint
			}
		}
		if r.Fault = max(r.Fault, fault); fault <= Faint {
			r.Converged++
		}
		if r.Sound() {
			r.Leading++
		}
	}
	if v.c.Exhausted {
		r.Fault = Exhausted
	}
	return r
}

// finish adds the vectors and the gap.
func (v *Verdict) finish(r *Report, wanted []*pair) *Report {
	slots := make([]int, len(wanted))
	for i, p := range wanted {
		slots[i] = p.slot
	}
	v.Gauge.vectors(v.c, slots, r)
	if k := v.R.K; len(wanted) > k && math.Abs(r.Values[k-1]) > v.R.Tol*v.c.Peak {
		r.Gap = 1 - r.Values[k]/r.Values[k-1]
	}
	return r
}

// Err returns the error for r's fault, if any, after so many products.
func (r *Report) Err(products int) error {
	if r.Sound() {
		return nil
	}
	wanted := max(len(r.Values), r.Count)
	err := fmt.Errorf("%w: %d of %d pairs meet the tolerance after %d products", request.ErrNotConverged, r.Converged, wanted, products)
	switch {
	case r.Imag != nil && (r.Fault == Inaccurate || r.Fault == Residual):
		return fmt.Errorf("%w; the others are so sensitive that %w leaves them too few correct digits", err, failure.ErrRounding)
	case r.Fault == Residual:
		return fmt.Errorf("%w; the operator is not accurate or symmetric enough for this tolerance", err)
	case r.Fault == Inaccurate:
		return failure.Advise(fmt.Errorf("%w; %w leaves the others too few correct digits", err, failure.ErrRounding), "use shift-invert, with a shift near them")
	case r.Fault == Incomplete:
		return failure.Advise(fmt.Errorf("%w; a wanted eigenvalue may be missing", err), "use another method or shift")
	case r.Converged < wanted:
		return failure.Advise(err, "raise the budget, the basis size or the tolerance, or use shift-invert")
	}
	return failure.Advise(fmt.Errorf("%w; their last digits or the search for missed eigenvalues did not finish", err), "raise the budget")
}
