// Package commtest runs the ranks of a job as goroutines, so that distributed
// code is tested without MPI.
package commtest

import (
	"fmt"
	"sync"

	"github.com/scorekernel/scorekernel/internal/comm"
)

// Run calls f once for each of size ranks, side by side, and waits for them.
// It panics if the ranks make different collective calls.
func Run(size int, f func(comm.Group)) {
	h := &hub{posts: make([]post, size)}
	h.cond.L = &h.mu
	var wg sync.WaitGroup
	for r := range size {
		wg.Go(func() {
			t := &transport{hub: h, rank: r}
			f(comm.New(t))
			t.meet(post{call: "return"}, func([]post) {})
		})
	}
	wg.Wait()
}

// A post is what one rank shows the others during a call.
type post struct {
	call   string
	floats []float64
	bytes  []byte
	sends  []comm.Message
}

type hub struct {
	mu             sync.Mutex
	cond           sync.Cond
	waiting, round int
	posts          []post
}

func (h *hub) barrier() {
	h.mu.Lock()
	defer h.mu.Unlock()
	round := h.round
	if h.waiting++; h.waiting == len(h.posts) {
		h.waiting = 0
		h.round++
		h.cond.Broadcast()
	}
	for round == h.round {
		h.cond.Wait()
	}
}

type transport struct {
	*hub
	rank int
	Traffic
}

// Traffic is what one rank has done so far.
type Traffic struct {
	Collectives int // calls that wait for all ranks
	Sent        int // bytes to other ranks, by Share and Exchange
	Longest     int // bytes in one buffer or message
}

// TrafficOf returns that of a group from Run.
func TrafficOf(g comm.Group) Traffic { return g.Transport().(*transport).Traffic }

func (t *transport) count(bytes int) {
	t.Collectives, t.Longest = t.Collectives+1, max(t.Longest, bytes)
}

// meet publishes p and lets read see every rank's post.
func (t *transport) meet(p post, read func([]post)) {
	t.posts[t.rank] = p
	t.barrier()
	if first := t.posts[0].call; first != p.call {
		panic(fmt.Sprintf("commtest: rank 0 is at %s but rank %d at %s", first, t.rank, p.call))
	}
	read(t.posts)
	t.barrier()
}

func (t *transport) Rank() int { return t.rank }
func (t *transport) Size() int { return len(t.posts) }

func (t *transport) Sum(x []float64) {
	t.count(8 * len(x))
	sum := make([]float64, len(x))
	t.meet(post{call: fmt.Sprint("Sum of ", len(x)), floats: x}, func(posts []post) {
		for _, p := range posts {
			for i, v := range p.floats {
				sum[i] += v
			}
		}
	})
	copy(x, sum)
}

func (t *transport) Broadcast(buf []byte, root int) {
	t.count(len(buf))
	t.meet(post{call: fmt.Sprint("Broadcast of ", len(buf)), bytes: buf}, func(posts []post) {
		if t.rank != root {
			copy(buf, posts[root].bytes)
		}
	})
}

func (t *transport) Share(buf []byte, size int, offset []int) {
	t.count(len(buf))
	t.Sent += (offset[t.rank+1] - offset[t.rank]) * size * (t.Size() - 1)
	t.meet(post{call: fmt.Sprint("Share of ", offset), bytes: buf}, func(posts []post) {
		for r, p := range posts {
			if lo, hi := offset[r]*size, offset[r+1]*size; r != t.rank {
				copy(buf[lo:hi], p.bytes[lo:hi])
			}
		}
	})
}

func (t *transport) Exchange(dst, src []byte, size int, receives, sends []comm.Message) {
	part := func(buf []byte, m comm.Message) []byte { return buf[int(m.Start)*size:][:int(m.Len)*size] }
	for _, m := range sends {
		if t.Longest = max(t.Longest, len(part(src, m))); int(m.Rank) != t.rank {
			t.Sent += len(part(src, m))
		}
	}
	t.meet(post{call: fmt.Sprint("Exchange of items of ", size), bytes: src, sends: sends}, func(posts []post) {
		for r, p := range posts {
			for _, m := range p.sends {
				if int(m.Rank) != t.rank {
					continue
				} else if len(receives) == 0 || int(receives[0].Rank) != r || receives[0].Len != m.Len {
					panic(fmt.Sprintf("commtest: rank %d sends %d items that rank %d does not expect", r, m.Len, t.rank))
				}
				copy(part(dst, receives[0]), part(p.bytes, m))
				receives = receives[1:]
			}
		}
		if len(receives) > 0 {
			panic(fmt.Sprintf("commtest: rank %d would wait for ever for rank %d", t.rank, receives[0].Rank))
		}
	})
}
