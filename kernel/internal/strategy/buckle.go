package strategy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// buckle answers a request whose mass matrix G has been refused as indefinite. If the matrix K
// is definite, then G·x = μ·K·x is an ordinary problem with the reciprocal eigenvalues.
func (s *Solver) buckle(p *Problem, r *request.Request, refusal error) (*verdict.Report, error) {
	if !s.Near {
		return nil, failure.Advise(fmt.Errorf("%w; that suits only %w", failure.Cause(refusal), failure.ErrBuckling), "there, ask for the values near 0 or another shift")
	}
	if p.swapped == nil {
		p.swapped = NewProblem(&transform.Pencil{A: p.B, Metric: basis.Metric{B: p.A, Dim: p.A.N}})
		p.swapped.Once, p.swapped.Paired = p.Once, p.Paired
	}
	if s.Between != nil {
		s.Between = reciprocals(s.Between[0])
	} else if s.Shift != 0 {
		s.Shift = 1 / s.Shift
	}
	defer func() { p.swapped.user = nil }()
	s.buckling = true
	err := s.begin(p.swapped, r)
	if errors.Is(err, request.ErrNotDefinite) || err == nil && p.swapped.Dim < p.A.N {
		return nil, fmt.Errorf("%w; nor is the matrix itself, as it would be in buckling", failure.Cause(refusal))
	} else if err != nil {
		return nil, err
	}
	s.job.buckling = s.Between == nil
	report, err := s.try()
	if s.Current = ShiftInvert; err != nil {
		return nil, err
	}
	for i, mu := range report.Values {
		size, bound := math.Abs(mu), report.Bounds[i]
		if !(bound < size/2) && report.Fault != verdict.Exhausted {
			return nil, fmt.Errorf("%w: the mass matrix is singular, and wanted eigenvalue %d is infinite to rounding", space.ErrInvalid, i/p.copies()+1)
		}
		report.Values[i], report.Residuals[i], report.Bounds[i] = 1/mu, report.Residuals[i]/size, bound/size/max(size-bound, 0)+request.Epsilon/size
	}
	if s.Between != nil && report.Vectors != nil {
		for i := range p.A.N {
			slices.Reverse(report.Vectors.RawRowView(i))
		}
		for _, x := range [][]float64{report.Values, report.Residuals, report.Bounds} {
			slices.Reverse(x)
		}
	}
	return report, nil
}

// reciprocals returns the intervals of μ = 1/λ, in the order of falling λ.
func reciprocals(in request.Interval) []request.Interval {
	lo, hi, all := in[request.Lower], in[request.Upper], []request.Interval{}
	if hi > 0 {
		all = append(all, request.Interval{1 / hi, 1 / math.Abs(max(lo, 0))})
	}
	if lo < 0 {
		all = append(all, request.Interval{-1 / math.Abs(min(hi, 0)), 1 / lo})
	}
	return all
}
