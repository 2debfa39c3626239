package mpi

import (
	"os"
	"runtime"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
)

func TestGoFollowsItsCPUsAfterSharing(t *testing.T) {
	var all, one unix.CPUSet
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	if runtime.SetDefaultGOMAXPROCS(); os.Getenv("GOMAXPROCS") != "" || runtime.GOMAXPROCS(0) == 1 || unix.SchedGetaffinity(0, &all) != nil {
		t.Skip("this needs two CPUs, and GOMAXPROCS unset")
	}
	commtest.Run(2, func(g comm.Group) { shareCPUs(g)() })
	confine := func(cpus *unix.CPUSet) {
		threads, _ := os.ReadDir("/proc/self/task")
		for _, thread := range threads {
			id, _ := strconv.Atoi(thread.Name())
			_ = unix.SchedSetaffinity(id, cpus) // it may have ended
		}
	}
	for cpu := 0; one.Count() == 0; cpu++ {
		if all.IsSet(cpu) {
			one.Set(cpu)
		}
	}
	defer confine(&all)
	confine(&one)
	for tries := 0; runtime.GOMAXPROCS(0) != 1; tries++ {
		if time.Sleep(10 * time.Millisecond); tries > 3000 {
			t.Fatalf("GOMAXPROCS stays %d on one CPU", runtime.GOMAXPROCS(0))
		}
	}
}
