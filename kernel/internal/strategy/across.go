package strategy

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel/internal/blockwise"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

func (p *Problem) across() bool { return p.e.Ranks.Size() > 1 }

// isNative reports whether each rank can read its own rows of the matrices.
func (p *Problem) isNative() bool { return p.A.Native() != nil && (p.B == nil || p.B.Native() != nil) }

// chooseAcross is choose across ranks, where there is no factor to fall back on. Lanczos is
// quick at the outer end of a spectrum, and LOBPCG at the inner.
func (s *Solver) chooseAcross(plain, brief, lobpcg attempt) ([]attempt, error) {
	p, r := s.p, s.job.R
	switch {
	case s.Method == LOBPCG || s.Precondition != nil || !p.isNative() && p.B != nil && r.Which == request.Smallest && s.Method == Auto:
		return []attempt{lobpcg}, nil
	case s.Method == Lanczos || !s.oneEnd() || !p.isNative():
		return []attempt{plain}, nil
	case p.B != nil || r.Which == request.Smallest || s.leansAway():
		if err := p.read(); err != nil {
			return nil, err
		} else if p.survey().inner {
			return []attempt{lobpcg, plain}, nil
		}
	}
	return []attempt{brief, lobpcg, plain}, nil
}

// readOwnRows is read across ranks.
func (p *Problem) readOwnRows() error {
	if !p.isNative() {
		return nil
	} else if err := p.Survey(p.user.job.R); err != nil { // which also tests their symmetry
		return err
	}
	defer p.record()
	m, err := supernodal.OwnRows(p.e, p.A.Native(), p.kept)
	if err == nil && p.sign < 0 {
		floats.Scale(-1, m.A)
	}
	if err == nil && p.B != nil {
		var mass *supernodal.Pencil
		if mass, err = supernodal.OwnRows(p.e, p.B.Native(), p.kept); err == nil {
			m, err = m.Join(p.e, mass, p.kept)
			err = p.e.Ranks.Agree(err, memory.ErrShort)
		}
	}
	if err == nil {
		p.matrices = m
	}
	return err
}

// blockPreconditioner is preconditioner across ranks. It lasts as long as the account.
func (p *Problem) blockPreconditioner(account *memory.Account) (*operator.Operator, float64, error) {
	p.user.stage("factoring")
	for _, sigma := range p.survey().shifts {
		if inverse, err := blockwise.New(p.user.job.R.Ctx, p.e, p.matrices, sigma, account); !errors.Is(err, supernodal.ErrNotDefinite) {
			return p.A.Own(inverse), sigma, err
		}
	}
	return nil, 0, p.noShift()
}
