package space

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
)

const (
	// wide is the cost of a row from which a pass looks at the context in each block.
	// Cheaper passes are as quick as reading a few vectors.
	wide = 32
	// longProduct is the multiplications that a dense product makes between looks.
	longProduct = 1 << 29
	// stepGarbage is about what a step of an iteration allocates.
	stepGarbage = 64 << 10
)

// A call is the exported function that a Space is working for.
type call struct {
	// Memory is its account.
	Memory *memory.Account

	ctx context.Context // nil across ranks, which could not agree where to stop
	cut *atomic.Bool    // work has been left undone
}

// Run does the work f of a call on s, and then gives back its threads and its memory.
//
// Once ctx has ended, wide passes and large dense products return at once and leave any
// values, so a loop that waits for their results must ask Halted or Err. Whatever f
// then returns, Run returns the error of ctx.
func Run[R any](ctx context.Context, s *Space, f func() (R, error)) (none R, _ error) {
	s.call = call{Memory: s.budget.OpenCall(ctx), cut: new(atomic.Bool)}
	if s.Ranks.Size() == 1 && ctx.Done() != nil {
		s.ctx = ctx
	}
	defer func() {
		s.Rest()
		s.Memory.Close()
		hugepage.Discard(s.dense)
		for worker, scratch := range s.scratch[:min(len(s.scratch), 4)] {
			hugepage.Discard(scratch)
			s.scratch[worker] = nil
		}
		s.call, s.dense, s.loop, s.pending, s.alarm = call{}, nil, loop{}, nil, false
	}()
	result, err := f()
	if s.cut.Load() {
		return none, ctx.Err()
	}
	return result, err
}

// Halted returns the error of the call's context, for work that will then be left
// undone. It is cheap, and may be called from any thread.
func (s *Space) Halted() error {
	if s.ctx == nil {
		return nil
	}
	err := s.ctx.Err()
	if err != nil {
		s.cut.Store(true)
	}
	return err
}

// Err returns the error of ctx, on all ranks if any has one. A caller that asks in each
// step also learns if its garbage has used up the memory.
func (s *Space) Err(ctx context.Context) error {
	s.alarm = true
	return s.Poll(ctx)
}

// Poll is Err for an iteration. Across ranks it sends no message of its own: an error
// travels with the next Sum, and comes from the call after that.
func (s *Space) Poll(ctx context.Context) error {
	return s.raise(cmp.Or(ctx.Err(), s.Memory.Churn(stepGarbage)))
}

// Churn is that of the call's account, with an error that comes as from Poll.
func (s *Space) Churn(bytes float64) error { return s.raise(s.Memory.Churn(bytes)) }

func (s *Space) raise(err error) error {
	if s.pending = cmp.Or(s.pending, err); s.Ranks.Size() > 1 && !s.alarm {
		return nil
	}
	err, s.pending, s.alarm = s.pending, nil, false
	return s.Ranks.Agree(err, memory.ErrShort)
}

// overRanks adds x over the ranks, and with it whether any has an error pending.
func (s *Space) overRanks(x []float64) {
	if s.Ranks.Size() == 1 {
		return
	}
	if s.message = append(append(s.message[:0], x...), 0); s.pending != nil {
		s.message[len(x)] = 1
	}
	s.Ranks.Sum(s.message)
	s.alarm = s.message[copy(x, s.message)] > 0
}

// Check is that of the call's account, with an error on all ranks if any has one.
func (s *Space) Check(what string, arrays ...float64) error {
	return s.Ranks.Agree(s.Memory.Check(what, arrays...), memory.ErrShort)
}

// Hold returns an account under the call's that holds the arrays, or an error on all
// ranks if one lacks the room.
func (s *Space) Hold(what string, arrays ...float64) (*memory.Account, error) {
	stage, err := s.Memory.Hold(what, arrays...)
	if err = s.Ranks.Agree(err, memory.ErrShort); err != nil {
		stage.Close()
	}
	return stage, err
}

// Take is Hold for the rest of the call.
func (s *Space) Take(what string, arrays ...float64) error {
	return s.Ranks.Agree(s.Memory.Take(what, arrays...), memory.ErrShort)
}

// Spare reports whether the account has taken arrays that it can do without, on all ranks.
func (s *Space) Spare(a *memory.Account, arrays ...float64) bool {
	return s.Ranks.All(a.Spare(arrays...))
}

// Gram is the back end's, in pieces if it is long.
func (s *Space) Gram(dst []float64, v, w backend.Panel) {
	s.inPieces(v, w, func(lo int, w backend.Panel) { s.Primitives.Gram(dst[lo*v.Count:], v, w) })
}

// Rotate is the back end's, in pieces if it is long.
func (s *Space) Rotate(dst, v backend.Panel, c []float64) {
	s.inPieces(v, dst, func(lo int, dst backend.Panel) { s.Primitives.Rotate(dst, v, c[lo*v.Count:]) })
}

// AddProduct is the back end's, in pieces if it is long.
func (s *Space) AddProduct(dst, v backend.Panel, c []float64) {
	s.inPieces(v, dst, func(lo int, dst backend.Panel) { s.Primitives.AddProduct(dst, v, c[lo*v.Count:]) })
}

// inPieces calls f with runs of the vectors of w, from number lo, for a product with v.
func (s *Space) inPieces(v, w backend.Panel, f func(lo int, part backend.Panel)) {
	const least = 96 // vectors, for the full speed of a product
	if w.Count <= least {
		f(0, w)
		return
	}
	step := max(longProduct/least/max(v.Len*v.Count, 1), 1) * least
	for lo := 0; lo < w.Count && s.Halted() == nil; lo += step {
		f(lo, w.Vecs(lo, min(lo+step, w.Count)))
	}
}
