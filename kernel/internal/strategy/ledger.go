package strategy

import (
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// A ledger accounts for what a Problem comes to keep during a request.
type ledger struct {
	kept   *memory.Account
	before float64 // the bytes that earlier requests left
}

// record brings the ledger up to date, after a stage.
func (p *Problem) record() { p.kept.Set(held(p) - p.before) }

// held returns the bytes that p keeps.
func held(p *Problem) float64 {
	bytes := p.matrices.Bytes() + p.plan.Held() + p.factor.Held() + p.multilevel.Held(iteration.Width(p.Dim, p.user.job.R.K)) +
		p.mass.matrix.Bytes() + p.mass.pencil.Bytes() + p.mass.plan.Held() + p.mass.factor.Held() + 16*float64(len(p.Root))
	if p.ordering != nil {
		bytes += memory.Sum(order.Arrays(p.matrices.Graph))
	}
	return bytes
}

// budget returns that of a factor, which must leave room for the Lanczos vectors.
func (p *Problem) budget() supernodal.Budget {
	p.record()
	return supernodal.Budget{Account: p.e.Memory, Most: float64(p.user.MaxBytes), Aside: memory.Sum(iteration.LanczosArrays(p.A, p.Metric, p.user.job.R))}
}
