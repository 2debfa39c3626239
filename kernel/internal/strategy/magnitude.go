package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

const (
	// Most networks need fewer products than firstReview, and so many for each pair.
	firstReview, reviewPerPair = 200, 20
	// meshRow is the most entries in the mean row of a matrix that is read on the chance
	// that it is a chain or a mesh.
	meshRow = 32
)

// outermost finds the values of largest magnitude by Lanczos. It turns to shift-invert if
// its pace shows that to be cheaper, as on a chain or a mesh, whose ends are crowded.
func (s *Solver) outermost() (*verdict.Report, error) {
	r, budget, turned := s.job.R, s.job.R.Budget, false
	r.Due, r.Review = firstReview+reviewPerPair*r.K, func() {
		if turned = s.factorsRepay(); turned {
			r.Budget, r.Due = min(r.Budget, r.Used), math.MaxInt
		}
	}
	report, err := s.plain()
	if r.Budget, r.Review = budget, nil; !turned || err != nil || report.Sound() {
		return report, err
	}
	s.Current = ShiftInvert
	if ends, err := s.bothEndsInverted(); err == nil && ends.Sound() || r.Ctx.Err() != nil {
		return ends, cmp.Or(err, r.Ctx.Err())
	}
	s.p.forget()
	s.Current, r.Guess = Lanczos, report.Vectors
	return s.plain()
}

// factorsRepay reports whether factors at both ends should cost less than the rest of the
// iteration. If not, it sets when to ask again.
func (s *Solver) factorsRepay() bool {
	p, r := s.p, s.job.R
	const shifts = 3 // in all, at the two ends
	if r.Due = 2 * r.Used; r.ToCome < float64(r.Used) {
		return false
	}
	if p.read() == nil && p.matrices != nil {
		if m := s.model(); m.explore() == nil && p.depth*p.depth*p.depth >= m.n {
			cheaper, _ := m.factorWithin(min(r.ToCome, 16*float64(r.Used)) * m.lanczosStep() / shifts)
			s.Stage = "iterating"
			return cheaper
		}
	}
	r.Due = math.MaxInt // a small world has no small factor
	p.forget()
	return false
}

// forget drops all that was learnt from the entries.
func (p *Problem) forget() {
	p.matrices, p.surveyed, p.levels, p.ordering, p.plan, p.factor = nil, nil, nil, nil, nil, nil
	p.record()
}

// bothEndsInverted finds all the pairs that may be wanted at each end, and takes those of
// largest magnitude.
func (s *Solver) bothEndsInverted() (*verdict.Report, error) {
	r := s.job.R
	k, count, minGap := r.K, r.K, r.MinGap
	defer func() { r.K, r.Wanted, r.Which, r.MinGap = k, k, request.LargestMagnitude, minGap }()
	if minGap > 0 {
		count++
	}
	type pick struct {
		end *verdict.Report
		at  int
	}
	var picks []pick
	order, reach := []request.Which{request.Largest, request.Smallest}, [request.BothEnds]float64{}
	for i := range int32(s.p.A.N) {
		centre, radius := s.p.matrices.Disc(i, 0)
		reach[request.Largest], reach[request.Smallest] = max(reach[request.Largest], radius+centre), max(reach[request.Smallest], radius-centre)
	}
	if reach[request.Smallest] > reach[request.Largest] {
		slices.Reverse(order)
	}
	for _, which := range order {
		// Gershgorin's discs may show that the second end has nothing to offer.
		if picks != nil && reach[which] < 0.99*math.Abs(picks[count-1].end.Values[count-1]) {
			break
		}
		r.K, r.Wanted, r.Which, r.MinGap, r.Guess, r.Held = count, count, which, 0, nil, k+len(picks)
		s.p.orient(s.sign())
		end, err := s.fromBelow()
		if err != nil || !end.Sound() {
			return end, err
		}
		for at := range count {
			picks = append(picks, pick{end, at})
		}
	}
	first, second := picks[0].end, picks[len(picks)-1].end
	apart := math.Copysign(1, first.Values[0]-second.Values[0]) * (first.Values[count-1] - second.Values[count-1])
	if first != second && apart <= 4*(first.Bounds[count-1]+second.Bounds[count-1]) {
		return nil, errRounding // the ends meet, and may share a vector
	}
	norm := max(math.Abs(first.Values[0]), math.Abs(second.Values[0]))
	tie := func(x float64) float64 { return max(min(r.Tol*norm, r.Digits()*math.Abs(x)), request.Rounding*norm) }
	request.Sort(request.LargestMagnitude, picks, func(p pick) float64 { return p.end.Values[p.at] }, tie)
	report, err := s.job.join(count, func(i int) (*verdict.Report, int) { return picks[i].end, picks[i].at })
	if err == nil && count > k && math.Abs(report.Values[k-1]) > r.Tol*norm {
		report.Gap = 1 - report.Values[k]/report.Values[k-1]
	}
	return report, err
}
