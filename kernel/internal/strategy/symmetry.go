package strategy

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// leastSymmetric is the order below which Arnoldi is too quick for symmetry to be worth a test.
const leastSymmetric = 200

// ifSymmetric answers r by the methods for symmetric matrices, which take a third of the work. It returns
// nil if the matrix is not one, or they fail.
func (g *General) ifSymmetric(a kernel.Operator, r *request.Request) (*verdict.Report, error) {
	op, e := g.v.A, g.e
	if g.Inverse != nil || r.Frugal || op.N < leastSymmetric {
		return nil, nil
	}
	ax, x := op.RandomProduct()
	ay, y := make([]float64, op.Rows), make([]float64, op.Rows)
	e.Randomize(y, op.First, -1, 1)
	if op.Apply(backend.Single(ay), backend.Single(y)); !(math.Abs(e.Dot(y, ax)-e.Dot(x, ay)) <= 100*request.Epsilon*e.Norm(ax, nil)) {
		return nil, nil
	}
	// That test is blind to small rows, which matter unless the wanted values are all large.
	rowsAgree := func() bool {
		back, err := op.Transpose()
		same := back != nil && err == nil
		if same {
			back.Apply(backend.Single(y), backend.Single(x))
		}
		for i := range y {
			same = same && math.Abs(y[i]-ax[i]) <= 1e-10*max(math.Abs(ax[i]), math.Abs(ay[i]))
		}
		return e.Ranks.All(same)
	}
	outer := r.Which == request.LargestMagnitude && !g.Near
	if !outer && !rowsAgree() {
		return nil, nil
	}
	pencil, err := NewPencil(e, a, nil)
	if err != nil {
		return nil, err
	}
	p, s, own := NewProblem(pencil), &Solver{Options: Options{Near: g.Near, Shift: g.Shift, MaxBytes: g.MaxBytes}}, *r
	observer, budget, status := r.Observer, r.Budget, g.Status
	if observer != nil {
		r.Observer = func() { g.Status = s.Status; observer() }
	}
	p.Once, r.Budget = true, 0
	report, err := s.Solve(p, &own)
	r.Observer, r.Budget, g.Status = observer, r.Used+budget, status
	if err != nil || !report.Sound() || outer && math.Abs(report.Values[r.K-1]) < request.Negligible*math.Abs(report.Values[0]) && !rowsAgree() {
		return nil, e.Err(r.Ctx)
	} else if err := e.Take("the vectors", footprint.Vectors(op.Rows, 2*r.K+1)); err != nil {
		return nil, err
	}
	vectors := report.Vectors.RawMatrix()
	report.Complex = verdict.ComplexMatrix(e, op.Rows, r.K, op.First, func(i, j int) complex128 { return complex(vectors.Data[i*vectors.Stride+j], 0) })
	report.Vectors, report.Imag, g.Status = nil, make([]float64, r.K), s.Status
	return report, nil
}
