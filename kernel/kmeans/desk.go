package kmeans

import (
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// A desk is one worker's memory for the block of points from lo to hi-1. Its
// lists count from lo.
type desk struct {
	lo, hi, worker int

	out     backend.Screening
	moves   []backend.Move
	dist    []float64
	doubts  []int32
	nearest [backend.SketchPad]int
	again   []int32        // the points that a partial step screens twice
	drawn   backend.Sketch // of those
	_       [128]byte      // keeps the lengths off the next desk's cache lines
}

// desk returns the worker's desk, cleared for a block.
func (p *points) desk(lo, hi, worker int) *desk {
	w := &p.desks[worker]
	if n := sketch.Padded(min(p.n, space.Block)); len(w.out.Label) < n {
		w.out = backend.Screening{Label: make([]int32, n), Best: make([]float32, n), Second: make([]float32, n), Look: make([]uint64, n/64)}
		w.moves, w.dist = make([]backend.Move, n), make([]float64, 2*n)
	}
	w.lo, w.hi, w.worker, w.moves, w.doubts = lo, hi, worker, w.moves[:0], w.doubts[:0]
	return w
}

// enlist sets the moves to those that put every point of the block in the
// cluster of its label, or in the first if labels is nil.
func (p *points) enlist(w *desk, labels []int32) {
	moves := w.moves[:w.hi-w.lo]
	for i := range moves {
		m := backend.Move{Point: int32(i), Weight: p.weight(w.lo + i)}
		if labels != nil {
			m.Center = labels[w.lo+i]
		}
		moves[i] = m
	}
	w.moves = moves
}

// tally adds the moves to sums, and leaves their squared distances in dist.
func (p *points) tally(sums, dist []float64, w *desk, centers []float64) {
	x := backend.Panel{Data: p.x.Data[w.lo*p.x.Stride:], Len: p.d, Count: w.hi - w.lo, Stride: p.x.Stride}
	p.e.Tally(sums, dist, x, centers, w.moves)
}
