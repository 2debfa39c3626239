package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// A request is one turn of one entrant. Every entrant, ours too, is a driver: a
// program that takes the request as --name=value arguments, loads the input, prints
// a line with its versions, times the job, prints a reply on one line, writes the
// answer to the file out as raw float64 values, and exits. No thread of one
// entrant is alive during another's turn.
//
//	job        files in dir         answer
//	product    rowptr, col, x       A·x
//	valued     rowptr, col, val, x  A·x
//	lanczos    rowptr, col          eigenvalues by falling magnitude, then each vector
//	ranks      rowptr, col          the same, from rank 0 of several
//	smallest   rowptr, col, val     eigenvalues in rising order, then each vector
//	between    rowptr, col, val     the same
//	general    rowptr, col, val     complex eigenvalues, then each complex vector
//	hermitian  rowptr, col, val     the same; val is complex too
//	svd        rowptr, col, val, x  singular values in falling order, then each u and its v
//	factor     rowptr, col, val, x  A⁻¹·x
//	modes      rowptr, col, val     eigenvalues in rising order, then each vector, of unit mass
//	lloyd      points, centers      the steps taken, then the centres by rows
//	distances  points, centers      the squared distances of every stride-th point
//	neighbors  points, centers      the distances of each point's nearest, as many as pairs
//	query      points, centers      the same for the first steps points, halved, one at a time
//	spectral   points, centers      the labels
//	detect     rowptr, col          k eigenvalues, then the labels
//	python-*   rowptr, col          the sizes of the values, and then the largest residual
//	read       edges.txt            the degree of each id, from 0 to the highest
//
// The arrays are raw and in the machine's byte order: rowptr is int64, col is
// int32 and the rest are float64. x has an entry for each column. The mass
// matrix of modes, if there is one, has the same files in the subfolder mass.
type request struct {
	job, library, dir, out string
	prefix                 string // before each id in edges.txt

	seconds float64 // repeat the job until this is spent, and run it at least once
	setting
	k, pairs, steps, stride     int
	tol, delta, threshold, norm float64
	lo, hi                      float64 // the ends of an interval
}

// missingStatus is the exit status of a driver whose library is not installed.
const missingStatus = 3

var (
	errMissing = errors.New("not installed")
	errStopped = errors.New("stopped")
)

// A setting is what a user would tune for speed.
type setting struct{ threads, basis int }

// A reply is what a driver prints, as JSON.
type reply struct {
	About    string    `json:"-"`        // its first line: versions, and the BLAS kernel in use
	Products int       `json:"products"` // sparse products of one run, or 0
	Peak     int       `json:"peak"`     // resident bytes at most, by the end of the first run, or 0
	Seconds  []float64 `json:"seconds"`  // the time of each run
}

// flags returns the arguments that stand for r's fields.
func (r *request) flags() *flag.FlagSet {
	f := flag.NewFlagSet("driver", flag.ContinueOnError)
	for name, p := range map[string]*string{"job": &r.job, "library": &r.library, "dir": &r.dir, "out": &r.out, "prefix": &r.prefix} {
		f.StringVar(p, name, *p, "")
	}
	for name, p := range map[string]*int{
		"threads": &r.threads, "basis": &r.basis, "k": &r.k, "pairs": &r.pairs, "steps": &r.steps, "stride": &r.stride,
	} {
		f.IntVar(p, name, *p, "")
	}
	for name, p := range map[string]*float64{
		"seconds": &r.seconds, "tol": &r.tol, "delta": &r.delta, "threshold": &r.threshold, "norm": &r.norm, "lo": &r.lo, "hi": &r.hi,
	} {
		f.Float64Var(p, name, *p, "")
	}
	return f
}

// send runs the driver that argv starts, and returns its reply and answer. If one
// run takes more than limit seconds, it ends the driver and returns errStopped.
func (r request) send(ctx context.Context, argv []string, limit float64) (rep reply, answer []float64, err error) {
	if r.job == ranksJob {
		argv = append(launcher(), argv...)
	}
	args := slices.Clone(argv[1:])
	r.flags().VisitAll(func(f *flag.Flag) { args = append(args, "--"+f.Name+"="+f.Value.String()) })
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, argv[0], args...)
	if cmd.Stderr = &stderr; r.job == ranksJob {
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // so that it ends the ranks
	}
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		return rep, nil, err
	}
	if err := cmd.Start(); err != nil {
		return rep, nil, fmt.Errorf("%w: %w", errMissing, err)
	}
	// If a line is cut short, Wait says why.
	lines := bufio.NewReader(pipe)
	about, _ := lines.ReadString('\n')
	rep.About = strings.TrimSpace(about)
	timer := time.AfterFunc(time.Duration(min(r.seconds+limit, math.MaxInt32)*float64(time.Second)), func() { stop(errStopped) })
	text, _ := lines.ReadBytes('\n')
	timer.Stop()

	switch err := cmd.Wait(); {
	case ctx.Err() != nil:
		return rep, nil, context.Cause(ctx)
	case cmd.ProcessState.ExitCode() == missingStatus:
		return rep, nil, fmt.Errorf("%w: %s", errMissing, bytes.TrimSpace(stderr.Bytes()))
	case err != nil:
		return rep, nil, fmt.Errorf("%s: %w\n%s", argv[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	if err := json.Unmarshal(text, &rep); err != nil || len(rep.Seconds) == 0 {
		return rep, nil, fmt.Errorf("the driver printed %.200q, want JSON with times", text)
	}
	answer, err = readArray[float64](r.out)
	return rep, answer, err
}

// output runs a program and returns what it printed. An error quotes its
// standard error.
func output(ctx context.Context, name string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", name, err, strings.TrimSpace(stderr.String()))
	}
	return out, nil
}
