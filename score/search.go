package score

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/internal/blockmodel"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
	"github.com/scorekernel/scorekernel/score/quality"
)

const (
	// mostQuarters bounds the pieces in a round that cuts communities in four.
	// Merging takes time in proportion to the cube of their number.
	mostQuarters = 128
	// Beyond hugeNodes, solving for more eigenvectors takes most of the time, and
	// is done only if the first ones have shown a fault.
	hugeNodes = 1 << 16
	// clearLead is the number of standard errors by which the search must beat
	// the first fit.
	clearLead = 2
	// Two divisions that differ in at most this share of the nodes are the same
	// but for details.
	sameDivision = 0.05
)

// A searcher keeps the best partition that it has met.
type searcher struct {
	*fitter
	form   blockmodel.Form
	tried  []*Result // the starts other than the first
	best   *blockmodel.Partition
	source *Result    // the start that best came from
	points *mat.Dense // by which communities are cut: those with the most columns
}

// challenge searches among other spectral starts, and what splitting and merging
// make of the best. It returns first unless it finds a fit that is clearly better.
func (f *fitter) challenge(first fit) (fit, error) {
	holder, err := f.settle(first.Labels, f.p.k, first.form)
	if err != nil {
		return first, err
	}
	s := searcher{fitter: f, form: first.form, best: holder, source: first.start, points: first.start.Ratios}
	if len(f.p.degree) <= hugeNodes || first.Faded() || slices.Min(first.start.Values) <= 0 {
		err = s.otherStarts()
	}
	for round := 0; round < f.rounds && err == nil; round++ {
		err = s.regroup(round)
	}
	if err != nil {
		return first, err
	}
	if s.best.Merit() > 0 && s.worthRefining(first, holder) {
		rival, err := f.refine(s.source, s.best.Labels())
		if err != nil || rival.Gain(first.Division, blockmodel.AllRates) > 0 {
			return rival, err
		}
	}
	if len(s.tried) > 0 && holder.Merit() <= 0 && (f.details || first.Faded()) {
		return s.challengeSoftly(first)
	}
	return first, nil
}

// worthRefining compares the best partition with holder, that of first. The model
// fits a real network only roughly, so a likelihood that is a little higher is no
// reason to take quite another division.
func (s *searcher) worthRefining(first fit, holder *blockmodel.Partition) bool {
	if s.best != holder && (first.Faded() || s.best.Lead(holder) >= clearLead) {
		return true
	}
	if !s.details {
		return false
	}
	differ, err := quality.Errors(first.Labels, s.best.Labels())
	return err == nil && float64(differ) <= sameDivision*float64(len(first.Labels))
}

// challengeSoftly serves where the signal is so weak that a true partition is no
// likelier than one community. Only mean-field steps can then judge the starts.
func (s *searcher) challengeSoftly(first fit) (fit, error) {
	var best fit
	for _, start := range s.tried {
		d, err := s.refiner.Refine(s.ctx, start.Labels, blockmodel.TwoRates)
		if err != nil {
			return first, err
		}
		if best.start == nil || d.Gain(best.Division, blockmodel.TwoRates) > 0 {
			best = fit{start: start, Division: d}
		}
	}
	rival, err := s.refine(best.start, best.start.Labels)
	if err != nil || rival.Gain(first.Division, blockmodel.AllRates) > 0 {
		return rival, err
	}
	return first, nil
}

// settle returns the partition into K that labels in [0, k) lead to.
func (f *fitter) settle(labels []int, k int, form blockmodel.Form) (*blockmodel.Partition, error) {
	f.report("merging and splitting", 0)
	p := f.partition(labels, k)
	if err := p.Reduce(f.ctx, f.p.k, form); err != nil {
		return nil, err
	}
	return p, p.Settle(f.ctx, form, f.sweeps)
}

// try keeps what labels in [0, k) lead to, if it is the best so far. It may not
// buy its merit with a worse fit under all rates. Splitting and merging nearly
// always gain a little, which counts only if details do.
func (s *searcher) try(start *Result, labels []int, k int) error {
	p, err := s.settle(labels, k, s.form)
	if err != nil || p.Merit() <= s.best.Merit() || p.Likelihood(blockmodel.AllRates) <= s.best.Likelihood(blockmodel.AllRates) {
		return err
	}
	if k == s.p.k || s.details || p.Lead(s.best) >= clearLead {
		s.best, s.source = p, start
	}
	return nil
}

// otherStarts tries the starts of each source.
func (s *searcher) otherStarts() error {
	p := s.p
	columns := func(multiple float64) int { return min(int(math.Ceil(multiple*float64(p.k))), len(p.degree)) }
	for _, from := range s.sources {
		eig, err := s.solve(p, problem{
			normalized: true, ridge: from.ridge * p.meanDegree, k: columns(slices.Max(from.widths)),
			tol: max(s.Tol, from.tol), which: lanczos.Largest, skipCheck: true,
		})
		if err != nil {
			return err
		}
		usable, last := len(eig.Values), 1
		for eig.Values[usable-1] <= 0 {
			usable--
		}
		for _, multiple := range from.widths {
			width := min(columns(multiple), usable)
			if width == last {
				continue
			}
			if err := s.take(p.memory, "a further start", footprint.Vectors(len(p.degree), width), footprint.Vectors(len(p.degree), 2)); err != nil {
				return err
			}
			start := s.describe(p, eig, width, embedding.UnitRows(s.space, eig.Vectors, eig.Values[:width]))
			if start.Labels, err = s.kmeans(start.Ratios, p.k, cmp.Or(s.Starts, s.starts)); err != nil {
				return err
			}
			if err := s.try(start, start.Labels, p.k); err != nil {
				return err
			}
			if s.tried, last = append(s.tried, start), width; width > s.points.RawMatrix().Cols {
				s.points = start.Ratios
			}
		}
	}
	return nil
}

// regroup cuts each of the best communities in two, or in every other round in
// four, and merges the pieces down to K again.
func (s *searcher) regroup(round int) error {
	labels, k, random := s.best.Labels(), s.p.k, space.Stream(s.Seed).Fork(round)
	labels, k = embedding.Halve(s.space, s.points, labels, k, random), 2*k
	if round%2 == 1 && 2*k <= mostQuarters {
		labels, k = embedding.Halve(s.space, s.points, labels, k, random), 2*k
	}
	return s.try(s.source, labels, k)
}
