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
	c := &contest{ctx: ctx, e: e, pencil: p, budget: b, use: use}
	if err := c.start(m); err != nil {
		return nil, err
	}
	if b.Released != nil {
		b.Released()
	}
	dissected, err := c.dissect()
	switch {
	case err != nil:
		return nil, err
	case dissected != nil:
		return dissected, nil
	case c.refusal != nil:
		return nil, c.refusal
	}
	return NewPlan(ctx, p, c.perm, len(c.perm), b)
}

// A contest is between minimum degree and nested dissection.
type contest struct {
	ctx    context.Context
	e      *space.Space
	pencil *Pencil
	budget Budget
	use    Use

	// Minimum degree gives an order at a cost, or else a refusal.
	perm    []int32
	cost    float64
	refusal error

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
	tasks := 1
	if c.stage = b.Account.Open(); g.Long() && c.mayDissect() {
		tasks++
	}
	var hopeless bool
	c.e.Tasks(tasks, 16*len(g.Col), func(task, _ int) {
		if task == 1 {
			c.dissection = order.Dissect(g, c.ctx.Err)
			return
		}
		if m == nil {
			m = order.NewMinDegree(g)
		}
		if hopeless, err = m.Hopeless(c.ctx, g, limit); !hopeless && err == nil {
			done, err = m.Run(c.ctx, limit)
		}
	})
	if c.cost = math.Inf(1); done {
		c.perm, _ = m.Order()
		c.cost = c.use.Cost(m.Entries, m.Flops)
	}
	if stage.Close(); tasks == 1 && err == nil && !hopeless && order.DissectionCost(g.Len(), len(g.Col)) < min(c.cost/3, c.use.Rival/6) && c.mayDissect() {
		c.dissection = order.Dissect(g, c.ctx.Err)
	}
	if err != nil || !c.promising(limit) {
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

// mayDissect takes the memory of a dissection, unless there is too little or no use for it.
func (c *contest) mayDissect() bool {
	const least = 2000 // rows
	return c.pencil.Len() >= least && c.stage.Spare(order.DissectionArrays(c.pencil.Graph)...)
}

// promising reports whether to finish the dissection. The first separator becomes a dense
// block, and those below it add several times as much. At best, the order about halves the
// cost of minimum degree.
func (c *contest) promising(limit order.Limit) bool {
	if c.dissection == nil {
		return false
	}
	s, own := float64(c.dissection.Separator), c.dissection.Cost()
	return 2*s*s <= limit.Entries && 2*s*s*s <= limit.Flops && own < c.cost/3 && own+c.use.Cost(6*s*s, 5*s*s*s) < min(c.cost, c.use.Rival)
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
