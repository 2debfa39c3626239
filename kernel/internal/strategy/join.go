package strategy

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// join returns the report of k pairs from separate runs, of which pick says where each
// comes from. Their vectors are only as orthogonal as they are accurate. So it takes
// the errors out of those of the larger values, and measures the residuals again.
func (j Job) join(k int, pick func(i int) (*verdict.Report, int)) (*verdict.Report, error) {
	p, s := j.P, j.P.A.S
	r := &verdict.Report{Complete: verdict.Counted, Vectors: mat.NewDense(p.A.N, k, nil)}
	for i := range k {
		from, at := pick(i)
		r.Values, r.Residuals, r.Bounds = append(r.Values, from.Values[at]), append(r.Residuals, from.Residuals[at]), append(r.Bounds, from.Bounds[at])
		r.Vectors.SetCol(i, mat.Col(nil, at, from.Vectors))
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
		if _, err := b.Adopt(basis.Range(at, at+1), basis.Pass{}); err != nil {
			return nil, err
		}
		r.Vectors.SetCol(i, v.Vec(0))
		p.A.Apply(av, v)
		s.Combine(av.Vec(0), 1, b.Dual(v).Vec(0), -r.Values[i])
		allowed := max(2*r.Residuals[i], j.R.Tol*(p.NormA+sizes[at]*p.NormB)*s.Norm(v.Vec(0), nil))
		if r.Residuals[i] = s.Norm(av.Vec(0), nil); !(r.Residuals[i] <= allowed) {
			r.Fault = max(r.Fault, verdict.Residual)
		}
	}
	return r, nil
}
