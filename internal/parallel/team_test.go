package parallel

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestEachTaskRunsOnceOnItsOwnWorker(t *testing.T) {
	for _, threads := range []int{1, 2, 5} {
		team := NewTeam(threads)
		busy := make([]atomic.Bool, threads)
		for n := range 300 {
			runs := make([]int, n)
			count := func(task, worker int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs two tasks at once", worker)
				}
				runs[task]++
				busy[worker].Store(false)
			}
			team.Run(n, count)
			team.Spread(n, Threaded, count)
			for task, r := range runs {
				if r != 2 {
					t.Fatalf("%d threads: task %d of %d ran %d times in two batches", threads, task, n, r)
				}
			}
			switch n % 100 {
			case 30:
				team.Rest()
			case 60:
				time.Sleep(3 * linger)
			}
		}
		team.Rest()
		for i := range team.helpers {
			if team.helpers[i].alive.Load() {
				t.Errorf("helper %d outlived Rest", i)
			}
		}
	}
}

func TestSpreadStartsEachWorkerOnItsShare(t *testing.T) {
	const threads, each = 3, 10
	team := NewTeam(threads)
	defer team.Rest()
	var begun sync.WaitGroup
	begun.Add(threads)
	first := []int{-1, -1, -1}
	team.Spread(threads*each, Threaded, func(task, worker int) {
		if first[worker] < 0 {
			first[worker] = task
			begun.Done()
			begun.Wait()
		}
	})
	if want := []int{0, each, 2 * each}; !slices.Equal(first, want) {
		t.Errorf("the workers began at %v, want %v", first, want)
	}
}

func TestForUsesEveryThread(t *testing.T) {
	const threads = 4
	var arrived atomic.Int32
	all := make(chan struct{})
	For(threads, threads, func(_, _ int) {
		if arrived.Add(1) == threads {
			close(all)
		}
		select {
		case <-all:
		case <-time.After(time.Minute):
			t.Error("tasks did not run side by side")
		}
	})
}

func TestDriverWaitsForASlowHelper(t *testing.T) {
	team := NewTeam(2)
	defer team.Rest()
	for range 3 {
		begun, done := make(chan struct{}), false
		var helped atomic.Bool
		team.Run(2, func(_, worker int) {
			if worker == 0 {
				<-begun
			} else if !helped.Swap(true) {
				close(begun)
				time.Sleep(5 * linger)
				done = true
			}
		})
		if !done {
			t.Fatal("Run returned before its tasks")
		}
	}
}

func TestSmallBatchesAddUpToAWakening(t *testing.T) {
	team := NewTeam(2)
	defer team.Rest()
	started := func(work int) bool {
		team.n = 0
		team.Tasks(2, work, func(_, _ int) {})
		return team.n > 0
	}
	for range 100 {
		if started(shared - 1) {
			t.Fatal("a tiny batch went to the helpers")
		}
	}
	if started(Threaded/2) || !started(Threaded/2) {
		t.Error("the helpers did not start with the batch that repaid them")
	}
}

func BenchmarkEmptyBatch(b *testing.B) {
	team := NewTeam(0)
	defer team.Rest()
	for b.Loop() {
		team.Run(8, func(_, _ int) {})
	}
}

func TestManyWorkersAcrossTheLastBatchNumber(t *testing.T) {
	team := NewTeam(64)
	defer team.Rest()
	team.Spread(200, Threaded, func(_, _ int) {})
	// The numbers start again soon, and meet the shares that the first batch has left.
	team.spreading.Store(1<<64 - 6*batchUnit)
	for _, n := range []int{2, 3, 2, 3, 2, 200, 63, 64, 65, 1000} {
		runs := make([]int, n)
		team.Spread(n, Threaded, func(task, _ int) { runs[task]++ })
		team.Run(n, func(task, _ int) { runs[task]++ })
		if slices.Min(runs) != 2 || slices.Max(runs) != 2 {
			t.Fatalf("%d tasks ran %v times in two batches", n, runs)
		}
	}
}
