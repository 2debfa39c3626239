package mpi

import (
	"crypto/sha256"
	"os"
	"regexp"
	"runtime"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/comm"
)

// shareCPUs divides GOMAXPROCS among the ranks that the launcher put on the
// same CPUs, unless the user has set it. It returns a function that undoes this.
func shareCPUs(g comm.Group) (restore func()) {
	here, crowd := place(), 0
	for _, other := range comm.Each(g, here) {
		if other == here {
			crowd++
		}
	}
	if crowd == 1 || os.Getenv("GOMAXPROCS") != "" || !sharing.CompareAndSwap(false, true) {
		return func() {}
	}
	before := runtime.GOMAXPROCS(max(1, runtime.GOMAXPROCS(0)/crowd))
	return func() {
		// Only the default follows changes of the CPU quota.
		if runtime.SetDefaultGOMAXPROCS(); runtime.GOMAXPROCS(0) != before {
			runtime.GOMAXPROCS(before)
		}
		sharing.Store(false)
	}
}

// sharing says that a call on some communicator has divided the CPUs already.
var sharing atomic.Bool

// place identifies this process's host and the CPUs that it may run on.
func place() [sha256.Size]byte {
	host, _ := os.Hostname()
	status, _ := os.ReadFile("/proc/self/status") // without it, all of a host's ranks share
	return sha256.Sum256(append(regexp.MustCompile(`Cpus_allowed:.*`).Find(status), host...))
}
