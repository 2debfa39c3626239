package supernodal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
)

// A Use is what a plan is wanted for.
type Use struct {
	Factors, Solves float64
	// Flops is the most that one factor may take, and Rival the cost of doing without.
	Flops, Rival float64
}

// Cost predicts the nanoseconds of one typical core, for a factor of some size.
// BenchmarkFactor and BenchmarkSolve refit it.
func (u Use) Cost(entries, flops float64) float64 {
	return u.Factors*(6*entries+flops/60) + u.Solves*entries
}

// Complete orders p and plans its factor. It goes on with the elimination m, which may be
// nil, and dissects p too if that is likely to repay its time. It gives up with
// ErrTooLarge as soon as the factor is seen to exceed the budget or the flops.
func Complete(ctx context.Context, e *space.Space, p *Pencil, m *order.MinDegree, b Budget, use Use) (*Plan, error) {
	for mesh := p.Even(); ; mesh, m = false, nil {
		c := &contest{ctx: ctx, e: e, pencil: p, budget: b, use: use, mesh: mesh}
		if err := c.start(m); err != nil {
			return nil, err
		}
		if b.Released != nil {
			b.Released()
		}
		dissected, err := c.dissect()
		switch {
		case err != nil || dissected != nil:
			return dissected, err
		case c.forfeited: // but the dissection has failed after all
		case c.refusal != nil:
			return nil, c.refusal
		default:
			return NewPlan(ctx, p, c.perm, len(c.perm), b)
		}
	}
}

// A contest is between minimum degree and nested dissection.
type contest struct {
	ctx    context.Context
	e      *space.Space
	pencil *Pencil
	budget Budget
	use    Use
	mesh   bool // its rows are even

	// Minimum degree gives an order at a cost, or else a refusal. It forfeits on a mesh
	// whose separator is wide, as in a solid, where it is the slower to finish and to factor.
	perm      []int32
	cost      float64
	refusal   error
	forfeited bool

	dissection *order.Dissection // that has begun, or nil
	stage      *memory.Account   // of its memory
}

// start runs minimum degree, and seeks a first separator.
func (c *contest) start(m *order.MinDegree) (err error) {
	const quick = 16 << 20 // entries of a factor that is ordered to the end, so that a refusal has its true size
	g, b := c.pencil.Graph, c.budget
	arrays := order.Arrays(g)
	arrays, held := append(arrays, arrays[1]), 0.0 // Its lists move when they run out of room.
	if m != nil {
		arrays, held = arrays[3:], memory.Sum(arrays[:3])
	}
	room := b.room(held)
	stage, err := b.hold(arrays...)
	if err != nil {
		return err
	}
	defer stage.Close()
	limit, done := order.Limit{Degree: math.Inf(1), Entries: room / 8, Flops: c.use.Flops}, false
	if b.Most == 0 {
		limit.Entries = max(limit.Entries, quick)
	}
	// Long rows make it likely that a separator will be wanted.
	c.stage = b.Account.Open()
	early := (g.Long() || c.mesh) && c.mayDissect()
	ctx, stop := context.WithCancel(c.ctx)
	defer stop()
	hopeless, work := false, 0
	if early {
		work = 16 * len(g.Col)
	}
	c.e.Tasks(2, work, func(task, _ int) {
		if task == 0 {
			if early && c.lead(limit) {
				stop()
			}
			return
		}
		if m == nil && ctx.Err() == nil {
			m = order.NewMinDegree(g)
		}
		if err = ctx.Err(); err == nil {
			hopeless, err = m.Hopeless(ctx, g, limit)
		}
		if !hopeless && err == nil {
			done, err = m.Run(ctx, limit)
		}
	})
	if c.cost = math.Inf(1); c.ctx.Err() != nil {
		c.stage.Close()
		return c.ctx.Err()
	} else if c.forfeited {
		return nil
	}
	if done {
		c.perm, _ = m.Order()
		c.cost = c.use.Cost(m.Entries, m.Flops)
	}
	if stage.Close(); c.dissection == nil && (!early || !g.Long()) && err == nil && !hopeless &&
		order.DissectionCost(g.Len(), len(g.Col)) < min(c.cost/3, c.use.Rival/6) && (early || c.mayDissect()) {
		c.dissection = order.Survey(g).Begin(c.ctx.Err)
	}
	if err != nil || !c.promising(c.dissection, limit, c.cost) {
		c.dissection = nil
		c.stage.Close()
	}
	if !done && m.Foreseen > limit.Entries {
		c.refusal = b.refuse(8*m.Foreseen, room, held)
	} else if !done {
		c.refusal = fmt.Errorf("%w: it takes more than %.2g operations", ErrTooLarge, c.use.Flops)
	}
	return err
}

// lead seeks a separator without waiting for minimum degree, if it is likely to be wanted.
// It reports whether that has forfeited.
func (c *contest) lead(limit order.Limit) bool {
	wide := func(d *order.Dissection) bool {
		return c.mesh && c.promising(d, limit, math.Inf(1)) && 2*d.Cost() < c.separatorCost(d)
	}
	if d := order.Survey(c.pencil.Graph); c.pencil.Long() || wide(d) {
		c.dissection = d.Begin(c.ctx.Err)
	}
	c.forfeited = wide(c.dissection)
	return c.forfeited
}

// mayDissect takes the memory of a dissection, unless there is too little or no use for it.
func (c *contest) mayDissect() bool {
	const least = 2000 // rows
	return c.pencil.Len() >= least && c.stage.Spare(order.DissectionArrays(c.pencil.Graph)...)
}

// separatorCost predicts the cost of the factor that d gives. The first separator becomes a
// dense block, and those below it add several times as much.
func (c *contest) separatorCost(d *order.Dissection) float64 {
	s := float64(d.Separator)
	return c.use.Cost(6*s*s, 5*s*s*s)
}

// promising reports whether to finish d, which may be nil, given the cost of minimum degree's
// factor. At best, it about halves that.
func (c *contest) promising(d *order.Dissection, limit order.Limit, other float64) bool {
	if d == nil {
		return false
	}
	s, own := float64(d.Separator), d.Cost()
	return 2*s*s <= limit.Entries && 2*s*s*s <= limit.Flops && own < other/3 && own+c.separatorCost(d) < min(other, c.use.Rival)
}

// dissect returns the plan of the dissection, or nil if that loses.
func (c *contest) dissect() (*Plan, error) {
	if c.dissection == nil {
		return nil, nil
	}
	perm, err := c.dissection.Finish(c.ctx, c.e.Team)
	c.dissection = nil
	if c.stage.Close(); err != nil {
		return nil, err
	}
	plan, err := NewPlan(c.ctx, c.pencil, perm, len(perm), c.budget)
	if errors.Is(err, ErrTooLarge) || err == nil && (plan.Flops > c.use.Flops || c.use.Cost(plan.needed, plan.Flops) > c.cost) {
		return nil, c.ctx.Err()
	}
	return plan, cmp.Or(err, c.ctx.Err())
}
