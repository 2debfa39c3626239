package supernodal

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

const (
	epsilon = 0x1p-52
	// accurate is the backward error at which a solve needs no refinement, and
	// acceptable the most that refinement may leave.
	accurate, acceptable = 16 * epsilon, 1e-12
)

// A Factor is L and D with L·D·Lᵀ = S·(A − σB)·S in the plan's order, where the
// diagonal S evens out the rows.
type Factor struct {
	*Plan
	// Negative is the number of negative eigenvalues of A − σB.
	Negative int

	sigma     float64
	scale     []float64 // S, by row: powers of two; nil without pivoting
	norm      float64   // of the scaled matrix, by rows
	data      []float64
	index     []int32
	irregular []*block  // of the nodes that differ from the plan; nil without pivoting
	inverse   []float64 // of D, by position; 1 in the pairs
	pairs     []pair
	copies    []int32 // the position that each copy stands for; see separate
	height    int     // of the tallest block
	refine    bool
	raw       float64 // the backward error of a solve that is not refined
	grown     float64 // bytes of the blocks that pivoting has enlarged
	lent      bool    // a count has overwritten data and index
	// threshold is the least ratio of a pivot to the rest of its column. With 0
	// the pivots are taken in order, and must be positive.
	threshold float64
}

// load sets b to the block of node s.
func (f *Factor) load(b *block, s int32) {
	if f.irregular != nil && f.irregular[s] != nil {
		*b = *f.irregular[s]
		return
	}
	n, end := &f.nodes[s], &f.nodes[s+1]
	b.index, b.data, b.width = f.index[n.rows:end.rows], f.data[n.data:end.data], int(end.first-n.first)
	b.pivots = b.width
}

// scaled returns x, an entry of the matrix in row i and column j, times its scale.
func (f *Factor) scaled(x float64, i, j int32) float64 {
	if f.scale == nil {
		return x
	}
	return x * f.scale[i] * f.scale[j]
}

// Definite factors A − σB without pivoting, or returns ErrNotDefinite. Either
// way it returns a factor whose storage a later call can take over as old.
func (p *Plan) Definite(ctx context.Context, e *space.Space, sigma float64, old *Factor, b Budget) (*Factor, error) {
	f := p.over(sigma, old)
	arrays := f.lacks(e.Size())
	stage, err := b.hold(arrays[:len(arrays)-1]...)
	if err != nil {
		return f, err
	}
	defer stage.Close()
	return f, f.eliminate(ctx, e, 0, 0)
}

// over returns a factor yet to be made, in the storage of old if that is not nil.
func (p *Plan) over(sigma float64, old *Factor) *Factor {
	f := &Factor{Plan: p, sigma: sigma}
	if old != nil {
		f.data, f.index = old.data, old.index
	}
	return f
}

// lacks returns the arrays that making f will allocate.
func (f *Factor) lacks(threads int) []float64 {
	if f.data != nil {
		return f.factorArrays(threads)[2:]
	}
	return f.factorArrays(threads)
}

// Indefinite factors A − σB within the budget, whatever its signs, and tests the
// factor on a solve. The plan has no core.
func (p *Plan) Indefinite(ctx context.Context, e *space.Space, sigma float64, b Budget) (*Factor, error) {
	f := &Factor{Plan: p, sigma: sigma}
	stage, room, err := f.start(e, b)
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	// The usual threshold comes first. If it puts off too many pivots, as at the
	// hub of a star, a lax one with refinement may do. The last is for safety.
	modest := min(room, 4*p.Bytes()+64<<20)
	for _, try := range []struct{ threshold, room float64 }{{0.01, modest}, {1e-8, modest}, {0.1, room}} {
		if err = f.eliminate(ctx, e, try.threshold, try.room); err == nil {
			err = cmp.Or(f.probe(e), ctx.Err())
		}
		if err == nil {
			return f, nil
		}
		if ctx.Err() != nil || errors.Is(err, ErrSingular) && try.threshold == 0.01 && !f.refine {
			break
		}
	}
	return nil, err
}

// Count returns the number of negative eigenvalues of A − σB, from a factor within
// the budget that it does not keep. That overwrites lender, unless it is nil. The plan
// has no core.
func (p *Plan) Count(ctx context.Context, e *space.Space, sigma float64, lender *Factor, b Budget) (int, error) {
	f := p.over(sigma, lender)
	stage, room, err := f.start(e, b)
	if err != nil {
		return 0, err
	}
	defer stage.Close()
	if lender != nil {
		lender.lent = true
	}
	err = f.eliminate(ctx, e, 1e-3, min(room, 4*p.Bytes()+64<<20))
	return f.Negative, err
}

// Lent reports whether Count has overwritten f, which then needs Restore before a solve.
func (f *Factor) Lent() bool { return f.lent }

// Restore makes f again, bit for bit.
func (f *Factor) Restore(ctx context.Context, e *space.Space, b Budget) error {
	stage, err := b.hold(append(f.lacks(e.Size()), f.grown)...)
	if err != nil {
		return err
	}
	defer stage.Close()
	err = f.eliminate(ctx, e, f.threshold, f.grown)
	f.lent = err != nil
	return err
}

// start holds the memory of a factor with pivoting, and scales the matrix. It returns
// the bytes by which the factor may grow.
func (f *Factor) start(e *space.Space, b Budget) (stage *memory.Account, room float64, err error) {
	room = b.room(f.Plan.Held()+8*float64(len(f.data))+4*float64(len(f.index))) - f.Bytes()
	if b.Most > 0 && f.Bytes() > b.Most {
		return nil, 0, b.refuse(f.Bytes(), b.Most, 0)
	}
	if stage, err = b.hold(f.lacks(e.Size())...); err != nil {
		return nil, 0, err
	}
	if err = f.balance(e); err != nil {
		stage.Close()
	}
	return stage, max(room, 0), err
}

// Pivoted reports whether Indefinite made f.
func (f *Factor) Pivoted() bool { return f.scale != nil }

// probe takes up to two steps of inverse iteration. They show whether solves need
// refinement, and whether the scaled matrix is singular to rounding.
func (f *Factor) probe(e *space.Space) error {
	n := len(f.perm)
	if n == 0 {
		return nil
	}
	s, b, x := f.Solver(e), make([]float64, n), make([]float64, n)
	e.Randomize(x, 0, -1, 0)
	f.refine, f.raw = false, 0
	for range 2 {
		floats.Scale(1/floats.Norm(x, math.Inf(1)), x)
		floats.DivTo(b, x, f.scale)
		s.substitute(column(x), column(b))
		f.raw = max(f.raw, s.backwardError(x, b))
		if f.refine = !(f.raw <= accurate); f.refine {
			if err := s.improve(x, b); err != nil {
				return err
			}
		}
		floats.Div(x, f.scale)
		// A random start has less than so much of any one vector about once in a million.
		slight := 1e-6 / math.Sqrt(float64(n))
		if growth := floats.Norm(x, math.Inf(1)) * f.norm * epsilon; !(growth < 1) {
			return ErrSingular
		} else if growth < slight {
			break
		}
	}
	return nil
}
