package parallel

import (
	"runtime"
	"time"

	"golang.org/x/sys/cpu"
)

const (
	// linger is how long an idle thread polls before it sleeps. It outlasts the
	// serial steps of an iteration, so that a solver's helpers stay awake.
	linger = 2 * time.Millisecond
	// patience is how long it polls before it offers its core to others. The
	// system may wake a helper on the core of its driver, where a poll holds up
	// the very thread that it waits for. Offering sooner is costly on a busy
	// machine, where another program takes the core.
	patience = 20 * time.Microsecond
	// taken is a delay which shows that the offer was accepted.
	taken = 10 * patience
)

// poll reports whether ready became true within linger. It gives up sooner if
// something else has use for the core.
func poll(ready func() bool) bool {
	if ready() {
		return true
	}
	for start, offer := time.Now(), patience; ; {
		for range 2000 {
			if ready() {
				return true
			}
		}
		waited := time.Since(start)
		if waited < offer {
			continue
		}
		// An offer takes the scheduler's lock, so they get rarer while none is accepted.
		offer = waited + min(waited, taken)
		runtime.Gosched()
		yieldCore()
		if now := time.Since(start); now > linger || now-waited > taken {
			return ready()
		}
	}
}

// A turn is a worker's time on its thread. Go's monitor ends a turn after 10 ms.
// If it finds the worker in C then, it starts to wake every 20 µs, which costs a
// tenth of two busy CPUs. So a worker ends its turns sooner, between tasks.
type turn struct {
	start time.Time
	_     cpu.CacheLinePad
}

func (t *turn) pass() {
	if time.Since(t.start) > 4*time.Millisecond {
		runtime.Gosched()
		t.start = time.Now()
	}
}
