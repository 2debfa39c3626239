//go:build span

package main

import (
	"container/heap"
	"time"

	"github.com/scorekernel/scorekernel/internal/parallel"
)

// barrier is the cost of starting a batch and waiting for its end.
const barrier = 5 * time.Microsecond

// A piece is work that one core does without a break, once all that it waits for is done.
type piece struct {
	cause   string // the batch that it is in, or the serial time that it is
	length  time.Duration
	waits   int
	then    []*piece
	overrun bool // it is a barrier, which one thread would not have
}

func (p *piece) before(later *piece) {
	p.then = append(p.then, later)
	later.waits++
}

// A parser turns events into pieces.
type parser struct{ events []parallel.Event }

func (p *parser) next() parallel.Event {
	e := p.events[0]
	p.events = p.events[1:]
	return e
}

// task reads to the end of a task or of the whole run, which has no cause.
func (p *parser) task(cause string) (first, last *piece) {
	first = new(piece)
	last = first
	for after := "the start"; ; {
		e := p.next()
		if last.length, last.cause = e.After, cause; cause == "" {
			last.cause = "serial, after " + after
		}
		if e.Batch == nil {
			return first, last
		}
		join := p.batch(e.Batch, last)
		last, after = new(piece), e.Batch.Caller
		join.before(last)
	}
}

// batch reads the tasks that follow fork, and returns their barrier.
func (p *parser) batch(b *parallel.Batch, fork *piece) *piece {
	join := &piece{cause: b.Caller, length: barrier, overrun: true}
	first, last := make([]*piece, b.Tasks), make([]*piece, b.Tasks)
	for e := p.next(); e.Task >= 0; e = p.next() {
		first[e.Task], last[e.Task] = p.task(b.Caller)
	}
	for task := b.Tasks - 1; task >= 0; task-- { // the piece that was ready last starts first
		fork.before(first[task])
		last[task].before(join)
	}
	for task, later := range b.Then {
		for _, other := range later {
			last[task].before(first[other])
		}
	}
	return join
}

// A forecast is how a recorded run would go on some cores.
type forecast struct {
	work, elapsed time.Duration
	// idle is the elapsed time that is lost to idle cores and barriers, by its cause.
	idle map[string]time.Duration
}

// schedule gives each piece to the first core that is free.
func schedule(events []parallel.Event, cores int) forecast {
	first, _ := (&parser{events}).task("")
	f, ready, busy := forecast{idle: map[string]time.Duration{}}, []*piece{first}, new(running)
	for len(ready) > 0 || busy.Len() > 0 {
		for ; len(ready) > 0 && busy.Len() < cores; ready = ready[:len(ready)-1] {
			p := ready[len(ready)-1]
			heap.Push(busy, started{p, f.elapsed + p.length})
		}
		unused := time.Duration(cores - busy.Len())
		done := heap.Pop(busy).(started)
		f.idle[done.cause] += (done.end - f.elapsed) * unused / time.Duration(cores)
		if f.elapsed = done.end; !done.overrun {
			f.work += done.length
		}
		for _, p := range done.then {
			if p.waits--; p.waits == 0 {
				ready = append(ready, p)
			}
		}
	}
	return f
}

type started struct {
	*piece
	end time.Duration
}

// running is a heap of pieces, by their ends.
type running []started

func (r running) Len() int           { return len(r) }
func (r running) Less(i, j int) bool { return r[i].end < r[j].end }
func (r running) Swap(i, j int)      { r[i], r[j] = r[j], r[i] }
func (r *running) Push(x any)        { *r = append(*r, x.(started)) }

func (r *running) Pop() any {
	last := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return last
}
