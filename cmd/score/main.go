// Score finds communities in networks with SCORE+ and related spectral methods.
//
// Usage:
//
//	score detect FILE -k K|auto   find communities
//	score spectrum FILE -k K      show whether the signal is weak
//	score info FILE               describe a network file
//	score eigen FILE -k K         find eigenvalues of a symmetric matrix
//	score svd FILE -k K           find singular values of any matrix
//	score simulate                sample a network with known communities
//	score version                 show the build and its back ends
//
// Results go to standard output or to files, and everything else to standard
// error. The exit status is 0 when done, 1 after a failure and 2 for wrong usage.
// Run "score help COMMAND" for the flags.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memory.Ceiling()) // The collector knows of no limit by itself.
	}
	kernel.ClaimBLAS()
	status := 0
	// The message is printed before MPI ends, since a launcher may kill rank 0
	// as soon as another rank has left.
	err := kernel.RunRanks(func(ranks kernel.Ranks) error {
		j := newJob(ranks)
		j.stopOnSignal()
		status = j.run(os.Args[1:])
		return nil
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, "score:", err)
		status = exitFailed
	}
	os.Exit(status)
}

// run carries out a command line, reports any error and returns the exit status.
func (j *job) run(args []string) int {
	root := j.rootCommand()
	root.SetArgs(args)
	cmd, err := singleDash(root, args)
	if err == nil {
		cmd, err = root.ExecuteC()
	}
	if !j.met {
		err = j.meet(cmd, err)
	}
	if err == nil {
		return 0
	}
	fmt.Fprintln(j.stderr, "score:", printable(err.Error()))
	if j.started && !errors.Is(err, errUsage) {
		return exitFailed
	}
	fmt.Fprintf(j.stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

// stopOnSignal makes Ctrl-C and its kin end the process at once, without a
// draft left behind. Cancelling a context would not do: the work may be waiting
// for standard input or for another rank.
func (j *job) stopOnSignal() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		sig := <-signals
		j.outputs.Abandon()
		if j.terminal != nil {
			fmt.Fprintln(j.terminal)
		}
		// Dying of the signal itself tells a shell to leave its loop too.
		signal.Reset()
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
			time.Sleep(100 * time.Millisecond)
		}
		os.Exit(exitFailed)
	}()
}
