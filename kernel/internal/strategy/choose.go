package strategy

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/multilevel"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// Costs are nanoseconds of one typical core. They come from the matrix alone and
// never from a clock, so the choice is the same at any number of threads.
// BenchmarkSmallest refits them.
const (
	flopCost = 1.0 / 25
	// negligible is a cost at which shift-invert is taken for its accuracy.
	negligible = 5e7
	// bearable is the most that plain Lanczos may cost where it is taken only because
	// the better methods lack memory. Beyond, the caller would rather hear of that.
	bearable = 1e10
	// patience is how many times its predicted steps a method gets while
	// another is left to try.
	patience = 4
	// In a graph that will fill in, doubling the degree of the rows that are
	// eliminated leaves more than this share of the others.
	stubborn = 0.75
	// lastDegree is where the rest of a graph is judged in any case.
	lastDegree = 128
)

// choose returns the attempts to make, in order.
func (s *Solver) choose() ([]attempt, error) {
	var (
		plain      = attempt{method: Lanczos, run: (*Solver).plain}
		unfactored = attempt{method: Lanczos, run: (*Solver).unfactored}
		near       = attempt{method: ShiftInvert, run: (*Solver).near}
		fromBelow  = attempt{method: ShiftInvert, run: (*Solver).fromBelow}
		lobpcg     = attempt{method: LOBPCG, run: (*Solver).lobpcg}
	)
	p, r := s.p, s.job.R
	brief, entries := plain.within(2000+200*r.K), p.A.Entries() != nil && (p.B == nil || p.B.Entries() != nil)
	switch {
	case p.across():
		return s.chooseAcross(plain, brief, lobpcg)
	case s.Between != nil:
		return []attempt{{method: ShiftInvert, run: (*Solver).between}}, nil
	case s.buckling && s.Shift == 0:
		return []attempt{{method: ShiftInvert, run: (*Solver).plain}}, nil
	case s.Near:
		return []attempt{near}, nil
	case s.Method == ShiftInvert:
		return []attempt{fromBelow}, nil
	case s.Method == LOBPCG:
		return []attempt{lobpcg}, nil
	case s.Precondition != nil:
		return []attempt{lobpcg.within(r.Budget - r.Budget/4), fromBelow}, nil
	case r.Which == request.BothEnds && entries:
		return []attempt{brief, {run: (*Solver).eachEnd}, plain}, nil
	case !entries && p.B != nil && r.Which == request.Smallest && s.Method == Auto:
		return []attempt{lobpcg}, nil
	case r.Which == request.LargestMagnitude && entries && p.B == nil && s.Method == Auto && !r.Frugal && p.A.Stored() <= meshRow*float64(p.A.N):
		return []attempt{{method: Lanczos, run: (*Solver).outermost}}, nil
	case !entries || !s.oneEnd():
		return []attempt{plain}, nil
	}

	// Lanczos is quick at the outer end of a spectrum, and needs no entries read.
	inner := p.B != nil || r.Which == request.Smallest && s.Method == Auto || s.leansAway()
	if inner {
		if err := p.read(); err != nil {
			return nil, err
		}
	}
	switch {
	case s.Method == Lanczos && r.Frugal: // the budget does not count conjugate gradients
		return []attempt{plain}, nil
	case s.Method == Lanczos && inner && p.survey().stiff:
		return []attempt{unfactored, plain}, nil
	case s.Method == Lanczos:
		return []attempt{plain, unfactored}, nil
	case !inner || r.Which == request.Largest && !p.survey().inner:
		return []attempt{brief, fromBelow, plain}, nil
	}

	m := s.model()
	if err := m.explore(); err != nil {
		return nil, err
	}
	plainly, block := m.iterative()
	cheaper, err := m.factorWithin(max(min(plainly.cost, block.cost), negligible))
	short := errors.Is(err, memory.ErrShort) // and would have been cheaper
	if cheaper || err != nil && !short {
		return []attempt{fromBelow, lobpcg, brief}, err
	}
	within := func(a attempt, e estimate) attempt { return a.within(int(min(patience*e.steps, float64(r.Budget)))) }
	if plainly.cost < block.cost && (!short || plainly.cost < bearable) {
		p.plan, p.factor, p.ordering, p.levels = nil, nil, nil, nil
		return []attempt{within(plain, plainly), fromBelow, lobpcg}, nil
	}
	attempts := []attempt{within(lobpcg, block), fromBelow, lobpcg}
	if plainly.cost < bearable && s.fits(iteration.LOBPCGArrays(p.A, p.Metric, r)) != nil {
		attempts = append(attempts, within(plain, plainly))
	}
	return attempts, nil
}

// leansAway reports whether the spectrum lies mostly on the side of 0 that is not
// wanted, as the largest values of a negative matrix find it.
func (s *Solver) leansAway() bool {
	e := s.p.e
	az, z := s.p.A.RandomProduct()
	return s.sign()*e.Dot(az, z) > 0.1*e.Norm(az, nil)*e.Norm(z, nil)
}

// A model predicts the costs of finding k pairs at the foot of a problem's matrices.
type model struct {
	p             *Problem
	ctx           context.Context
	n, k, entries float64
}

func (s *Solver) model() model {
	return model{s.p, s.job.R.Ctx, float64(s.p.A.N), float64(s.job.R.K), float64(len(s.p.matrices.Col))}
}

// explore sets the levels and starts the ordering. Both are serial, so they share
// the threads.
func (m model) explore() (err error) {
	p := m.p
	if p.plan != nil || p.levels != nil {
		return nil
	}
	if err := p.startOrdering(); err != nil {
		return err
	}
	p.e.Tasks(2, 8*int(m.entries), func(task, _ int) {
		if task == 1 {
			p.levels = p.matrices.Levels()
			p.depth = float64(slices.Max(p.levels))
			p.survey()
			return
		}
		p.ordering = order.NewMinDegree(p.matrices.Graph)
		_, err = p.ordering.Run(m.ctx, order.UpTo(multilevel.FringeDegree/2))
	})
	return err
}

// An estimate is the products and the cost of a method.
type estimate struct{ steps, cost float64 }

// iterative returns those of plain Lanczos and LOBPCG, which need no whole factor.
//
// A product spreads a vector by one level of the graph, so both take steps in
// proportion to the number of levels. Lanczos also pays for the square root of
// the spread of the diagonal, which a preconditioner removes.
func (m model) iterative() (plain, block estimate) {
	width := float64(iteration.Width(int(m.n), int(m.k)))
	block.steps = width * (30 + 0.75*m.p.depth)
	if block.cost = block.steps * (m.entries + (15+2*width)*m.n); m.p.B != nil {
		block.cost *= 1.5
	}
	plain.steps = (20 + m.p.depth) * (4 + m.k) * math.Sqrt(m.p.survey().spread)
	if plain.cost = plain.steps * (m.lanczosStep() - m.entries/2); m.p.B != nil || m.p.survey().stiff {
		plain.cost = math.Inf(1)
	}
	return plain, block
}

// lanczosStep is the cost of a product and the work on the basis that follows it.
func (m model) lanczosStep() float64 { return m.entries + m.n*(8+math.Floor(m.k/2)) }

// use is that of a factor for shift-invert, with another for the count. A solve is
// priced here at a third of what factorWithin allows for it.
func (m model) use(flops float64) supernodal.Use {
	use := supernodal.Use{Factors: 2, Solves: 30 + 2*m.k, Flops: flops, Rival: flops * flopCost / 3}
	if s := m.p.user; s.Between != nil && !s.CountOnly { // for a few slices
		use.Factors, use.Solves = 8, 200
	}
	return use
}

// factorWithin reports whether shift-invert should cost less than most. It
// orders no more of the matrix than it takes to tell.
func (m model) factorWithin(most float64) (bool, error) {
	p := m.p
	cost := func(entries, flops float64) float64 {
		return 300*m.n + 10*entries + flopCost*flops + (40+4*m.k)*(2*entries+15*m.n+m.lanczosStep()-m.entries)
	}
	if p.plan != nil { // an earlier request has paid for it
		return true, nil
	} else if cost(m.entries/2, 0) > most {
		return false, nil
	}
	for degree, before := multilevel.FringeDegree/2, m.n; degree <= lastDegree; degree *= 2 {
		left, w, err := m.core(degree)
		if err != nil {
			return false, err
		}
		slow := degree == lastDegree || degree >= multilevel.FringeDegree && left > stubborn*before
		if before = left; cost(p.ordering.Entries+w*w/2, w*w*w/3) <= most {
			break
		} else if slow {
			return false, nil
		}
	}
	err := p.complete(most / flopCost)
	if errors.Is(err, supernodal.ErrTooLarge) && (p.user.MaxBytes > 0 || !errors.Is(err, memory.ErrShort)) {
		return false, nil
	}
	return err == nil && cost(p.plan.Entries, p.plan.Flops) <= most, err
}

// core eliminates the rows up to a degree. It returns how many are left, and how
// many of those are in the widest level, which is about the order of the factor's
// last dense block.
func (m model) core(degree int) (left, widest float64, err error) {
	perm, count, err := m.p.eliminate(degree)
	widths := make([]float64, int(m.p.depth)+1)
	for _, i := range perm[count:] {
		widths[m.p.levels[i]]++
	}
	return m.n - float64(count), slices.Max(widths), err
}
