// Peers times our kernels beside other libraries, checks that the answers agree,
// and prints the ratios as Markdown.
//
// Usage:
//
//	go run -tags openblas ./bench/peers [flags]
//
// Every back end of the build takes part. The real networks are in the folder
// that SCORE_TESTDATA names. The table says so where a network or a peer is
// missing. The exit status is 1 if a library failed or gave a wrong answer. Run
// with -h for the flags.
//
// Each turn of each library is a fresh process that loads the input, untimed, and
// repeats the job for a moment. A time is the median over turns of each turn's
// median. A peer runs at the faster of one thread and all, and an eigensolver
// at the fastest of up to three basis sizes; our side always has its defaults.
// The cache remembers the best settings, and a later run tries those that -tuning
// left out. A peer is stopped when it has taken 1.5 times as long as another, or
// in a long job ten times as long as we do, and its time is shown as a bound.
//
// Rows go to standard error as they finish. With -results they also replace their
// earlier selves in a file, and the table and the plot show all of that file.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"time"

	"github.com/scorekernel/scorekernel/kernel"
)

// A harness holds the options and folders of one run.
type harness struct {
	jobs, workloads                   string
	small, stock, verbose, retune     bool
	prepare                           bool
	rounds                            int
	turnTime, patience, tuning, limit time.Duration
	plot, results                     string
	prefixes, python, cxx             string
	cache, scratch, data              string

	log   io.Writer
	built map[string][]string // the command of each C++ driver, by name
}

func main() {
	kernel.ClaimBLAS() // also in the drivers of our back ends, which start here
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func (h *harness) parse(args []string) error {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	f := flag.NewFlagSet("peers", flag.ContinueOnError)
	f.SetOutput(h.log)
	f.StringVar(&h.jobs, "jobs", "", "run only these `jobs`: product,valued,middle,lanczos,many,smallest,between,general,general-near,\n"+
		"hermitian,hermitian-smallest,svd,factor,modes,lloyd,distances,neighbors,faiss,query,spectral,\ndetect,detect-k,python-eigsh,python-eigs,python-svds,read,read-names,read-mtx;\n"+
		optionalJob+" is SCORE+ on the models against a peer that converges K+1 pairs;\n"+
		ranksJob+" is Lanczos against SLEPc under Open MPI")
	f.StringVar(&h.workloads, "workloads", "", "run only these `workloads`, such as strong100k,ucla; PATH:K is any network file")
	f.BoolVar(&h.small, "small", false, "try the harness out: generated inputs at 1/50 of their size, and one short round")
	f.BoolVar(&h.prepare, "prepare", false, "run nothing: fill the cache, and print what -results holds")
	f.BoolVar(&h.retune, "retune", false, "forget which settings were the peers' best")
	f.BoolVar(&h.stock, "stock-basis", false, "leave the peers' eigensolvers at SciPy's default basis size, which is often slower")
	f.BoolVar(&h.verbose, "v", false, "log every turn")
	f.IntVar(&h.rounds, "rounds", 3, "turns that each library takes")
	f.DurationVar(&h.turnTime, "turn", 200*time.Millisecond, "how long a turn repeats a short job")
	f.DurationVar(&h.patience, "patience", 4*time.Second, "a library takes no further turn that would bring its time on a job above this")
	f.DurationVar(&h.tuning, "tuning", 12*time.Second, "the same for a peer's further settings")
	f.DurationVar(&h.limit, "limit", 75*time.Second, "stop a peer's run after this")
	f.StringVar(&h.results, "results", "", "merge the rows into this JSON `file`")
	f.StringVar(&h.plot, "plot", "", "draw the ratios in this .svg or .png `file`")
	f.StringVar(&h.cache, "cache", filepath.Join(cache, "scorekernel-peers"), "`folder` for generated inputs (3 GB) and built drivers")
	f.StringVar(&h.prefixes, "prefix", os.Getenv("CONDA_PREFIX"), "`folders` to search for GraphBLAS, MKL, Eigen and Python before the system's, separated as in PATH")
	f.StringVar(&h.python, "python", "", "`interpreter` that has SciPy, scikit-learn, pyamg, polars, pandas,\n"+
		"faiss, scikit-sparse 0.5 and slepc4py (default: the first prefix's)")
	f.StringVar(&h.cxx, "cxx", cmp.Or(os.Getenv("CXX"), "g++"), "C++ `compiler`")
	if err := f.Parse(args); err != nil {
		return err
	}
	h.python = cmp.Or(h.python, h.findPython())
	if h.small {
		h.rounds, h.turnTime = 1, 10*time.Millisecond
	}
	switch {
	case f.NArg() > 0:
		return fmt.Errorf("unexpected argument %q", f.Arg(0))
	case h.rounds < 1:
		return fmt.Errorf("-rounds is %d, want 1 or more", h.rounds)
	case h.plot != "" && !slices.Contains([]string{".svg", ".png"}, filepath.Ext(h.plot)):
		return fmt.Errorf("-plot is %q, want a .svg or .png file", h.plot)
	}
	return nil
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	if len(args) > 0 && args[0] == serveCommand {
		return serve(ctx, args[1:], stdout)
	}
	h := &harness{log: stderr, data: os.Getenv("SCORE_TESTDATA"), built: map[string][]string{}}
	if err := h.parse(args); err != nil {
		return err
	}
	chosen, err := choose(h.jobs, h.workloads)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(h.cache, 0o755); err != nil {
		return err
	}
	if h.scratch, err = os.MkdirTemp(h.cache, "run"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(h.scratch)) }()

	rows, err := h.holdAll(ctx, chosen)
	if len(rows) == 0 {
		return err
	}
	for i, section := range []func(io.Writer, []row){printRatios, printMeans, printMachine, printDetails} {
		if i > 0 {
			fmt.Fprintln(stdout)
		}
		section(stdout, rows)
	}
	if h.plot != "" {
		err = errors.Join(err, drawRatios(h.plot, rows))
	}
	return err
}

// holdAll goes on after a failure, so that one does not cost the whole run.
func (h *harness) holdAll(ctx context.Context, chosen []event) (rows []row, failures error) {
	if err := readJSON(h.results, &rows); err != nil {
		return nil, err
	}
	for _, ev := range chosen {
		start := time.Now()
		c, err := h.contest(ctx, ev)
		if h.prepare && err == nil {
			h.buildDrivers(ctx, c)
			continue
		}
		absent := errors.Is(err, fs.ErrNotExist)
		if err == nil {
			err = h.hold(ctx, c)
			absent = errors.Is(err, errMissing) // our own Python package, or its Python
		}
		if ctx.Err() != nil {
			return rows, errors.Join(failures, ctx.Err())
		}
		r := newRow(ev, c, err, absent)
		rows, failures = merge(rows, r), errors.Join(failures, r.err())
		fmt.Fprintf(h.log, "[%3.0f s] ", time.Since(start).Seconds())
		printCells(h.log, r.cells(backendsOf([]row{r}))...)
		if h.results != "" {
			if err := writeJSON(h.results, rows); err != nil {
				return rows, errors.Join(failures, err)
			}
		}
	}
	return rows, failures
}

func (h *harness) buildDrivers(ctx context.Context, c *contest) {
	for _, e := range c.peers {
		if _, err := h.command(ctx, e.driver); err != nil {
			fmt.Fprintf(h.log, "%s: %v\n", e.Name, err)
		}
	}
}
