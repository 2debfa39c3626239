//go:build span

package main

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scorekernel/scorekernel/bench/internal/task"
	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/kernel"
)

// even records f, and makes each innermost task last 1 ms and all else no time.
func even(f func()) []parallel.Event {
	events := parallel.Record(nil, f)
	for i := range events {
		if events[i].After = 0; i > 0 && events[i-1].Task >= 0 && events[i].Batch == nil {
			events[i].After = time.Millisecond
		}
	}
	return events
}

func TestScheduleOfKnownTasks(t *testing.T) {
	team, nothing := parallel.NewTeam(4), func(_, _ int) {}
	batches := func() { team.Run(8, nothing); team.Run(5, nothing) }
	chain := func() { team.Flow([][]int32{{2}, {2}, {3}, nil}).Run(parallel.Threaded, nothing) }
	tiles := func() {
		flow := team.Flow([][]int32{{1}, nil})
		flow.Run(parallel.Threaded, func(_, worker int) { flow.Share(worker, 6, parallel.Threaded, nothing) })
	}
	for name, c := range map[string]struct {
		f                       func()
		work, elapsed, barriers time.Duration
	}{"batches": {batches, 13, 4, 2}, "chain": {chain, 4, 3, 1}, "tiles": {tiles, 12, 4, 3}} {
		if f := schedule(even(c.f), 4); f.work != c.work*time.Millisecond || f.elapsed != c.elapsed*time.Millisecond+c.barriers*barrier {
			t.Errorf("%s: %v of work takes %v, want %d ms in %d ms and %d barriers", name, f.work, f.elapsed, c.work, c.elapsed, c.barriers)
		}
	}
}

func TestMainPhasesHaveTasksForManyCores(t *testing.T) {
	in := &task.Inputs{Scratch: t.TempDir()}
	for name, c := range map[string]struct {
		prepare task.Preparer
		least   map[string]int // tasks in the largest batch of each caller
	}{
		"product": {task.Product("strong100k"), map[string]int{"Multiply": 64, "bundle": 16}},
		"detect": {task.Detect("many100k"), map[string]int{
			"Components": 16, "newTiling": 64, "Multiply": 64, "Sweep": 64, "compress": 64, "gather": 16, "heat": 10, "assign": 32,
		}},
		"read":   {task.Read("strong100k"), map[string]int{"EachChunk": 32, "fill": 32, "sortBuckets": 32}},
		"kmeans": {task.Lloyd(workload.Points{Rows: 2e4, Cols: 128, K: 64}, 2), map[string]int{"assign": 16}},
		"factor": {task.Factor("grid30x31x32"), map[string]int{"Finish": 32, "eliminate": 32, "share": 12}},
	} {
		run, err := c.prepare(t.Context(), in, kernel.Config{Threads: 64})
		if err != nil {
			t.Fatal(err)
		}
		events := parallel.Record(nil, func() { err = run() })
		for caller, least := range c.least {
			most := 0
			for _, e := range events {
				if e.Batch != nil && strings.Contains(e.Batch.Caller, "."+caller) {
					most = max(most, e.Batch.Tasks)
				}
			}
			if most < least || err != nil {
				t.Errorf("%s: %s has %d tasks (%v), want at least %d", name, caller, most, err, least)
			}
		}
	}
}

func TestJSONAndBadFlags(t *testing.T) {
	small := []job{{"product", "strong10k", task.Product("strong10k")}, {"product", "slashdot", task.Product("slashdot")}}
	var out, log strings.Builder
	if err := (options{json: true, cores: "2,16"}).run(t.Context(), &out, &log, slices.Clone(small)); err != nil {
		t.Fatal(err)
	}
	var list []map[string]any
	if err := json.Unmarshal([]byte(out.String()), &list); err != nil || len(list) != 2 || !strings.Contains(log.String(), "Skipped product on slashdot") {
		t.Fatalf("got %v, %v and the log %q", list, err, &log)
	}
	if p := list[1]; p["job"] != "product" || p["workload"] != "strong10k" || p["cores"] != 16.0 || p["speedup"].(float64) <= 0 || p["speedup"].(float64) > 16 {
		t.Errorf("got %v", p)
	}
	for _, o := range []options{{cores: "1"}, {cores: "x"}, {cores: "2", bench: "("}, {cores: "2", bench: "nothing"}} {
		if o.run(t.Context(), io.Discard, io.Discard, slices.Clone(small)) == nil {
			t.Errorf("%+v gave no error", o)
		}
	}
}
