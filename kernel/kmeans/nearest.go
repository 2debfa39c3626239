package kmeans

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// A labeler keeps each point's label at its nearest centre as the centres move.
// It screens the centres in float32, and measures in float64 the few points for
// which that leaves a doubt, so the labels are those that float64 would give.
type labeler struct {
	*points
	centers []float64
	labels  []int32 // padded like the sketch
	moved   []bool  // for each centre, since the labels were last right

	all, movers backend.Targets
	numbers     []int32
	// Where screening is costly, own keeps each point's score for its centre,
	// and others a lower bound on the rest. A step that screens only the
	// centres that moved is partial.
	own, others []float32
	partial     bool
}

// boundedCost is the least screenCost that repays keeping scores.
const boundedCost = 160

func newLabeler(p *points) labeler {
	return labeler{points: p, labels: hugepage.Make[int32](sketch.Padded(p.n))}
}

func (l *labeler) center(i int) []float64 { return l.centers[i*l.d:][:l.d] }

// reset takes over new centres. All the blocks must then be labelled.
func (l *labeler) reset(centers []float64) {
	l.centers, l.moved = centers, sketch.Resize(l.moved, len(centers)/l.d)
	for i := range l.moved {
		l.moved[i] = true
	}
	if l.own == nil && l.screenCost(len(l.moved)) >= boundedCost {
		l.own, l.others = hugepage.Make[float32](len(l.labels)), hugepage.Make[float32](len(l.labels))
	}
	l.prepare()
}

// prepare must come between moving centres and relabelling all the blocks.
func (l *labeler) prepare() {
	l.numbers = l.numbers[:0]
	for i := range l.moved {
		l.numbers = append(l.numbers, int32(i))
	}
	l.aim(&l.all, l.numbers)
	movers := slices.DeleteFunc(l.numbers, func(i int32) bool { return !l.moved[i] })
	if l.partial = l.own != nil && len(movers) > 0 && 3*len(movers) <= 2*len(l.moved); l.partial {
		l.aim(&l.movers, movers)
	}
}

// aim sets t to the centres with the given numbers.
func (l *labeler) aim(t *backend.Targets, numbers []int32) {
	l.Aim(t, len(numbers), func(i int) ([]float64, int32) { return l.center(int(numbers[i])), numbers[i] })
}

// cost is the work of relabelling a point.
func (l *labeler) cost() int {
	if l.partial {
		return l.screenCost(len(l.movers.Norm)) + 8
	}
	return l.screenCost(len(l.moved))
}

// label gives the points of a block their first labels.
func (l *labeler) label(w *desk) {
	out := l.output(w)
	out.Label = l.labels[w.lo:]
	l.screen(w, out)
}

// relabel brings the labels of a block up to date, and lists the moves.
func (l *labeler) relabel(w *desk) {
	if l.partial {
		l.screenMovers(w)
	} else {
		l.screen(w, l.output(w))
	}
}

// output returns the place for a screening of all the block.
func (l *labeler) output(w *desk) backend.Screening {
	out := w.out
	if l.own != nil {
		out.Best, out.Second = l.own[w.lo:], l.others[w.lo:]
	}
	return out
}

// screen labels a block by all the centres.
func (l *labeler) screen(w *desk, out backend.Screening) {
	x, labels := l.drawn.Rows(w.lo, sketch.Padded(w.hi)), l.labels[w.lo:w.hi]
	l.e.Screen(out, x, l.all, l.labels[w.lo:], l.Slack())
	out.Look[len(x.Norm)/64-1] &= math.MaxUint64 >> (len(x.Norm) - len(labels))
	moves, gamma, norms := w.moves, float32(l.Gamma), l.all.Norm
	for i, word := range out.Look[:len(x.Norm)/64] {
		for ; word != 0; word &= word - 1 {
			p := 64*i + bits.TrailingZeros64(word)
			if to := out.Label[p]; sketch.Upper(out.Best[p], gamma, x.Norm[p], norms[to]) < out.Second[p] {
				moves = l.relocate(moves, w.lo, p, to)
			} else {
				w.doubts = append(w.doubts, int32(p))
			}
		}
	}
	w.moves = moves
	l.settle(w)
}

// relocate gives point lo+p a label, and appends the moves that this takes.
func (l *labeler) relocate(moves []backend.Move, lo, p int, to int32) []backend.Move {
	from, weight := l.labels[lo+p], l.weight(lo+p)
	if from == to {
		return moves
	}
	l.labels[lo+p] = to
	return append(moves, backend.Move{Point: int32(p), Center: to, Weight: weight}, backend.Move{Point: int32(p), Center: from, Weight: -weight})
}

// settle labels the doubts by float64 distances. It pads them to whole
// registers, so that equal points take the same instructions and get one label.
func (l *labeler) settle(w *desk) {
	step := l.e.PointStep()
	for some := range slices.Chunk(w.doubts, len(w.nearest)) {
		x := l.e.Scratch(w.worker, (len(some)+step-1)/step*step, l.d)
		for at := range x.Len {
			for j, v := range l.row(w.lo + int(some[min(at, len(some)-1)])) {
				x.Data[j*x.Stride+at] = v
			}
		}
		l.e.Nearest(w.nearest[:], w.dist, x, l.centers)
		for at, p := range some {
			label, row := w.nearest[at], l.row(w.lo+int(p))
			if w.dist[at] > math.MaxFloat64 || w.dist[at] < minSquare && !slices.Equal(row, l.center(label)) {
				label = l.nearestAtAnyScale(row)
			}
			l.force(w, int(p), label)
		}
	}
}

// force gives point p of a block a label that its scores do not bear out.
func (l *labeler) force(w *desk, p, label int) {
	w.moves = l.relocate(w.moves, w.lo, p, int32(label))
	if l.own != nil {
		l.own[w.lo+p], l.others[w.lo+p] = backend.Far, 0
	}
}

// nearestAtAnyScale serves a point whose squared distances are out of range.
func (l *labeler) nearestAtAnyScale(x []float64) (label int) {
	least := math.Inf(1)
	for i := range l.moved {
		if dist := floats.Distance(x, l.center(i), 2); dist < least {
			label, least = i, dist
		}
	}
	return label
}

// labelAll returns a labeler that has given each point its nearest centre.
func labelAll(p *points, centers []float64) *labeler {
	l := newLabeler(p)
	l.reset(centers)
	p.e.Rows(p.n, l.cost(), func(lo, hi, worker int) { l.label(p.desk(lo, hi, worker)) })
	return &l
}
