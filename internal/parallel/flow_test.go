package parallel

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
)

func TestFlowKeepsDependenciesAndEndsEveryTile(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, threads := range []int{1, 2, 7} {
		for _, jobs := range []int{0, 1, 2, 60} {
			then, before := make([][]int32, jobs), make([][]int, jobs)
			for job := range jobs - 1 {
				for range rng.IntN(3) {
					later := job + 1 + rng.IntN(jobs-job-1)
					then[job], before[later] = append(then[job], int32(later)), append(before[later], job)
				}
			}
			team := NewTeam(threads)
			flow, tiles, busy := team.Flow(then), make([]atomic.Int32, jobs), make([]atomic.Bool, threads)
			flow.Run(Threaded, func(job, worker int) {
				for _, earlier := range before[job] {
					if tiles[earlier].Load() != int32(earlier+1) {
						t.Errorf("job %d began before job %d had ended", job, earlier)
					}
				}
				flow.Share(worker, job+1, Threaded, func(_, worker int) {
					if busy[worker].Swap(true) {
						t.Errorf("two tiles at once have worker %d", worker)
					}
					tiles[job].Add(1)
					busy[worker].Store(false)
				})
			})
			team.Rest()
			for job := range tiles {
				if got := tiles[job].Load(); got != int32(job+1) {
					t.Errorf("%d threads: job %d had %d tiles done, want %d", threads, job, got, job+1)
				}
			}
		}
	}
}
