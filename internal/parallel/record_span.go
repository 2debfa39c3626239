//go:build span

package parallel

import (
	"path"
	"runtime"
	"strings"
	"time"
)

// An Event is the start or the end of a batch, or of one of its tasks. They nest.
type Event struct {
	// After is the time since the event before.
	After time.Duration
	// Batch is set at the start of a batch. Task is the number of one that starts, or else −1.
	Batch *Batch
	Task  int
}

// A Batch is tasks that a team would have shared.
type Batch struct {
	Caller string
	Tasks  int
	Then   [][]int32 // as for a Flow, or nil
}

var (
	recording bool
	events    []Event
	last      time.Time
)

// Record runs f with all its tasks on this goroutine, and returns their events in room.
// The last is the end of f. No other goroutine may use a Team meanwhile.
func Record(room []Event, f func()) []Event {
	recording, events, last = true, room[:0], time.Now()
	defer func() { recording, events = false, nil }()
	f()
	end()
	return events
}

func mark(e Event) {
	now := time.Now()
	e.After, last = now.Sub(last), now
	events = append(events, e)
}

func end() { mark(Event{Task: -1}) }

func open(tasks int, then [][]int32) {
	b := &Batch{Tasks: tasks, Then: then}
	mark(Event{Batch: b, Task: -1})
	var callers [8]uintptr
	for frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])]); ; {
		frame, more := frames.Next()
		if b.Caller = path.Base(frame.Function); !more || !strings.HasPrefix(b.Caller, "parallel.") && !strings.HasPrefix(b.Caller, "space.") {
			break
		}
	}
	last = time.Now()
}

// record stands in for Run. Each worker gets an even share, and so has its own scratch space.
func (t *Team) record(n int, f func(task, worker int)) {
	t.helpers[0].alive.Store(true) // as repays would find it
	open(n, nil)
	for task := range n {
		mark(Event{Task: task})
		f(task, task*min(t.Size(), n)/n)
		end()
	}
	end()
}

func (f *Flow) record(do func(job, worker int)) {
	open(len(f.then), f.then)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for f.left > 0 {
		f.step(func(job, _ int) {
			mark(Event{Task: job})
			do(job, 0)
			end()
		}, 0)
	}
	end()
}
