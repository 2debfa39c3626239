package main

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score"
)

// solver holds the flags that detect and spectrum share, and runs the library
// with them.
type solver struct{ options score.Options }

func (s *solver) addFlags(flags *pflag.FlagSet) {
	s.options.Delta, s.options.Threshold, s.options.Tol = score.DefaultDelta, score.DefaultThreshold, score.DefaultTol
	flags.Var(positive(&s.options.Delta), "delta", "δ of SCORE+, which adds δ times the largest degree to every degree")
	flags.Var(positive(&s.options.Threshold), "threshold", "t of SCORE+, which takes a gap of at most t for a weak signal")
	flags.Var(tolerance(&s.options.Tol), "tol", "tolerance of the eigensolver, relative to the largest eigenvalue")
}

// solve calls f, which works on the network that d describes, and shows its progress.
func (s *solver) solve(j *job, d *description, f func(score.Options) error) error {
	meter := j.meter("preparing", 0)
	defer meter.Stop()
	o := s.options
	o.Seed, o.Kernel = uint64(j.seed), j.config()
	o.Progress = func(p score.Progress) { meter.Stage(fmt.Sprintf("%s, %d products", p.Stage, p.MatVecs)) }
	err := f(o)
	if e, ok := errors.AsType[*score.KError](err); ok {
		err = fmt.Errorf("-k %d is more than its %s%s", e.K, counted(e.Nodes, "node"), when(e.Side, " on the smaller side"))
	}
	if err != nil {
		err = advised(d.File, err, when(errors.Is(err, lanczos.ErrNotConverged), "try a larger --tol or another -k"))
	}
	return j.agree(err)
}

// inFile is advised without advice.
func inFile(path string, err error) error { return advised(path, err, "") }

// advised words an error of the library for the command's user: with the input's
// name in place of the packages', and any advice in place of that for programmers.
func advised(path string, err error, advice string) error {
	return &failure.Error{Package: displayName(path), Err: failure.Cause(err), Advice: advice}
}
