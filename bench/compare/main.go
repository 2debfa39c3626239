// Compare times the back ends of this build side by side, on sparse and dense work,
// and says which to use. It takes about a minute and needs no data.
//
// Usage:
//
//	go run -tags openblas ./bench/compare [-bench regexp]
//
// The back ends take turns on each job, in an order that is reversed every round,
// so that a slow spell of the machine falls on all of them. A time is the median
// over the rounds. Progress goes to standard error.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"time"

	"github.com/scorekernel/scorekernel/bench/internal/task"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	// rounds and turnTime are sized for a run of about a minute on two back ends.
	// A turn repeats a job until turnTime is spent.
	rounds   = 6
	turnTime = 400 * time.Millisecond
)

func main() {
	kernel.ClaimBLAS()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	f := flag.NewFlagSet("compare", flag.ContinueOnError)
	f.SetOutput(stderr)
	pattern := f.String("bench", ".", "run the jobs whose names match this `regexp`, in any case")
	if err := f.Parse(args); err != nil {
		return err
	}
	if f.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q; choose jobs with -bench", f.Arg(0))
	}
	chosen, err := choose(*pattern)
	if err != nil {
		return err
	}
	backends := kernel.Backends()
	var t table
	for _, b := range backends {
		t.backends = append(t.backends, b.String())
	}
	for i, j := range chosen {
		fmt.Fprintf(stderr, "[%d/%d] %s ", i+1, len(chosen), j.name)
		seconds, err := measure(ctx, j, backends, stderr)
		fmt.Fprintln(stderr)
		if err != nil {
			return fmt.Errorf("%s: %w", j.name, err)
		}
		t.rows = append(t.rows, row{j.name, seconds})
	}
	fmt.Fprintf(stdout, "%s\n\n", header(backends))
	if err := t.print(stdout); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "\n%s\n", t.recommendation())
	return err
}

// measure returns the time of j on each back end, and prints a dot for each round.
func measure(ctx context.Context, j job, backends []kernel.Backend, progress io.Writer) ([]float64, error) {
	tasks, order := make([]task.Task, len(backends)), make([]int, len(backends))
	for i, b := range backends {
		var err error
		if tasks[i], err = j.prepare(ctx, new(task.Inputs), kernel.Config{Backend: b}); err != nil {
			return nil, fmt.Errorf("%s: %w", b, err)
		}
		order[i] = i
	}
	turns := make([][]float64, len(backends))
	for range rounds {
		for _, i := range order {
			seconds, err := turn(ctx, tasks[i])
			if err != nil {
				return nil, fmt.Errorf("%s: %w", backends[i], err)
			}
			turns[i] = append(turns[i], seconds)
		}
		slices.Reverse(order)
		fmt.Fprint(progress, ".")
	}
	medians := make([]float64, len(backends))
	for i := range medians {
		medians[i] = median(turns[i])
	}
	return medians, nil
}

// turn returns the median time of the runs of t that it takes to spend turnTime.
func turn(ctx context.Context, t task.Task) (float64, error) {
	runtime.GC() // so that no back end pays for another's garbage
	var runs []float64
	for begun := time.Now(); len(runs) == 0 || time.Since(begun) < turnTime; {
		start := time.Now()
		if err := t(); err != nil {
			return 0, err
		}
		runs = append(runs, time.Since(start).Seconds())
	}
	return median(runs), ctx.Err()
}

func median(x []float64) float64 {
	x = slices.Sorted(slices.Values(x))
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}
