package main

import (
	"errors"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"golang.org/x/term"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/cmd/score/internal/progress"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/mpi"
	"github.com/scorekernel/scorekernel/kernel"
)

// maxThreads is far above any machine's CPUs, and below what exhausts memory.
const maxThreads = 4096

// A job is one rank's part in one run of the command. All ranks run the same
// code. Only rank 0 prints and writes, and every error reaches all of them.
type job struct {
	ranks          kernel.Ranks
	stdout, stderr io.Writer
	terminal       io.Writer // standard error, if that is a terminal
	outputs        outfile.Set
	met            bool // The ranks have compared their command lines,
	started        bool // and found them sound.
	warnings       []string
	budget         *memory.Account

	// The flags of every command.
	backend choice
	threads int
	seed    seed
	quiet   bool
}

func newJob(ranks kernel.Ranks) *job {
	j := &job{ranks: ranks, stdout: io.Discard, stderr: io.Discard, warnings: []string{}, budget: memory.NewOwned(debug.FreeOSMemory)}
	for _, b := range kernel.Backends() {
		j.backend.names = append(j.backend.names, b.String())
	}
	j.backend.value, j.backend.hint = kernel.Backend{}.String(), "; others need build tags"
	if ranks.Rank() == 0 {
		j.stdout, j.stderr = os.Stdout, os.Stderr
		if term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb" {
			j.terminal = os.Stderr
		}
	}
	return j
}

func (j *job) config() kernel.Config {
	cfg := kernel.Config{Backend: kernel.Backends()[j.backend.index()], Threads: j.threads, Budget: memory.As[kernel.Budget](j.budget)}
	if cfg.Threads == 0 {
		cfg.Threads = runtime.GOMAXPROCS(0)
	}
	return cfg
}

// onRoot runs f on rank 0 alone, and returns its error on every rank.
func (j *job) onRoot(f func() error) error {
	var err error
	if j.ranks.Rank() == 0 {
		err = f()
	}
	return j.agree(err)
}

// agree returns an error on every rank if one of them has met any.
func (j *job) agree(err error) error { return comm.Of(j.ranks).Agree(err, errUsage, kernel.ErrMemory) }

// alone refuses to do what under MPI.
func (j *job) alone(what string) error {
	if j.ranks.Size() > 1 {
		return usagef("%s does not run across MPI ranks; run it as one process", what)
	}
	return nil
}

// warnOfCopies warns if the launcher started processes that have not joined this
// job. That is no error, since they may be meant to run on their own.
func (j *job) warnOfCopies() {
	n, variable := mpi.Launched()
	if n <= j.ranks.Size() {
		return
	}
	remedy := "build with -tags mpi"
	if library := mpi.Library(); library != "" {
		remedy = "use the launcher of " + library + ", or the srun --mpi that suits it"
	}
	j.warnf("the launcher started at least %d processes (%s), but this runs as %s, so each does a whole job; to share one, %s",
		n, variable, counted(j.ranks.Size(), "rank"), remedy)
}

// An output is a path, "-" or "" for none, and what to write there in the end.
type output struct {
	path  string
	write func(io.Writer) error
}

// plan checks the outputs before the work starts.
func (j *job) plan(outputs ...output) error {
	return j.onRoot(func() error {
		for _, o := range outputs {
			err := j.outputs.Add(o.path, o.write)
			if errors.Is(err, outfile.ErrClash) {
				return usageError{err}
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// commit writes the planned outputs.
func (j *job) commit() error { return j.onRoot(j.outputs.Commit) }

// meter shows progress until it is stopped. Print nothing before then.
func (j *job) meter(stage string, total int64) *progress.Meter {
	switch {
	case j.quiet:
		return progress.Start(nil, stage, total)
	case j.terminal == nil:
		return progress.Log(stage, func(stage string, elapsed time.Duration) {
			j.summary().printf("progress", "%s, after %.0f s", stage, elapsed.Seconds())
		})
	}
	return progress.Start(j.terminal, stage, total)
}

// fits refuses arrays of the command's own for which a rank has no room.
func (j *job) fits(what string, arrays ...float64) error {
	return j.agree(j.budget.Check(what, arrays...))
}
