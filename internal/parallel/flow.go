package parallel

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A Flow runs jobs, each as soon as those that it waits for have ended. A job can
// share out tiles to the threads that have no job.
type Flow struct {
	team *Team
	then [][]int32

	mutex   sync.Mutex
	waits   []int32
	ready   []int32 // the last is next
	open    []*tiles
	left    int
	changes atomic.Int64 // to the three above
	changed sync.Cond
}

type tiles struct {
	f            func(tile, worker int)
	n            int64
	begun, ended atomic.Int64
	running      sync.WaitGroup
}

// Flow returns the flow in which the jobs then[i] wait for job i. They form no cycle.
func (t *Team) Flow(then [][]int32) *Flow {
	f := &Flow{team: t, then: then, waits: make([]int32, len(then)), left: len(then)}
	f.changed.L = &f.mutex
	for _, later := range then {
		for _, job := range later {
			f.waits[job]++
		}
	}
	for job, waits := range slices.Backward(f.waits) {
		if waits == 0 {
			f.ready = append(f.ready, int32(job))
		}
	}
	return f
}

// Run does all jobs, on the team's threads if their total work repays that.
func (f *Flow) Run(work int, do func(job, worker int)) {
	if recording && f.team.repays(f.team.Size(), work) {
		f.record(do)
		return
	}
	f.team.Tasks(f.team.Size(), work, func(_, worker int) {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		for f.left > 0 {
			f.step(do, worker)
		}
	})
}

// step does a job, or else helps with one, or else waits for a change.
func (f *Flow) step(do func(job, worker int), worker int) {
	switch seen := f.changes.Load(); {
	case len(f.ready) > 0:
		job := f.ready[len(f.ready)-1]
		f.ready = f.ready[:len(f.ready)-1]
		f.unlocked(func() { do(int(job), worker) })
		for _, later := range f.then[job] {
			if f.waits[later]--; f.waits[later] == 0 {
				f.ready = append(f.ready, later)
			}
		}
		f.left--
		f.announce()
	case len(f.open) > 0:
		f.help(f.open[0], worker)
	default:
		f.unlocked(func() { poll(func() bool { return f.changes.Load() != seen }) })
		for f.changes.Load() == seen {
			f.changed.Wait()
		}
	}
}

func (f *Flow) unlocked(do func()) {
	f.mutex.Unlock()
	defer f.mutex.Lock()
	do()
}

func (f *Flow) announce() {
	f.changes.Add(1)
	f.changed.Broadcast()
}

func (f *Flow) help(t *tiles, worker int) {
	f.unlocked(func() {
		for tile := t.begun.Add(1) - 1; tile < t.n; tile = t.begun.Add(1) - 1 {
			t.f(int(tile), worker)
			t.ended.Add(1)
			t.running.Done()
			f.team.turns[worker].pass()
		}
	})
	f.open = slices.DeleteFunc(f.open, func(open *tiles) bool { return open == t })
}

// Share is for the job that worker is doing. It calls do for each tile in [0, n), with
// help if the total work repays that, and waits for the calls to end.
func (f *Flow) Share(worker, n, work int, do func(tile, worker int)) {
	if n <= 1 || work < shared || f.team.Size() == 1 {
		for tile := range n {
			do(tile, worker)
		}
		return
	} else if recording {
		f.team.record(n, func(tile, _ int) { do(tile, worker) })
		return
	}
	t := &tiles{f: do, n: int64(n)}
	t.running.Add(n)
	f.mutex.Lock()
	f.open = append(f.open, t)
	f.announce()
	f.help(t, worker)
	f.mutex.Unlock()
	poll(func() bool { return t.ended.Load() == t.n })
	t.running.Wait()
}
