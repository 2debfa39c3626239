package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// A watched is a context that calls a function whenever its error is asked for.
type watched struct {
	context.Context
	poll func()
}

func (w watched) Err() error {
	w.poll()
	return w.Context.Err()
}

func heapBytes() float64 {
	objects := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(objects)
	return float64(objects[0].Value.Uint64())
}

// peak returns the most memory that a call adds to the heap, to within step, when its
// garbage is collected each time that it looks at its context.
func peak(ctx context.Context, c call, cfg kernel.Config, step float64) (float64, error) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	var mu sync.Mutex
	base := heapBytes()
	live, most := base, base
	poll := func() {
		mu.Lock()
		defer mu.Unlock()
		now := heapBytes()
		if most = max(most, now); now > live+step {
			runtime.GC()
			live = heapBytes()
		}
	}
	result, err := c(watched{ctx, poll}, cfg)
	poll()
	runtime.KeepAlive(result)
	runtime.KeepAlive(c)
	return most - base, err
}

// Raising a budget to what each refusal asks for leads to the least one.
func TestPredictionsAreNearThePeak(t *testing.T) {
	n := sizes([]int{20_000}, 200_000)
	for _, r := range requests() {
		t.Run(r.name, func(t *testing.T) {
			fresh, threads := r.prepare(n[len(n)-1]), 2
			if strings.HasPrefix(r.name, "read/") {
				threads = 1 // with more, the chunks that are in flight depend on timing
			}
			for budget, refusals := int64(0), 0; ; refusals++ {
				used, err := peak(t.Context(), fresh(), kernel.Config{Threads: threads, Budget: kernel.NewBudget(budget)}, float64(budget)/16)
				if used > 1.25*float64(budget)+4e6 {
					t.Errorf("%.1f MB were used of a budget of %.1f, with the error %v", used/1e6, float64(budget)/1e6, err)
				}
				short, ok := errors.AsType[kernel.MemoryError](err)
				if !ok {
					t.Logf("%.1f MB of %.1f, after %d refusals", used/1e6, float64(budget)/1e6, refusals)
					if err != nil || refusals == 0 || float64(budget) > 1.5*used {
						t.Errorf("%.1f MB were used of the least budget, %.1f, with the error %v", used/1e6, float64(budget)/1e6, err)
					}
					return
				}
				needed, free := short.Bytes()
				if free > budget || needed <= free || !errors.Is(err, kernel.ErrMemory) {
					t.Fatalf("a budget of %d gave %d needed and %d free: %v", budget, needed, free, err)
				}
				budget = max(needed, budget+budget/8)
			}
		})
	}
}

// A call that is cancelled at any point returns no result, and gives back its budget.
func TestCancelledCallsLeaveNothing(t *testing.T) {
	const room = 1 << 30
	budget := kernel.NewBudget(room)
	for _, r := range requests() {
		t.Run(r.name, func(t *testing.T) {
			kerneltest.NoLeaks(t)
			fresh := r.prepare(3000)
			for after, done := int64(1), false; !done; after = 2*after + 1 {
				ctx, cancel := context.WithCancel(t.Context())
				var polls atomic.Int64
				result, err := fresh()(watched{ctx, func() {
					if polls.Add(1) == after {
						cancel()
					}
				}}, kernel.Config{Budget: budget})
				done = polls.Load() < after
				if cancel(); done != (err == nil) || !done && (!errors.Is(err, context.Canceled) || !reflect.ValueOf(result).IsNil()) {
					t.Fatalf("cancelled at look %d of %d: %v", after, polls.Load(), err)
				}
			}
			_, err := kernel.NewSparse(1, math.MaxInt32, []int{0, 0}, nil, nil, kernel.Config{Budget: budget, Threads: 64})
			if short, ok := errors.AsType[kernel.MemoryError](err); !ok {
				t.Fatal(err)
			} else if _, free := short.Bytes(); free != room {
				t.Errorf("%d bytes of %d are free", free, room)
			}
		})
	}
}

// Each stage in turn finds one rank short of memory.
func TestRanksAgreeOnARefusal(t *testing.T) {
	var text bytes.Buffer
	if err := social(6000).WriteEdges(&text); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "edges.txt")
	if err := os.WriteFile(path, append(text.Bytes(), "7000 7001\n"...), 0o600); err != nil {
		t.Fatal(err)
	}
	commtest.Run(3, func(group comm.Group) {
		ranks := comm.As[kernel.Ranks](group)
		// until raises the budget of rank 1 until the work fits.
		until := func(work func(kernel.Budget) error) {
			for bytes, err := int64(1000), kernel.ErrMemory; err != nil; bytes += bytes / 3 {
				var budget kernel.Budget
				if group.Rank() == 1 {
					budget = kernel.NewBudget(bytes)
				}
				err = work(budget)
				refused := comm.Each(group, errors.Is(err, kernel.ErrMemory))
				if refused[0] != (err != nil) || len(slices.Compact(refused)) > 1 || bytes == 1000 && err == nil {
					panic(fmt.Sprintf("rank %d with %d bytes: %v", group.Rank(), bytes, err))
				}
			}
		}
		var f *netfile.File
		until(func(budget kernel.Budget) (err error) {
			f, err = netfile.Open(t.Context(), path, netfile.Options{Threads: 1, Ranks: ranks, Budget: budget})
			return err
		})
		until(func(budget kernel.Budget) error {
			_, err := score.Detect(t.Context(), f.Network, 4, score.Options{Tol: 1e-2, Starts: 1, Kernel: kernel.Config{Threads: 1, Budget: budget}})
			return err
		})
	})
}

// The dense work between two products is long when many pairs are wanted.
func TestDenseStepsLookAtTheContext(t *testing.T) {
	a := must(workload.Grid(25, 25).PlainLaplacian().Sparse(kernel.Config{}))
	for _, method := range []eigen.Method{eigen.Lanczos, eigen.LOBPCG} {
		var looks, most atomic.Int64
		ctx := watched{t.Context(), func() { looks.Add(1) }}
		_, err := eigen.Solve(ctx, a, 100, eigen.Options{Which: eigen.Smallest, Method: method, Tol: 1e-3, Progress: func(eigen.Progress) {
			most.Store(max(most.Load(), looks.Swap(0)))
		}})
		if err != nil || most.Load() < 200 {
			t.Errorf("%v: at most %d looks in a step, and the error %v", method, most.Load(), err)
		}
	}
}

func TestSmallInputsThatAskForMuchKeepToTheBudget(t *testing.T) {
	const budget = 8 << 20
	from, to := make([]int32, 3999), make([]int32, 3999)
	for i := range from {
		from[i], to[i] = int32(i), int32(i+1)
	}
	path := must(network.FromEdges(len(from)+1, from, to, nil))
	for name, c := range map[string]struct {
		call
		want error
	}{
		"a path, on which the basis would grow": {func(ctx context.Context, cfg kernel.Config) (any, error) {
			return score.Detect(ctx, path, 2, score.Options{Kernel: cfg})
		}, nil},
		"a header that declares many nodes": {func(ctx context.Context, cfg kernel.Config) (any, error) {
			text := "%%MatrixMarket matrix coordinate pattern symmetric\n10000000 10000000 1\n2 1\n"
			return netfile.Read(ctx, strings.NewReader(text), "a.mtx", netfile.Options{Budget: cfg.Budget})
		}, kernel.ErrMemory},
		"a name that is a large number": {func(ctx context.Context, cfg kernel.Config) (any, error) {
			return netfile.Read(ctx, strings.NewReader("1 2\n2 130000000\n"), "a.txt", netfile.Options{Budget: cfg.Budget})
		}, netfile.ErrLimit},
	} {
		if used, err := peak(t.Context(), c.call, kernel.Config{Budget: kernel.NewBudget(budget)}, budget/8); used > budget || !errors.Is(err, c.want) {
			t.Errorf("%s: %.1f MB, and the error %v", name, used/1e6, err)
		}
	}
}

func TestResultsAreNotPadded(t *testing.T) {
	x, _ := workload.Points{Rows: 260, Cols: 3, K: 1}.Sample()
	results := make([]mat.Dense, 20)
	used, _ := peak(t.Context(), func(context.Context, kernel.Config) (any, error) {
		for i := range results {
			kernel.SqDists(&results[i], x, x, kernel.Config{Threads: 1})
		}
		return results, nil
	}, kernel.Config{}, 0)
	if need := float64(len(results) * 8 * 260 * 260); used > 1.2*need {
		t.Errorf("%.1f MB hold %.1f MB of distances", used/1e6, need/1e6)
	}
}

func TestNoCallForcesACollection(t *testing.T) {
	a := must(plane(150_000).Sparse(kernel.Config{}))
	forced := []metrics.Sample{{Name: "/gc/cycles/forced:gc-cycles"}}
	metrics.Read(forced)
	before := forced[0].Value.Uint64()
	_, err := eigen.Solve(t.Context(), a, 1, eigen.Options{Which: eigen.Smallest, Tol: 1e-3})
	if metrics.Read(forced); err != nil || forced[0].Value.Uint64() != before {
		t.Errorf("%d collections, and the error %v", forced[0].Value.Uint64()-before, err)
	}
}

// BenchmarkCancel reports the longest that a call goes without looking at its context,
// and how long it takes to return when it is cancelled at some points.
func BenchmarkCancel(b *testing.B) {
	n := sizes([]int{20_000}, 1_000_000)
	for _, r := range requests() {
		b.Run(r.name, func(b *testing.B) { timeCancels(b, r.prepare(n[len(n)-1])) })
	}
	for name, c := range map[string]func() call{
		"dense/lobpcg":  manyPairs(workload.Grid(50, 50), 700, eigen.LOBPCG),
		"dense/lanczos": manyPairs(workload.Grid(60, 60, 60), 500, eigen.Lanczos),
		"dense/whole":   manyPairs(workload.Grid(60, 60), 3000, eigen.Lanczos),
	} {
		if *large {
			b.Run(name, func(b *testing.B) { timeCancels(b, c) })
		}
	}
}

func manyPairs(grid workload.Matrix, k int, method eigen.Method) func() call {
	a := must(grid.PlainLaplacian().Sparse(kernel.Config{}))
	return same(func(ctx context.Context, cfg kernel.Config) (any, error) {
		return eigen.Solve(ctx, a, k, eigen.Options{Which: eigen.Smallest, Method: method, Kernel: cfg})
	})
}

func timeCancels(b *testing.B, fresh func() call) {
	var blind, late time.Duration
	run := func(deadline time.Duration) time.Duration {
		c := fresh()
		ctx, cancel := context.WithTimeout(b.Context(), deadline)
		defer cancel()
		var mu sync.Mutex
		start := time.Now()
		last := start
		poll := func() {
			mu.Lock()
			defer mu.Unlock()
			blind, last = max(blind, time.Since(last)), time.Now()
		}
		if _, err := c(watched{ctx, poll}, kernel.Config{}); !errors.Is(err, context.DeadlineExceeded) {
			check(b, err)
		}
		poll()
		late = max(late, time.Since(start)-deadline)
		return time.Since(start)
	}
	for b.Loop() {
		whole := run(12 * time.Second)
		run(whole / 20)
		run(whole / 4)
	}
	b.ReportMetric(blind.Seconds(), "s-unaware")
	b.ReportMetric(late.Seconds(), "s-late")
}
