package strategy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// eachEnd answers BothEnds as two requests, which may take different methods.
func (s *Solver) eachEnd() (*verdict.Report, error) {
	r, k := s.job.R, s.job.R.K
	defer func() { r.K, r.Wanted, r.Which = k, k, request.BothEnds }()
	var ends []*verdict.Report
	for i, which := range []request.Which{request.Largest, request.Smallest}[:min(k, 2)] {
		r.K, r.Wanted, r.Which, r.Guess = (k+1-i)/2, (k+1-i)/2, which, nil
		report, err := s.try()
		if err != nil {
			return nil, err
		}
		ends = append(ends, report)
	}
	both, err := s.job.join(k, func(i int) (*verdict.Report, int) { return ends[i%2], i / 2 })
	if err == nil && k > 1 && math.Abs(both.Values[k-1]-both.Values[k-2]) <= 4*(both.Bounds[k-1]+both.Bounds[k-2]) {
		both.Fault = verdict.Incomplete // the ends meet, and may share a vector
	}
	return both, err
}

// slice mends a report whose later values are too far from its shift to have
// digits, by another shift just short of them. Bisection on the inertia places it,
// and shows that the earlier values are all there are. So many come before the
// report's own.
func (s *Solver) slice(report *verdict.Report, before int) (*verdict.Report, error) {
	p, r, k, good := s.p, s.job.R, len(report.Values), report.Leading
	if report.Fault != verdict.Inaccurate && report.Fault != verdict.Residual || good == 0 {
		return report, nil
	}
	// In this scale, halving an interval halves the digits of its ends' ratio.
	unit := p.survey().row * 1e-6
	edge := s.sign()*report.Values[good-1] + 4*report.Bounds[good-1]
	low, high := math.Asinh(edge/unit), math.Asinh((s.sign()*report.Values[k-1]+report.Bounds[k-1])/unit)
	for low, high = max(low, -700), min(high, 700); high-low > 0.25; {
		middle := (low + high) / 2
		if count, err := p.plan.Count(r.Ctx, p.e, unit*math.Sinh(middle), nil, p.budget()); err == nil && count <= before+good {
			low = middle
		} else if r.Ctx.Err() != nil {
			return nil, r.Ctx.Err()
		} else {
			high = middle
		}
	}
	sigma := unit * math.Sinh(low-0.25)
	if !(sigma > edge) || p.indefinite(sigma) != nil || p.factor.Negative != before+good {
		return report, r.Ctx.Err()
	}
	defer func() { r.K, r.Wanted = k, k }()
	r.K, r.Wanted, r.Guess = k-good, k-good, nil
	rest, err := twice(r, func() (*verdict.Report, error) {
		return s.inverse(sigma, p.solver(p.factor), p.inertia(sigma, before+good, 0))
	})
	if err == nil {
		rest, err = s.slice(rest, before+good)
	}
	if err != nil || !rest.Sound() {
		return report, r.Ctx.Err()
	}
	report.Fault, report.Complete, rest.Leading = verdict.None, verdict.Counted, k
	return s.job.join(k, func(i int) (*verdict.Report, int) {
		if i < good {
			return report, i
		}
		return rest, i - good
	})
}

// join returns the report of k pairs from separate runs, of which pick says where each
// comes from. Their vectors are only as orthogonal as they are accurate. So it takes
// the errors out of those of the larger values, and measures the residuals again.
func (j Job) join(k int, pick func(i int) (*verdict.Report, int)) (*verdict.Report, error) {
	p, s := j.P, j.P.A.S
	stage, err := s.Hold("the vectors", slices.Repeat([]float64{footprint.Vectors(p.A.N, k+1)}, 3)...)
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	column := make([]float64, p.A.N)
	r := &verdict.Report{Complete: verdict.Counted, Gap: math.NaN(), Vectors: mat.NewDense(p.A.N, k, nil)}
	for i := range k {
		from, at := pick(i)
		r.Values, r.Residuals, r.Bounds = append(r.Values, from.Values[at]), append(r.Residuals, from.Residuals[at]), append(r.Bounds, from.Bounds[at])
		r.Vectors.SetCol(i, mat.Col(column, at, from.Vectors))
		if r.Complete, r.Fault = min(r.Complete, from.Complete), max(r.Fault, from.Fault); at < from.Leading {
			r.Converged++
		}
	}
	if err := p.Survey(j.R); err != nil {
		return nil, err
	}
	sizes, order := make([]float64, k), make([]int, k)
	for i, value := range r.Values {
		sizes[i] = math.Abs(value)
	}
	floats.ArgsortStable(sizes, order)
	b := basis.New(p.A, p.Metric, k+1, space.Stream(j.R.Seed))
	b.Slack = space.FinestTol
	for at, i := range order {
		v, av := b.V.Vecs(at, at+1), b.V.Vecs(k, k+1)
		mat.Col(v.Vec(0), i, r.Vectors)
		if _, err := b.Adopt(basis.Range(at, at+1), nil); err != nil {
			return nil, err
		}
		r.Vectors.SetCol(i, v.Vec(0))
		p.A.Apply(av, v)
		if !j.remeasure(&r.Residuals[i], r.Values[i], av.Vec(0), v.Vec(0), b.Dual(v).Vec(0)) {
			r.Fault = max(r.Fault, verdict.Residual)
		}
	}
	return r, nil
}

// remeasure sets the residual of a vector x that has been changed a little, from its products,
// and reports whether that is still small enough. It overwrites ax.
func (j Job) remeasure(residual *float64, value float64, ax, x, bx []float64) bool {
	p, s := j.P, j.P.A.S
	s.Combine(ax, 1, bx, -value)
	allowed := max(2**residual, j.R.Tol*(p.NormA+math.Abs(value)*p.NormB)*s.Norm(x, nil))
	*residual = s.Norm(ax, nil)
	return *residual <= allowed
}
