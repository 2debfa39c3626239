//go:build span

// Span predicts speed-ups on more cores than the machine has. It is a model, which
// ignores memory bandwidth and the time to wake a thread.
//
// Usage:
//
//	go run -tags span ./bench/span [-json] [-causes] [-bench REGEXP] [-cores 2,16,64]
//
// It runs each job as if with so many threads, but with all tasks on one. It times each
// task and the serial work between batches, and takes the least of each time over several
// runs. Then it gives the tasks to virtual cores, at 5 µs for each batch. The speed-up is
// over the same work on one core, or over a run with one thread if that is quicker.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/scorekernel/scorekernel/bench/internal/task"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/kernel"
)

type options struct {
	json, causes       bool
	bench, cores, data string
	patience           time.Duration
}

// A prediction is one figure.
type prediction struct {
	Job      string  `json:"job"`
	Workload string  `json:"workload"`
	Cores    int     `json:"cores"`
	Speedup  float64 `json:"speedup"`
}

func main() {
	var o options
	flag.BoolVar(&o.json, "json", false, "print a list of {job, workload, cores, speedup}")
	flag.BoolVar(&o.causes, "causes", false, "say where cores stand idle")
	flag.StringVar(&o.bench, "bench", ".", "run the jobs whose JOB/WORKLOAD matches this")
	flag.StringVar(&o.cores, "cores", "2,16,64", "the numbers of virtual cores")
	flag.StringVar(&o.data, "data", os.Getenv("SCORE_TESTDATA"), "the folder of the real networks")
	flag.DurationVar(&o.patience, "time", time.Second, "repeat each measurement for so long, and at least three times")
	flag.Parse()
	if err := o.run(context.Background(), os.Stdout, os.Stderr, jobs()); err != nil {
		fmt.Fprintln(os.Stderr, "span:", err)
		os.Exit(1)
	}
}

func (o options) run(ctx context.Context, out, log io.Writer, jobs []job) error {
	pattern, err := regexp.Compile(o.bench)
	if err != nil {
		return fmt.Errorf("-bench: %w", err)
	}
	if jobs = slices.DeleteFunc(jobs, func(j job) bool { return !pattern.MatchString(j.name + "/" + j.workload) }); len(jobs) == 0 {
		return fmt.Errorf("no job matches %q", o.bench)
	}
	var cores []int
	for field := range strings.SplitSeq(o.cores, ",") {
		n, err := strconv.Atoi(field)
		if cores = append(cores, n); err != nil || n < 2 {
			return fmt.Errorf("-cores has %q, want numbers from 2", field)
		}
	}
	in := &task.Inputs{Data: o.data}
	if in.Scratch, err = os.MkdirTemp("", "span"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(in.Scratch) }()

	table, all := out, []prediction{}
	if o.json {
		table = log
	}
	fmt.Fprintf(table, "| Job | Workload | One thread | Two, measured | %s cores |\n|---|---|--:|--:|%s\n",
		strings.ReplaceAll(o.cores, ",", " | "), strings.Repeat("--:|", len(cores)))
	for _, j := range jobs {
		some, err := o.row(ctx, table, in, j, cores)
		if errors.Is(err, fs.ErrNotExist) {
			fmt.Fprintf(log, "Skipped %s on %s: %v\n", j.name, j.workload, err)
		} else if err != nil {
			return fmt.Errorf("%s on %s: %w", j.name, j.workload, err)
		}
		all = append(all, some...)
	}
	if !o.json {
		return nil
	}
	return json.NewEncoder(out).Encode(all)
}

// row measures a job, and prints and returns its predictions.
func (o options) row(ctx context.Context, table io.Writer, in *task.Inputs, j job, cores []int) (all []prediction, _ error) {
	var tasks []task.Task
	for _, threads := range append([]int{1, 2}, cores...) {
		t, err := j.prepare(ctx, in, kernel.Config{Threads: threads})
		if tasks = append(tasks, t); err != nil {
			return nil, err
		}
	}
	one, two, err := o.measure(tasks[0], tasks[1])
	if err != nil {
		return nil, err
	}
	line, notes := fmt.Sprintf("| %s | %s | %.3g ms | %.2f |", j.name, j.workload, one.Seconds()*1e3, float64(one)/float64(two)), ""
	for i, n := range cores {
		events, err := o.record(tasks[2+i])
		if err != nil {
			return nil, err
		}
		f := schedule(events, n)
		all = append(all, prediction{j.name, j.workload, n, float64(min(one, f.work)) / float64(f.elapsed)})
		if line += fmt.Sprintf(" %.3g |", all[i].Speedup); o.causes {
			notes += f.causes(n)
		}
	}
	_, err = fmt.Fprint(table, line, "\n", notes)
	return all, err
}

// repeat calls f as often as the patience allows, until it fails.
func (o options) repeat(f func() error) (err error) {
	for start, runs := time.Now(), 0; err == nil && (runs < 3 || time.Since(start) < o.patience); runs++ {
		err = f()
	}
	return err
}

// measure returns the least times of two tasks, which take turns.
func (o options) measure(first, second task.Task) (a, b time.Duration, err error) {
	timed := func(t task.Task, least *time.Duration) error {
		start := time.Now()
		err := t()
		took := time.Since(start)
		*least = min(cmp.Or(*least, took), took)
		return err
	}
	err = o.repeat(func() error { return errors.Join(timed(first, &a), timed(second, &b)) })
	return a, b, err
}

// record returns the events of t, each with its least time.
func (o options) record(t task.Task) (least []parallel.Event, err error) {
	var events []parallel.Event
	err = o.repeat(func() (err error) {
		if events = parallel.Record(events, func() { err = t() }); least == nil {
			least = slices.Clone(events)
		} else if err == nil && !slices.EqualFunc(least, events, func(a, b parallel.Event) bool { return a.Task == b.Task }) {
			return errors.New("its tasks differ from run to run")
		}
		for i := range min(len(least), len(events)) {
			least[i].After = min(least[i].After, events[i].After)
		}
		return err
	})
	return least, err
}

// causes lists those that lose a hundredth of the time or more.
func (f forecast) causes(cores int) string {
	notes := fmt.Sprintf("    %d cores do %.3g ms of work in %.3g ms\n", cores, f.work.Seconds()*1e3, f.elapsed.Seconds()*1e3)
	for _, cause := range slices.SortedFunc(maps.Keys(f.idle), func(a, b string) int { return cmp.Compare(f.idle[b], f.idle[a]) }) {
		if share := 100 * f.idle[cause] / f.elapsed; share > 0 {
			notes += fmt.Sprintf("    %4d%% %s\n", int(share), cause)
		}
	}
	return notes
}
