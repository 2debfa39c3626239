package kmeans

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// screenMovers labels a block by the centres that moved. A point whose centre
// stayed has only those to fear. One whose centre moved must also be within its
// bound on the others. The points that fail are screened by all the centres.
func (l *labeler) screenMovers(w *desk) {
	x, out, gamma := l.drawn.Rows(w.lo, sketch.Padded(w.hi)), w.out, float32(l.Gamma)
	own, others, again := l.own[w.lo:w.hi], l.others[w.lo:w.hi], w.again[:0]
	l.e.Screen(out, x, l.movers, l.labels[w.lo:], l.Slack())
	for p, label := range l.labels[w.lo:w.hi] {
		rival := out.Best[p]
		if l.moved[label] {
			if own[p] = backend.Far; out.Label[p] == label {
				own[p], rival = rival, lesser(others[p], out.Second[p])
			}
		}
		if others[p] = lesser(others[p], rival); sketch.Upper(own[p], gamma, x.Norm[p], l.all.Norm[label]) >= rival {
			again = append(again, int32(p))
		}
	}
	w.again = again

	l.e.Screen(out, l.redraw(w), l.all, out.Label, l.Slack())
	for at, p := range again {
		own[p], others[p] = out.Best[at], out.Second[at]
		if to := out.Label[at]; sketch.Upper(own[p], gamma, x.Norm[p], l.all.Norm[to]) < others[p] {
			w.moves = l.relocate(w.moves, w.lo, int(p), to)
		} else {
			w.doubts = append(w.doubts, p)
		}
	}
	l.settle(w)
}

// lesser is min without a branch, except that it may return either of two
// negative numbers.
func lesser(a, b float32) float32 {
	return math.Float32frombits(uint32(min(int32(math.Float32bits(a)), int32(math.Float32bits(b)))))
}

// redraw returns a sketch of the points in w.again.
func (l *labeler) redraw(w *desk) backend.Sketch {
	n := sketch.Padded(len(w.again))
	if n > len(w.drawn.Norm) {
		room := min(2*n, len(w.out.Label))
		w.drawn = backend.Sketch{Data: make([]float32, room*l.d), Norm: make([]float32, room)}
	}
	w.drawn.Dim = l.d
	for at, p := range w.again {
		l.Draw(&w.drawn, l.group, at, l.row(w.lo+int(p)))
	}
	return w.drawn.Rows(0, n)
}
