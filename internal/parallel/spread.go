package parallel

import (
	"sync/atomic"

	"golang.org/x/sys/cpu"
)

// A share is the tasks that one worker takes first. It takes them from the front,
// and others from the back.
type share struct {
	left atomic.Uint64 // the first task in the upper half, and the end in the lower
	_    cpu.CacheLinePad
}

func (s *share) take(own bool) (task int, ok bool) {
	for {
		left := s.left.Load()
		first, end := left>>32, left&(1<<32-1)
		switch {
		case first == end:
			return 0, false
		case own && s.left.CompareAndSwap(left, left+1<<32):
			return int(first), true
		case !own && s.left.CompareAndSwap(left, left-1):
			return int(end - 1), true
		}
	}
}

// Spread is like Tasks, but the tasks start in any order. A worker begins on the
// same part of them in every call, so that loops over the same rows find them in
// its own caches.
func (t *Team) Spread(n, work int, f func(task, worker int)) {
	if !t.repays(n, work) {
		for task := range n {
			f(task, 0)
		}
		return
	} else if recording {
		t.record(n, f)
		return
	}
	workers := min(n, t.Size())
	t.spread, t.shares = f, t.shares[:workers]
	for w := range t.shares {
		t.shares[w].left.Store(uint64(w*n/workers)<<32 | uint64((w+1)*n/workers))
	}
	t.Run(workers, t.drain)
	t.spread = nil
}

// drainShares runs the worker's own tasks, and then what is left of the others'.
func (t *Team) drainShares(_, worker int) {
	for i := range t.shares {
		s := &t.shares[(worker+i)%len(t.shares)]
		for task, ok := s.take(i == 0); ok; task, ok = s.take(i == 0) {
			t.spread(task, worker)
			t.turns[worker].pass()
		}
	}
}
