package iteration

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// start prepares the transformation, chooses the width and sets the first block.
func start(f *krylov, p *plan, r *request.Request) error {
	b, random := f.b, f.b.Draw()
	if err := b.S.Err(r.Ctx); err != nil {
		return err
	}
	b.Randomize(0, random.Fork(0))
	f.op.T.Prepare(b.V.Vecs(0, 3))
	given := func(here bool) bool { return !b.S.Ranks.All(!here) }
	hasStart := given(r.Start != nil)
	// A budget or a start that the caller chose is meant for one vector.
	width := p.chooseWidth(f.op.T, r.K, hasStart || r.Frugal || r.Narrow || r.Paired && f.op.T.Traits().Plain != nil, r.Width)
	f.reserve(p.vectors + 1)
	switch {
	case hasStart:
		if copy(b.V.Vec(0), r.Start); b.S.Norm(b.V.Vec(0), nil) == 0 {
			return fmt.Errorf("%w: Start is the zero vector; pass nil for a random one", space.ErrInvalid)
		}
		b.Rescale(basis.Range(0, 1))
	case given(r.Guess != nil):
		for i := range width {
			blend(b.V.Vec(i), r.Guess, random.Fork(i))
		}
		b.Rescale(basis.Range(0, width))
	default:
		for i := 1; i < width; i++ {
			b.Randomize(i, random.Fork(i))
		}
	}
	return f.begin(width)
}

// blend sets x to a combination of the columns of guess, in which none has
// much less weight than another.
func blend(x []float64, guess *mat.Dense, random space.Stream) {
	if clear(x); guess == nil {
		return
	}
	weights := make([]float64, guess.RawMatrix().Cols)
	for j := range weights {
		if weights[j] = 2*random.At(j) - 1.5; weights[j] > -0.5 {
			weights[j]++
		}
	}
	for i := range x {
		x[i] = floats.Dot(weights, guess.RawRowView(i))
	}
}
