//go:build !mpi

package mpi

import (
	"errors"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/comm"
)

// Library returns the name of the MPI library, or "" if none is linked.
func Library() string { return "" }

// Run calls f as a single process.
func Run(f func(comm.Group) error) error {
	if _, n := first(worldSizes); n > 1 {
		return fmt.Errorf("started as one of %d MPI ranks, but built without MPI; build with -tags mpi", n)
	}
	return f(comm.Group{})
}

var errAbsent = errors.New("a communicator was given, but this was built without MPI; build with -tags mpi")

// RunOn fails, since there can be no communicator.
func RunOn(int, func(comm.Group) error) error { return errAbsent }

// Open fails likewise.
func Open(int) (g comm.Group, end func(), _ error) { return g, nil, errAbsent }
