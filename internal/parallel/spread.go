package parallel

import (
	"sync/atomic"

	"golang.org/x/sys/cpu"
)

// A word of Spread has the number of a batch in its upper bits, and two counts below.
const (
	countBits = 20
	mostCount = 1<<countBits - 1
	batchUnit = 1 << (2 * countBits)
)

// A share is the tasks that one worker takes first. It takes them from the front, and
// others from the back. Its word counts both. One that is left from an earlier batch stands
// for none, so the driver starts a batch without a write to each worker's cache line.
type share struct {
	taken atomic.Uint64
	_     cpu.CacheLinePad
}

// Spread is like Tasks, but the tasks start in any order. A worker begins on the
// same part of them in every call, so that loops over the same rows find them in
// its own caches.
func (t *Team) Spread(n, work int, f func(task, worker int)) {
	switch {
	case !t.repays(n, work):
		for task := range n {
			f(task, 0)
		}
	case recording || n > mostCount:
		t.Run(n, f)
	default:
		batch := t.spreading.Load()&^(batchUnit-1) + batchUnit
		if batch == 0 { // the numbers begin again
			t.spreading.Store(0)
			for w := range t.shares {
				t.shares[w].taken.Store(0)
			}
			batch = batchUnit
		}
		t.begin(n, f)
		t.spreading.Store(batch | uint64(n))
		t.wake(n)
		t.drain(batch|uint64(n), 0)
		t.await()
	}
}

// drain runs the worker's own tasks, and then what is left of some others'. A helper looks
// at those 1, 2, 4 and so on places away. The driver looks at all, since a helper may be absent.
func (t *Team) drain(batch uint64, worker int) {
	var done int64
	n := int(batch & mostCount)
	workers := min(n, t.Size())
	for away := 0; away < workers && worker < workers; away += max(away*min(worker, 1), 1) {
		w := (worker + away) % workers
		for first, end := w*n/workers, (w+1)*n/workers; ; done++ {
			task, ok := t.take(&t.shares[w], batch, first, end, away == 0)
			if !ok {
				break
			}
			t.f(task, worker)
			t.turns[worker].pass()
		}
	}
	t.report(done)
}

// take claims one of the tasks first to end−1 of a share, unless the batch has none left there.
func (t *Team) take(s *share, batch uint64, first, end int, own bool) (task int, ok bool) {
	for {
		old := s.taken.Load()
		taken := old
		if (old ^ batch) >= batchUnit {
			taken = batch &^ (batchUnit - 1)
		}
		front, back := first+int(taken>>countBits&mostCount), end-int(taken&mostCount)
		switch {
		case front >= back || t.spreading.Load() != batch:
			return 0, false
		case own && s.taken.CompareAndSwap(old, taken+1<<countBits):
			return front, true
		case !own && s.taken.CompareAndSwap(old, taken+1):
			return back - 1, true
		}
	}
}
