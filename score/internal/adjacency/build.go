package adjacency

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// A Block is a run of edges.
type Block = entries.Block

// checkBlock returns the first fault in b, and counts its loops and zero weights.
func checkBlock(b *Block, n int, d *Dropped) error {
	for e, u := range b.From {
		v, w := b.To[e], b.WeightOf(e)
		switch {
		case uint(u) >= uint(n) || uint(v) >= uint(n) || !ValidWeight(w):
			return checkEntry(n, u, v, w)
		case w == 0:
			d.Zeros++
		case u == v:
			d.Loops++
		}
	}
	return nil
}

const what = "the network"

// Build returns the simple undirected graph on n nodes with the given edges.
// It is collective: each rank passes any share of the edges, and the rows are
// split among the ranks by their numbers of entries. Build takes over the
// slice of blocks, to let go of each once it is used, but never writes to the
// edges themselves. The account gets the memory.
func Build(ctx context.Context, n int, blocks []Block, cfg Config, account *memory.Account) (*Graph, error) {
	g := &Graph{cfg: cfg, n: n}
	if err := cfg.Group.Agree(g.checkBlocks(blocks), ErrInvalid, ErrWeight); err != nil {
		return nil, err
	}
	if cfg.Directed {
		if cfg.Group.Size() > 1 {
			return nil, fmt.Errorf("%w: direction cannot be kept across MPI ranks; use one process", ErrInvalid)
		}
		g.arcs = &Graph{cfg: cfg, n: n}
		if err := g.arcs.fill(ctx, slices.Clone(blocks), false, account); err != nil {
			return nil, err
		}
	}
	if err := g.fill(ctx, blocks, true, account); err != nil {
		return nil, err
	}
	return g, nil
}

// fill puts each edge in the row of From and, if mirror is set, in that of To.
func (g *Graph) fill(ctx context.Context, blocks []Block, mirror bool, account *memory.Account) error {
	b, err := newBuckets(g, blocks, mirror, account)
	if err != nil {
		return err
	}
	b.fill(ctx, blocks)
	if err = ctx.Err(); err == nil && g.cfg.Group.Size() > 1 {
		account.Drop(8 * float64(len(b.row)/2)) // the edges, whose memory what arrives can reuse
		err = account.Take(what, 2*float64(len(b.col)), 4*float64(len(b.col)), 8*float64(len(b.weight)))
	}
	if err := g.cfg.Group.Agree(err, memory.ErrShort); err != nil { // the buckets may hold anything
		return err
	}
	cut, start := b.sort(ctx, b.exchange())
	if err := g.cfg.Group.Agree(ctx.Err()); err != nil {
		return err
	}
	g.finish(cut, start, account)
	return nil
}

func (g *Graph) checkBlocks(blocks []Block) error {
	if g.n < 0 || g.n > MaxNodes {
		return fmt.Errorf("%w: %d nodes, want 0 to %d", ErrInvalid, g.n, MaxNodes)
	}
	errs, dropped := make([]error, len(blocks)), make([]Dropped, len(blocks))
	parallel.For(g.cfg.Threads, len(blocks), func(t, _ int) {
		errs[t] = checkBlock(&blocks[t], g.n, &dropped[t])
	})
	for _, d := range dropped {
		g.dropped.add(d)
	}
	return cmp.Or(errs...)
}
