package iteration

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// checksums is the number of random sums that a monitor keeps. With two, the
	// chance that both are 1000 times too small is about 10⁻⁶.
	checksums = 2
	// mostLoss bounds the inner products between vectors of the basis, and
	// slight those that can be removed without changing a vector's length.
	mostLoss, slight = 1e-10, 1e-8
)

// A monitor tells when new vectors must be orthogonalised against the whole
// basis, which costs several sparse products.
//
// Lanczos vectors lose orthogonality towards converged Ritz vectors (Paige
// 1971). The monitor keeps a few randomly weighted sums of the earlier vectors,
// whose inner products with a new one show the size of all of theirs. That is a
// measurement, so unlike the recurrence of partial reorthogonalisation it also
// sees the errors of restarts and of the operator. It is skipped while the last
// one, grown as fast as it can, is still small.
type monitor struct {
	sums   backend.Panel
	spans  [3]basis.Span
	summed int // the sums hold the unlocked vectors below this

	alarm  float64 // the inner product that calls for a repair
	level  float64 // a bound on those of the next block; 0 if it is yet to be measured
	growth float64 // a bound on the factor by which the last step raised them
}

// aimAt keeps b orthogonal enough for residuals of tol times the norm, from now on.
func (m *monitor) aimAt(b *basis.Basis, tol float64) {
	m.alarm = min(m.alarm, tol/100)
	b.Slack = m.alarm / 1e4
}

// reset forgets the vectors after the locked ones, which have been replaced.
func (m *monitor) reset(locked int) { m.summed, m.level = locked, 0 }

// measure takes the known combinations of earlier vectors from w, the product with
// a block. It returns the inner products of w with the vectors in the spans,
// beside which the others are slight.
func (m *monitor) measure(f *krylov, block, w basis.Span, known basis.Table, scale float64) (h basis.Table, spans []basis.Span) {
	m.spans = [...]basis.Span{basis.Range(0, w.Hi), basis.Range(0, f.locked), basis.Range(block.Lo, w.Hi)}
	pass, all := f.b.Subtract(w, known), m.spans[:1]
	var sums backend.Panel
	if block.Lo-f.locked <= 2*checksums || m.alarm < request.Rounding || f.b.B != nil {
		spans = all
	} else if spans = m.spans[1:]; m.level == 0 || m.level*m.growth*m.growth > m.alarm {
		sums, pass = m.sums, m.addToSums(f, block.Lo, pass)
	}
	h = f.b.Project(w, pass, sums, spans...)

	var seen float64
	m.growth = 1
	squares := func(x []float64) float64 { return floats.Dot(x, x) }
	for i := range w.Len() {
		// The product's length, without its locked part, bounds the norm.
		row := h.Row(i)
		square := max(0, row[w.Lo+i]-squares(row[block.Lo:w.Lo])-2*squares(row[:f.locked]))
		alpha := row[block.Lo+i] + known.Row(i)[block.Lo+i]
		f.sawNorm(math.Sqrt(squares(known.Row(i)[:block.Lo])+alpha*alpha+square) / scale)
		length := math.Sqrt(square) + basis.Vanished
		m.growth = max(m.growth, 1+(f.norm*scale+math.Abs(alpha))/length)
		for _, x := range row[w.Hi:] {
			seen = max(seen, math.Abs(x)/length)
		}
	}
	switch {
	case len(spans) == len(all):
		m.level = 0
	case sums.Count > 0:
		m.level = max(seen, 2*request.Epsilon)
	default:
		m.level *= m.growth
	}
	if m.level > slight {
		return f.b.Project(w, nil, backend.Panel{}, all...), all
	}
	return h, spans
}

// repair orthogonalises the last two blocks against the rest of the basis if
// the next step might pass the alarm. The next block inherits the errors of both.
func (m *monitor) repair(f *krylov, block, w basis.Span) error {
	if w.Lo == f.b.Dim || !(m.level*min(m.growth, 10) > m.alarm) {
		return nil
	}
	both := basis.Range(block.Lo, w.Hi)
	h := f.b.Project(both, nil, backend.Panel{}, basis.Range(0, block.Lo))
	for i := range both.Len() {
		for j, x := range h.Row(i)[:block.Lo] {
			// The length of w times this is uᵀAv − vᵀAu.
			if l := i - block.Len(); l >= 0 && j >= f.locked {
				if err := f.checkAsymmetry(x * f.t[w.Lo+l][block.Lo+l]); err != nil {
					return err
				}
			}
			if math.Abs(x) <= f.b.Slack {
				h.Row(i)[j] = 0
			}
		}
	}
	f.b.Run(f.b.Subtract(both, h))
	m.level = 0
	return nil
}

// addToSums extends a pass to bring the vectors below end into the sums.
func (m *monitor) addToSums(f *krylov, end int, pass basis.Pass) basis.Pass {
	term := basis.Term{Dst: m.sums, Alpha: 1, V: f.b.V.Vecs(m.summed, end), C: f.b.Numbers(checksums * (end - m.summed))}
	if m.summed == f.locked {
		term.Alpha = 0
	}
	m.summed = end
	for i, random := 0, f.b.Draw(); i < len(term.C); i++ {
		term.C[i] = 2*random.At(i) - 1
	}
	return append(pass, term)
}
