package strategy

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

const (
	// slightOverlap is the inner product between the vectors of two slices that is left alone.
	slightOverlap = 1e-10
	// run is how many earlier vectors are read at once.
	run = 32
)

// A harvest collects the pairs of one slice after another.
type harvest struct {
	verdict.Report
	job  Job
	room int       // for pairs
	data []float64 // their vectors, by rows of that length
}

func newHarvest(j Job, room int) *harvest {
	return &harvest{Report: verdict.Report{Complete: verdict.Counted, Gap: math.NaN()}, job: j, room: room, data: hugepage.Dirty[float64](j.P.A.N * room)}
}

// add takes the pairs of a slice whose values may lie in an interval.
func (h *harvest) add(slice *verdict.Report, in request.Interval) error {
	p, s, k := h.job.P, h.job.P.A.S, len(slice.Values)
	stage, err := s.Hold("the vectors", slices.Repeat([]float64{footprint.Vectors(p.A.N, k+run)}, 3)...)
	if err != nil {
		return err
	}
	defer stage.Close()
	b := basis.New(p.A, p.Metric, k+run, space.Stream(h.job.R.Seed))
	defer b.Close()
	v := b.V.Vecs(0, k)
	unzip(s, v, slice.Vectors.RawMatrix().Data, k)
	hugepage.Discard(slice.Vectors.RawMatrix().Data)
	if err := h.separate(b, slice); err != nil {
		return err
	}

	var order []int
	for i, value := range slice.Values {
		if value+slice.Bounds[i] >= in[request.Lower] && value-slice.Bounds[i] <= in[request.Upper] {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(slice.Values[i], slice.Values[j]) })
	// Only a value outside the first cuts, yet within its bound of an end, can lack room.
	first := len(h.Values)
	for first+len(order) > h.room {
		if last := slice.Values[order[len(order)-1]]; last > in[request.Upper] {
			order = order[:len(order)-1]
		} else if slice.Values[order[0]] < in[request.Lower] {
			order = order[1:]
		} else {
			h.Fault, order = verdict.Incomplete, nil
		}
	}
	for _, i := range order {
		h.Values, h.Residuals, h.Bounds = append(h.Values, slice.Values[i]), append(h.Residuals, slice.Residuals[i]), append(h.Bounds, slice.Bounds[i])
	}
	s.Rows(v.Len, 4*len(order), func(lo, hi, _ int) {
		const rows = 64 // which stay in L1 while they fill
		for ; lo < hi; lo += rows {
			for at, i := range order {
				for row, x := range v.Vec(i)[lo:min(lo+rows, hi)] {
					h.data[(lo+row)*h.room+first+at] = x
				}
			}
		}
	})
	return nil
}

// unzip copies the first columns of a matrix, whose rows have some length, to dst.
func unzip(s *space.Space, dst backend.Panel, rows []float64, length int) {
	s.Rows(dst.Len, 4*dst.Count, func(lo, hi, _ int) { s.Unzip(dst.Rows(lo, hi), rows[lo*length:], length) })
}

// separate makes the slice's vectors, which b starts with, orthogonal to the earlier ones. Two
// vectors overlap by at most their bounds over the distance of their values, so most are already.
func (h *harvest) separate(b *basis.Basis, slice *verdict.Report) error {
	p, s, k := h.job.P, b.S, len(slice.Values)
	v, work, near := b.V.Vecs(0, k), b.V.Vecs(k, k+run), len(h.Values)
	for j, earlier := range slices.Backward(h.Values) {
		for i, value := range slice.Values {
			if h.Bounds[j]+slice.Bounds[i] > slightOverlap*math.Abs(value-earlier) {
				near = j
			}
		}
	}
	if near == len(h.Values) {
		return nil
	}
	dual, worst := b.Dual(v), 0.0
	for lo := near; lo < len(h.Values); lo += run {
		old := work.Vecs(0, min(run, len(h.Values)-lo))
		parts := make([]float64, k*old.Count)
		unzip(s, old, h.data[lo:], h.room)
		s.Inner(parts, old, dual)
		if most := floats.Norm(parts, math.Inf(1)); most > slightOverlap {
			floats.Scale(-1, parts)
			s.Add(v, old, parts)
			worst = max(worst, most)
		}
	}
	if worst*worst > request.Epsilon {
		if _, err := b.Adopt(basis.Range(0, k), nil); err != nil {
			return err
		}
	}
	for lo := 0; lo < k && worst > 0; lo += run {
		x := v.Vecs(lo, min(lo+run, k))
		p.A.Apply(work.Vecs(0, x.Count), x)
		for i, bx := 0, b.Dual(x); i < x.Count; i++ {
			if !h.job.remeasure(&slice.Residuals[lo+i], slice.Values[lo+i], work.Vec(i), x.Vec(i), bx.Vec(i)) {
				h.Fault = verdict.Residual
			}
		}
	}
	return s.Err(h.job.R.Ctx)
}

// report returns the pairs so far.
func (h *harvest) report() *verdict.Report {
	n, k := h.job.P.A.N, len(h.Values)
	for i := 1; i < n && k < h.room; i++ {
		copy(h.data[i*k:][:k], h.data[i*h.room:])
	}
	if h.Count, h.Converged = k, k; k > 0 {
		h.Vectors = mat.NewDense(n, k, h.data[:n*k])
	}
	if !h.Sound() {
		h.Count = h.room
	}
	return &h.Report
}
