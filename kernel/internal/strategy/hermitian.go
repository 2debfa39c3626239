package strategy

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// copies returns how many eigenvalues of the real matrices stand for one of the caller's.
func (p *Problem) copies() int {
	if p.Paired {
		return 2
	}
	return 1
}

// hermitian answers a request about an operator.Complex from twice as many real pairs.
func (s *Solver) hermitian(p *Problem, r *request.Request) (*verdict.Report, error) {
	if r.K < 1 || r.K > p.A.N/2 {
		return nil, fmt.Errorf("%w: k is %d, want 1 to the order of the matrix, %d", space.ErrInvalid, r.K, p.A.N/2)
	} else if r.MinGap != 0 {
		return nil, fmt.Errorf("%w: MinGap is for real matrices", space.ErrInvalid)
	}
	r.K, r.Basis, r.Paired = 2*r.K, 2*r.Basis, true
	bothEnds := r.Which == request.BothEnds
	doubled, err := s.symmetric(p, r)
	if errors.Is(err, request.ErrNotSymmetric) {
		err = fmt.Errorf("a complex matrix must be Hermitian, and in its real form, with two rows for each, %w", err)
	}
	if err != nil {
		return nil, err
	}
	report := *doubled
	report.Count, report.Converged, report.Vectors = (report.Count+1)/2, (report.Converged+1)/2, nil
	if len(report.Values) == 0 {
		return &report, nil
	}
	return &report, s.job.halve(&report, doubled, bothEnds, s.buckling)
}

// halve sets the pairs of a report to orthonormal complex combinations of those of doubled. Under
// buckling, j has the two matrices the other way round.
func (j Job) halve(report, doubled *verdict.Report, bothEnds, buckling bool) error {
	p, s, count := j.P, j.P.A.S, len(doubled.Values)
	k := (count + 1) / 2
	stage, err := s.Hold("the complex vectors", footprint.Vectors(p.A.Rows, 2*count+2), footprint.Vectors(p.A.Rows, count), 40*float64(count)*float64(count))
	if err != nil {
		return err
	}
	defer stage.Close()
	b := basis.New(p.A, p.Metric, 2*count+2, space.Stream(j.R.Seed))
	defer b.Close()
	x, ix, work := b.V.Vecs(0, count), b.V.Vecs(count, 2*count), b.V.Vecs(2*count, 2*count+2)
	unzip(s, x, doubled.Vectors.RawMatrix().Data, count)
	operator.TimesI(s, ix, x)
	imaginary := make([]float64, count*count)
	s.Inner(imaginary, b.Dual(x), ix)
	picks, mix := independent(imaginary, count, bothEnds)
	z := b.V.Vecs(0, k)
	s.Mix(z, b.V.Vecs(0, 2*count), mix)

	report.Values, report.Residuals, report.Bounds = nil, nil, nil
	if err := p.Survey(j.R); err != nil {
		return err
	}
	for i, from := range picks {
		v, value, residual, by := z.Vecs(i, i+1), doubled.Values[from], doubled.Residuals[from], 1.0
		if buckling {
			by = math.Abs(value)
			value, residual = 1/value, residual/by
		}
		p.A.Apply(work.Vecs(0, 1), v)
		if !j.remeasure(&residual, value, work.Vec(0), v.Vec(0), b.Dual(v).Vec(0)) {
			report.Fault = max(report.Fault, verdict.Residual)
		}
		report.Values, report.Residuals, report.Bounds = append(report.Values, doubled.Values[from]), append(report.Residuals, by*residual), append(report.Bounds, doubled.Bounds[from])
	}
	report.Complex = verdict.ComplexMatrix(s, p.A.Rows/2, k, p.A.First/2, func(row, col int) complex128 {
		return complex(z.Data[col*z.Stride+2*row], z.Data[col*z.Stride+2*row+1])
	})
	return s.Err(j.R.Ctx)
}

// independent is Gram–Schmidt over the complex numbers, on count vectors x that are orthonormal
// over the reals. It is given the imaginary part of their inner products. It returns the vector that
// each result comes from, and the coefficients of each on x and on i·x.
//
// The first 2m+2 vectors always span more than m complex dimensions, so result m takes the one
// with the most left among those, which keeps the values in their order.
func independent(imaginary []float64, count int, bothEnds bool) (picks []int, mix []float64) {
	var along, coefficients [][]complex128 // of each result: its inner products with x, and its parts
	left := slices.Repeat([]float64{1}, count)
	for m := range (count + 1) / 2 {
		first, last, step := 0, 2*m+1, 1
		if bothEnds { // whose values come from either end in turn
			first, last, step = m%2, 4*(m/2)+m%2+2, 2
		}
		j := first
		for i := first; i <= min(last, count-1); i += step {
			if left[i] > 1.01*left[j] {
				j = i
			}
		}
		inner, c, length := make([]complex128, count), make([]complex128, count), complex(math.Sqrt(left[j]), 0)
		for l := range inner {
			inner[l] = complex(0, imaginary[j*count+l])
		}
		inner[j], c[j] = 1, 1
		for i, earlier := range along {
			for l := 0; l < count && cmplx.Abs(earlier[j]) > request.Epsilon; l++ {
				inner[l], c[l] = inner[l]-cmplx.Conj(earlier[j])*earlier[l], c[l]-earlier[j]*coefficients[i][l]
			}
		}
		row := make([]float64, 2*count)
		for l := range inner {
			inner[l], c[l] = inner[l]/length, c[l]/length
			left[l] -= real(inner[l] * cmplx.Conj(inner[l]))
			row[l], row[count+l] = real(c[l]), imag(c[l])
		}
		picks, mix, along, coefficients = append(picks, j), append(mix, row...), append(along, inner), append(coefficients, c)
	}
	return picks, mix
}
