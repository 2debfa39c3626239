package score

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/network"
)

// A job is one call of an exported function, with its defaults filled in.
type job struct {
	Options
	method method
	ctx    context.Context
	space  *space.Space
	ranks  comm.Group
	start  time.Time

	clusters  bool // It goes on from the vectors to communities.
	matVecs   int
	eigenTime time.Duration
}

// do checks the arguments of an exported function, and calls f with g as a part.
func do[R any](ctx context.Context, g *network.Network, k int, o Options, f func(*job, *part) (*R, error)) (r *R, err error) {
	defer func() {
		if err != nil {
			r, err = nil, failure.In("score", err)
		}
	}()
	j, err := newJob(ctx, g, k, o)
	if err != nil {
		return nil, err
	}
	return space.Run(ctx, j.space, func() (*R, error) {
		j.Kernel.Budget = memory.As[kernel.Budget](j.space.Memory)
		whole, err := j.begin(g, k)
		if err != nil {
			return nil, err
		}
		return f(j, whole)
	})
}

// begin returns all of g as a part.
func (j *job) begin(g *network.Network, k int) (*part, error) {
	whole, err := j.newPart(g, k, j.space.Memory.Open())
	if err != nil {
		return nil, err
	}
	if math.IsInf(whole.meanDegree, 0) || math.IsInf(whole.maxDegree*(1+j.Delta), 0) {
		return nil, fmt.Errorf("%w: the degrees overflow; scale the weights or Delta down", kernel.ErrNotFinite)
	}
	return whole, j.space.Err(j.ctx)
}

func newJob(ctx context.Context, g *network.Network, k int, o Options) (*job, error) {
	switch {
	case g == nil || g.Edges() == 0:
		return nil, ErrNoEdges
	case k < 1 || k > g.Nodes():
		return nil, &KError{K: k, Nodes: g.Nodes()}
	}
	if err := o.resolve(); err != nil {
		return nil, err
	}
	o.Kernel.Ranks = g.Ranks()
	s, err := space.New(o.Kernel)
	if err != nil {
		return nil, err
	}
	return &job{Options: o, method: o.Method.lookUp(), ctx: ctx, space: s, ranks: s.Ranks, start: time.Now()}, nil
}

func (o *Options) resolve() error {
	if o.Method.lookUp().run == nil {
		return fmt.Errorf("%w: unknown method %v", ErrInvalid, o.Method)
	}
	if o.Starts < 0 || o.Kernel.Threads < 0 {
		return fmt.Errorf("%w: Starts is %d and Threads %d, want 0 or more", ErrInvalid, o.Starts, o.Kernel.Threads)
	}
	for _, f := range []struct {
		name            string
		value           *float64
		standard, limit float64
	}{
		{"Delta", &o.Delta, DefaultDelta, math.Inf(1)},
		{"Threshold", &o.Threshold, DefaultThreshold, math.Inf(1)},
		{"Tol", &o.Tol, DefaultTol, 1},
	} {
		switch v := *f.value; {
		case v == 0:
			*f.value = f.standard
		case !(v > 0 && v < f.limit):
			return fmt.Errorf("%w: %s is %v, want a number above 0 and below %v", ErrInvalid, f.name, v, f.limit)
		}
	}
	return nil
}

func (j *job) report(stage string, matVecs int) {
	if j.Progress != nil {
		j.Progress(Progress{Stage: stage, MatVecs: j.matVecs + matVecs})
	}
}
