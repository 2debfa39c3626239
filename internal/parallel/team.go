// Package parallel runs numbered tasks on several threads.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/cpu"
)

// Work is counted in entries of a vector that are read from the caches.
const (
	// Threaded is the least work that repays waking another thread.
	Threaded = 1 << 18
	// shared is the least that repays handing tasks to one that is awake.
	shared = 1 << 14
)

// Threads returns n, or GOMAXPROCS if n is not positive.
func Threads(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// For calls f for each task in [0, n) on up to Threads(threads) threads.
// Calls that run at the same time have different worker numbers, all below
// Threads(threads).
func For(threads, n int, f func(task, worker int)) {
	t := NewTeam(min(Threads(threads), max(n, 1)))
	defer t.Rest()
	t.Run(n, f)
}

// A Team runs one batch of tasks after another without allocating. Its helper
// goroutines start on demand and end when idle. One goroutine drives a Team,
// and works as worker 0.
type Team struct {
	helpers []helper
	turns   []turn // of each worker
	running sync.WaitGroup
	resting atomic.Bool
	nudge   func()

	alone    int // work done by the driver that a helper could have shared
	finished chan struct{}

	shares []share // of each worker

	// The batch is on cache lines of its own, which idle threads poll.
	_         cpu.CacheLinePad
	f         func(task, worker int)
	n         int64
	unbegun   atomic.Int64  // tasks of Run, or less than 0
	spreading atomic.Uint64 // the number and the tasks of the last batch of Spread
	_         cpu.CacheLinePad
	undone    atomic.Int64 // tasks, plus asleep if the driver waits on finished
	_         cpu.CacheLinePad
}

const asleep = 1 << 62

type helper struct {
	alive atomic.Bool
	run   func()
}

// NewTeam returns a team of Threads(threads) workers.
func NewTeam(threads int) *Team {
	t := &Team{helpers: make([]helper, Threads(threads)-1), finished: make(chan struct{}, 1)}
	t.turns, t.shares = make([]turn, t.Size()), make([]share, t.Size())
	t.nudge = t.running.Done
	for i := range t.helpers {
		t.helpers[i].run = func() { t.help(i) }
	}
	return t
}

// Size returns the number of workers.
func (t *Team) Size() int { return len(t.helpers) + 1 }

// Run calls f for each task in [0, n), which start in order, and waits for the
// calls to end.
func (t *Team) Run(n int, f func(task, worker int)) {
	if n <= 1 || len(t.helpers) == 0 {
		for task := range n {
			f(task, 0)
		}
		return
	} else if recording {
		t.record(n, f)
		return
	}
	t.begin(n, f)
	t.unbegun.Store(t.n)
	t.wake(n)
	t.work(0)
	t.await()
}

// begin sets the batch. A worker reads t.f and t.n only while it holds a task, when they
// cannot change.
func (t *Team) begin(n int, f func(task, worker int)) {
	t.f, t.n = f, int64(n)
	t.undone.Store(t.n)
}

// report counts the tasks that a worker has done.
func (t *Team) report(done int64) {
	if done > 0 && t.undone.Add(-done) == asleep {
		t.finished <- struct{}{}
	}
}

func (t *Team) await() {
	if !poll(func() bool { return t.undone.Load() == 0 }) && t.undone.Add(asleep) != asleep {
		<-t.finished
	}
	t.f = nil
}

// Tasks is Run if the total work repays the threads, and otherwise a loop.
func (t *Team) Tasks(n, work int, f func(task, worker int)) {
	if t.repays(n, work) {
		t.Run(n, f)
		return
	}
	for task := range n {
		f(task, 0)
	}
}

// repays reports whether to share a batch. Small batches repay waking the threads
// sooner than one large one does, since more are likely to follow.
func (t *Team) repays(n, work int) bool {
	if n <= 1 || work < shared || len(t.helpers) == 0 {
		return false
	}
	if t.alone += work; t.alone < Threaded && (t.alone == work || t.alone < Threaded/8) && !t.helpers[0].alive.Load() {
		return false
	}
	t.alone = 0
	return true
}

// Rest ends the helper goroutines. The team can be run again afterwards.
func (t *Team) Rest() {
	if len(t.helpers) == 0 {
		return
	}
	if t.alone = 0; recording {
		t.helpers[0].alive.Store(false)
	}
	t.resting.Store(true)
	t.running.Wait()
	t.resting.Store(false)
}

// wake starts the helpers that so many tasks can occupy.
func (t *Team) wake(tasks int) {
	started := false
	for i := range min(tasks-1, len(t.helpers)) {
		if h := &t.helpers[i]; !h.alive.Load() && h.alive.CompareAndSwap(false, true) {
			t.running.Add(1)
			go h.run()
			started = true
		}
	}
	if started {
		// The scheduler holds the newest goroutine back for its creator's
		// thread. An empty one takes that place and frees the last helper.
		t.running.Add(1)
		go t.nudge()
	}
}

func (t *Team) help(i int) {
	defer t.running.Done()
	defer t.helpers[i].alive.Store(false)
	var drained uint64
	for poll(func() bool { return t.spreading.Load() != drained || t.unbegun.Load() > 0 || t.resting.Load() }) && !t.resting.Load() {
		if batch := t.spreading.Load(); batch != drained {
			drained = batch
			t.drain(batch, i+1)
		}
		t.work(i + 1)
	}
}

// work claims tasks of Run until none is left.
func (t *Team) work(worker int) {
	var done int64
	for ; t.unbegun.Load() > 0; done++ {
		left := t.unbegun.Add(-1)
		if left < 0 {
			break
		}
		t.f(int(t.n-1-left), worker)
		t.turns[worker].pass()
	}
	t.report(done)
}
