package verdict

import (
	"errors"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// Curvature is the Search for one end of a spectrum that can use a preconditioner.
//
// It takes a τ just short of the last value, and adds to ±(A − τB) a matrix of rank
// k that lifts the wanted pairs. If conjugate gradients show the sum to be
// definite, at most k eigenvalues lie beyond τ. If not, they give a vector that
// does better than τ.
type Curvature struct {
	*transform.Pencil
	Sign         float64 // −1 for the largest end
	Precondition *operator.Operator
	Rows         operator.Scaling // of what Precondition inverts

	sum *float64 // of the values that the last lead was meant to better
}

// starts is the number of random vectors. The default preconditioner takes so many
// in one pass.
const starts = 4

func (q *Curvature) search(v *Verdict, c *iteration.Candidates, wanted []*pair) (*iteration.Lead, error) {
	b, s, k := c.Basis, c.Basis.S, len(wanted)
	last, sum := wanted[k-1], 0.0
	tau := v.cut(wanted, last, last.value, -q.Sign)
	// The lifted values lie about where the next ones do, which suits the iteration.
	height := math.Abs(last.value-wanted[0].value) + 4*math.Abs(last.value-tau) + min(math.Abs(c.Eigenvalue(c.Others[0])-last.value), math.Abs(last.value))
	lifts, duals := make([]float64, k), b.V.Vecs(0, k)
	for _, p := range wanted {
		lifts[p.slot], sum = q.Sign*(tau-p.value)+height, sum+q.Sign*p.value
	}
	if q.B != nil {
		duals = space.NewPanel(duals.Len, k)
		q.B.Apply(duals, b.V.Vecs(0, k))
	}
	shifted, along := q.Shifted(q.Sign, tau), make([]float64, starts*k)
	lifted := q.A.Own(func(dst, x backend.Panel) error {
		shifted.Apply(dst, x)
		s.Inner(along, duals, x)
		for i := range along {
			along[i] *= lifts[i%k]
		}
		s.Add(dst, duals, along)
		v.R.Report()
		return nil
	})
	steps := min(v.R.Budget-v.R.Used, 20*v.R.Used+4000) / starts
	x, err := operator.CG{A: lifted, Scaling: q.Rows, Precondition: q.Precondition, Meter: v.R.Meter, Steps: steps}.Definite(starts, b.Draw())
	switch {
	case x != nil && (q.sum == nil || sum < *q.sum):
		q.sum = &sum
		copy(b.V.Vec(c.Spare), x)
		return &iteration.Lead{}, nil
	case x != nil || errors.Is(err, operator.ErrSlow):
		return nil, errUnfinished
	}
	for _, p := range wanted {
		if q.Sign*(p.value-tau) > 0 {
			p.bound = max(p.bound, math.Abs(p.value-tau))
		}
	}
	return nil, err
}
