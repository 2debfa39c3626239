package neighbors

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

const (
	// blockSize is the number of points on each side of a tile of pairs.
	blockSize = 256
	// taskTiles is the number of tiles that repay making a block into targets.
	taskTiles = 32
)

// A screen compares all pairs, by the float32 scores of package sketch. A point that the frame
// cannot hold has the norm −∞, so that it passes.
type screen struct {
	*ruler
	points Points
	drawn  backend.Sketch
}

func newScreen(e *space.Space, x Points, r *ruler) (searcher, error) {
	n := float64(sketch.Padded(x.n))
	if err := e.Take("the points in float32", 4*n*float64(x.dim), 4*n); err != nil {
		return nil, err
	}
	s, group := &screen{r, x, sketch.New(x.n, x.dim)}, e.SketchGroup(x.dim)
	e.Rows(x.n, 4*x.dim+8, func(lo, hi, _ int) {
		buf := make([]float64, x.dim)
		for i := lo; i < hi; i++ {
			r.Draw(&s.drawn, group, i, r.place(buf, x.row(buf, i)))
		}
		letPass(s.drawn.Norm[lo:hi])
	})
	return s, e.Halted()
}

func letPass(norms []float32) {
	for i, norm := range norms {
		if norm == sketch.Remote {
			norms[i] = float32(math.Inf(-1))
		}
	}
}

// A sweep is one search of a screen.
type sweep struct {
	*screen
	e       *space.Space
	queries *Points
	r       *Result
	norms   []float32 // of the queries
	limits  []float32 // for each query, the highest score that can enter its list
	sifters []*sifter // for each worker
}

func (s *screen) search(e *space.Space, queries *Points, r *Result) error {
	n, dim := len(r.Indices)/r.K, s.points.dim
	size, workers := min(n, blockSize), min(n, e.Size())
	if err := e.Take("the screen", 8*float64(n), float64(workers)*4*float64(size+backend.TargetPad)*float64(blockSize+dim+8)); err != nil {
		return err
	}
	w := &sweep{screen: s, e: e, queries: queries, r: r, limits: make([]float32, sketch.Padded(n)), sifters: make([]*sifter, e.Size())}
	if queries == nil {
		w.queries, w.norms = &s.points, s.drawn.Norm
		w.join()
		return nil
	}
	// Few queries are shared out in smaller blocks.
	w.norms, size = make([]float32, n), min(size, ((n+e.Size()-1)/e.Size()+backend.TargetPad-1)&^(backend.TargetPad-1))
	e.Tasks((n+size-1)/size, w.work(), func(task, worker int) {
		f := w.sifter(worker, task*size, min(n, (task+1)*size))
		copy(w.norms[f.lo:f.hi], f.targets.Norm)
		f.begin()
		for lo := 0; lo < s.points.n && e.Halted() == nil; lo += blockSize {
			if f.sift(lo, f.closed[:]); lo == 0 {
				f.narrow(lo)
			}
			f.enter(lo, false)
		}
		f.finish(f.lo, f.hi)
	})
	return nil
}

func (w *sweep) work() int {
	return int(min(float64(w.queries.n)*float64(w.points.n)*float64(w.points.dim+6)/8, 1<<30))
}

// join takes each pair of the screen's own points once. Each block meets itself, and then the half of
// the others that follow it round a ring. The order in which they do so changes only the work.
func (w *sweep) join() {
	n := w.points.n
	blocks := (n + blockSize - 1) / blockSize
	sifter := func(block, worker int) *sifter { return w.sifter(worker, block*blockSize, min(n, (block+1)*blockSize)) }
	w.e.Tasks(blocks, w.work(), func(i, worker int) {
		if w.e.Halted() == nil {
			f := sifter(i, worker)
			f.begin()
			f.sift(f.lo, f.closed[:])
			f.narrow(f.lo)
			f.enter(f.lo, false)
		}
	})
	locks, rounds := make([]sync.Mutex, blocks), (blocks/2+taskTiles-1)/taskTiles
	w.e.Tasks(rounds*blocks, w.work(), func(task, worker int) {
		if w.e.Halted() != nil {
			return
		}
		i, first := task%blocks, task/blocks*taskTiles+1
		f := sifter(i, worker)
		for step := first; step < first+taskTiles && (2*step < blocks || 2*step == blocks && i < step); step++ {
			j := (i + step) % blocks
			a, b := &locks[min(i, j)], &locks[max(i, j)]
			a.Lock()
			b.Lock()
			copy(f.own[:], w.limits[f.lo:f.hi])
			copy(f.others[:], w.limits[j*blockSize:])
			a.Unlock()
			b.Unlock()
			f.sift(j*blockSize, f.others[:])
			a.Lock()
			b.Lock()
			f.enter(j*blockSize, true)
			a.Unlock()
			b.Unlock()
		}
	})
	w.e.Rows(n, w.r.K*(w.points.dim+32), func(lo, hi, worker int) { w.sifter(worker, 0, 0).finish(lo, hi) })
}

// A sifter takes the queries lo to hi−1 through tiles, on one thread.
type sifter struct {
	*sweep
	gauge   gauge
	lo, hi  int
	targets backend.Targets
	out     backend.Sifting
	// The limits for the two sides of a tile, and some that nothing meets.
	own, others, closed [blockSize]float32
}

func (w *sweep) sifter(worker, lo, hi int) *sifter {
	f := w.sifters[worker]
	if f == nil {
		f = &sifter{sweep: w, gauge: w.gauge()}
		copy(f.closed[:], slices.Repeat([]float32{float32(math.Inf(-1))}, blockSize))
		w.sifters[worker] = f
	}
	f.lo, f.hi, f.own = lo, hi, f.closed
	w.Aim(&f.targets, hi-lo, func(i int) ([]float64, int32) { return w.place(f.gauge.a, w.queries.row(f.gauge.a, lo+i)), 0 })
	letPass(f.targets.Norm[:hi-lo])
	pairs := len(f.targets.Norm) * blockSize
	f.out = backend.Sifting{Hit: sketch.Resize(f.out.Hit, pairs/64), Score: sketch.Resize(f.out.Score, pairs)}
	return f
}

// begin empties the queries' lists.
func (f *sifter) begin() {
	for i := f.lo; i < f.hi; i++ {
		f.r.list(i).reset()
		f.limits[i], f.own[i-f.lo] = float32(math.Inf(1)), float32(math.Inf(1))
	}
}

// sift screens the block of points from lo.
func (f *sifter) sift(lo int, limits []float32) {
	f.e.Sift(f.out, f.drawn.Rows(lo, min(lo+blockSize, len(f.drawn.Norm))), f.targets, limits, f.own[:])
}

// narrow sets the first limits, from a block in which every pair is a hit. That spares most offers.
func (f *sifter) narrow(lo int) {
	k, n := f.r.K+1, min(blockSize, f.points.n-lo) // One may be the query itself.
	if k > min(shortList, n) {
		return
	}
	var room [shortList]uint64
	widest := slices.Index(f.drawn.Norm[lo:lo+n], slices.Max(f.drawn.Norm[lo:lo+n]))
	for i, keys := f.lo, ranking(room[:k]); i < f.hi; i++ {
		keys.reset()
		for _, score := range f.out.Score[(i-f.lo)*sketch.Padded(n):][:n] {
			// A score of −∞ says nothing, and a negative one is as good as its size.
			if key := math.Float64bits(math.Abs(float64(score))); key < keys[k-1] {
				keys.enter(key)
			}
		}
		f.limits[i] = scoreLimit((math.Float64frombits(keys[k-1]) + f.doubt(i, lo+widest)) * (1 + 2*f.slack))
	}
}

// scoreLimit returns the highest score of a pair whose square is at most reach.
func scoreLimit(reach float64) float32 { return float32(reach*(1+0x1p-22) + backend.Faint) }

// enter offers the hits of that block to the queries, and if it is mutual the queries to them.
func (f *sifter) enter(lo int, mutual bool) {
	hi, words := min(lo+blockSize, f.points.n), min(blockSize, len(f.drawn.Norm)-lo)/64
	for i := f.lo; i < f.hi; i++ {
		first, self := (i-f.lo)*words, -1
		if f.queries == &f.points {
			self = i
		}
		for at, word := range f.out.Hit[first:][:words] {
			for ; word != 0; word &= word - 1 {
				offset := 64*at + bits.TrailingZeros64(word)
				p, score := lo+offset, f.out.Score[64*first+offset]
				if p >= hi || p == self {
					continue
				}
				if score <= f.limits[i] {
					f.offer(i, p, score)
				}
				if mutual && score <= f.limits[p] {
					f.offer(p, i, score)
				}
			}
		}
		f.own[i-f.lo] = f.limits[i]
	}
}

// offer enters point p in the list of query i, and drops the last of them all. It measures
// only those that their bounds cannot tell from the last.
func (f *sifter) offer(i, p int, score float32) {
	l, c := f.r.list(i), candidate{0, int32(p)}
	if l.index[0] >= 0 && c.after(l.at(0)) { // There are enough copies of the query.
		return
	}
	if upper := float64(score) + f.doubt(i, p); space.Finite(upper) {
		c = candidate{f.toDistance(upper * (1 + f.slack)), ^c.index}
	} else {
		c = f.measure(i, p)
	}
	for {
		if last := l.at(0); last.after(c) {
			l.replace(c)
			c = last
		}
		reach := f.reach(l.distance[0])
		if c.index >= 0 || f.toSquare(c.distance)*(1-2*f.slack)-f.doubt(i, int(^c.index)) > reach {
			f.limits[i] = min(f.limits[i], scoreLimit(reach))
			return
		}
		c = f.measure(i, int(^c.index))
	}
}

// doubt returns by how much the square of a pair may exceed its score, whichever was the target.
func (f *sifter) doubt(i, p int) float64 {
	a, b := f.norms[i], f.drawn.Norm[p]
	if a > b {
		a, b = b, a
	}
	return math.Abs(float64(sketch.Upper(0, float32(f.Gamma), a, b)))
}

func (f *sifter) measure(i, p int) candidate {
	return candidate{f.gauge.distance(f.queries.row(f.gauge.a, i), f.points.row(f.gauge.b, p)), int32(p)}
}

// finish measures and sorts the lists of queries lo to hi−1.
func (f *sifter) finish(lo, hi int) {
	for i := lo; i < hi && f.e.Halted() == nil; i++ {
		l := f.r.list(i)
		for at, index := range l.index {
			if index < 0 {
				l.set(at, f.measure(i, int(^index)))
			}
		}
		l.sort()
	}
}
