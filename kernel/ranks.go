package kernel

import (
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/mpi"
)

// Ranks is the processes of an MPI job. The zero value is a single process.
//
// With several ranks in a [Config], the rows of every matrix and vector are
// split: each rank passes and receives only its own rows, which follow those
// of the rank before it and may be none. Every rank must then make the same
// calls in the same order and with the same options, from the goroutine that
// [RunRanks] started it on. A [Sparse] belongs to the ranks that it was made on, and a
// solver refuses it with others.
type Ranks struct{ ranksHandle } //nolint:unused // comm.Of and As use its methods.

type ranksHandle = comm.Handle //nolint:unused // As above.

// Rank returns the number of this process, from 0.
func (r Ranks) Rank() int { return comm.Of(r).Rank() }

// Size returns the number of processes.
func (r Ranks) Size() int { return comm.Of(r).Size() }

// Abort ends every process of the job with the given exit status, and does not
// return. Call it after a failure that only some ranks have met, since the others
// would wait for them for ever. In a single process it does nothing.
func (r Ranks) Abort(status int) { comm.Of(r).Abort(status) }

// RunRanks calls f with the ranks of the job and returns its error.
//
// Under the mpi build tag, in a process that mpirun or srun started, it starts
// MPI before f and ends it afterwards, so it can be called once. A program that
// has started MPI itself also ends it itself. In between it may call RunRanks any
// number of times, on all ranks and from a thread that may call MPI.
//
// While f runs, ranks that are bound to the same CPUs divide GOMAXPROCS among
// them, unless that variable is set. An error that only some ranks return must
// not leave the others waiting in a call: see [Ranks.Abort].
//
// Anywhere else f gets a single process, except that a build without the tag
// refuses to be one of several ranks of mpirun, which would each repeat the job.
func RunRanks(f func(Ranks) error) error {
	return mpi.Run(func(g comm.Group) error { return f(comm.As[Ranks](g)) })
}

// RunRanksOn is RunRanks for the ranks of one of the program's own communicators, which
// all call it. The communicator is given as its Fortran handle, as from MPI_Comm_c2f. The
// program starts and ends MPI, and the library works on a copy of the communicator.
//
// Calls on different communicators may run at once. Within one process that needs
// MPI_THREAD_MULTIPLE. Without the mpi build tag it returns an error.
func RunRanksOn(communicator int, f func(Ranks) error) error {
	return mpi.RunOn(communicator, func(g comm.Group) error { return f(comm.As[Ranks](g)) })
}
