// Package blockwise is the default preconditioner of LOBPCG across ranks. Each rank inverts
// the block of the matrix that joins its own rows, exactly on a thin mesh and otherwise by
// package multilevel.
//
// If few rows touch another rank's, as on a plane cut into strips, those form a seam that is
// left out of the blocks. Rank 0 factors its Schur complement, which makes the inverse exact.
package blockwise

import (
	"context"
	"errors"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/multilevel"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// An exact factor may take flopsPerEntry for each entry of its matrix, and freeFlops besides.
// The steps that it saves cost many times that.
const flopsPerEntry, freeFlops = 2e4, 1e8

// An Inverse approximates that of a definite matrix, for up to backend.MaxWidth vectors. It
// is collective.
type Inverse func(dst, r backend.Panel) error

// New returns the Inverse of m − σB, where m has this rank's rows as from supernodal.OwnRows.
// It is collective, and sets the account to its memory. If the shift is too high, the error
// may be supernodal.ErrNotDefinite.
func New(ctx context.Context, e *space.Space, m *supernodal.Pencil, sigma float64, account *memory.Account) (Inverse, error) {
	b := &builder{ctx: ctx, all: e, own: e.Local(), m: m, sigma: sigma, stage: account}
	account.Close()
	if e.Ranks.All(m.Even()) {
		if inverse, err := b.exact(); !errors.Is(err, memory.ErrShort) && !errors.Is(err, supernodal.ErrTooLarge) {
			return inverse, err
		}
	}
	account.Close()
	block, sigma, err := m.Part(func(int) bool { return true }, sigma, account)
	var p *multilevel.Preconditioner
	if err == nil && block.Len() > 0 {
		if p, err = multilevel.Of(ctx, b.own, block, sigma); err == nil {
			err = account.Take(what, p.Held(backend.MaxWidth))
		}
	}
	return func(dst, r backend.Panel) error {
		if p != nil {
			p.Apply(dst, r)
		}
		return nil
	}, b.agree(err)
}

const what = "the preconditioner"

type builder struct {
	ctx      context.Context
	all, own *space.Space
	m        *supernodal.Pencil
	sigma    float64
	stage    *memory.Account
}

func (b *builder) agree(err error) error {
	return b.all.Ranks.Agree(err, supernodal.ErrNotDefinite, memory.ErrShort, supernodal.ErrTooLarge)
}

// exact factors the blocks and any seam.
func (b *builder) exact() (_ Inverse, err error) {
	s := findSeam(b.all.Ranks, b.m, b.sigma)
	if err = b.stage.Take(what, s.arrays()...); err == nil {
		s.inner, err = b.factor(b.m, s.isInner, b.sigma, s.links, len(s.touched))
	}
	if err = b.agree(err); err != nil || s.total == 0 {
		return s.inner.solve, err
	}
	if schur := s.complement(b.m, b.sigma); schur != nil {
		s.schur, err = b.factor(schur, func(int) bool { return true }, 0, nil, 0)
	}
	return s.solve, b.agree(errors.Join(err, b.ctx.Err()))
}

// A solver is that of a definite factor, which cannot fail. It is nil if there are no rows.
type solver struct{ *supernodal.Solver }

func (s solver) solve(dst, r backend.Panel) error {
	if s.Solver == nil {
		return nil
	}
	return s.Solve(dst.Columns(), r.Columns())
}

// factor returns the solver of some rows and columns of m − σB, with a border of so many
// columns.
func (b *builder) factor(m *supernodal.Pencil, keep func(row int) bool, sigma float64, links []supernodal.Link, border int) (none solver, _ error) {
	part, sigma, err := m.Part(keep, sigma, b.stage)
	if err != nil || part.Len() == 0 {
		return none, err
	}
	budget := supernodal.Budget{Account: b.stage}
	use := supernodal.Use{Factors: 1, Solves: 100, Flops: flopsPerEntry*float64(len(part.Col)) + freeFlops, Rival: math.Inf(1)}
	plan, err := supernodal.Complete(b.ctx, b.own, part, nil, budget, use)
	if err == nil && border > 0 {
		plan, err = plan.Bordered(b.ctx, links, border, budget)
	}
	if err != nil {
		return none, err
	}
	f, err := plan.Definite(b.ctx, b.own, sigma, nil, budget)
	if err != nil {
		return none, err
	}
	b.stage.Keep(plan.Held() + f.Held())
	return solver{f.Solver(b.own)}, b.stage.Take(what, f.BlockBytes())
}
