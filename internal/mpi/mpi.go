//go:build mpi

package mpi

/*
#cgo !mpicc pkg-config: mpi-c
#include <mpi.h>
#include <stdint.h>
#include <stdlib.h>

// MPI's constants are macros whose types differ between libraries, so they stay
// on this side.

// sk_world returns the Fortran handle of the world.
static int sk_world(void) { return MPI_Comm_c2f(MPI_COMM_WORLD); }

// sk_usable reports whether a Fortran handle is that of an intracommunicator.
static int sk_usable(int handle) {
	int inter = 0;
	MPI_Comm c = MPI_Comm_f2c(handle);
	return c && c != MPI_COMM_NULL && MPI_Comm_test_inter(c, &inter) == MPI_SUCCESS && !inter;
}

// sk_open returns a copy of a communicator, which keeps our messages from a host's.
// Its error handler ends the job, so no call returns a failure.
static MPI_Comm sk_open(int handle, int *rank, int *size) {
	MPI_Comm c;
	MPI_Comm_dup(MPI_Comm_f2c(handle), &c);
	MPI_Comm_set_errhandler(c, MPI_ERRORS_ARE_FATAL);
	MPI_Comm_rank(c, rank);
	MPI_Comm_size(c, size);
	return c;
}

static void sk_close(MPI_Comm c) { MPI_Comm_free(&c); }

static void sk_init(void) {
	int level;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
}

static void sk_abort(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

// MPI_Allreduce need not round alike on every rank; this does.
static void sk_sum(MPI_Comm c, double *x, int n, int rank) {
	MPI_Reduce(rank == 0 ? MPI_IN_PLACE : x, rank == 0 ? x : NULL, n, MPI_DOUBLE, MPI_SUM, 0, c);
	MPI_Bcast(x, n, MPI_DOUBLE, 0, c);
}

static void sk_broadcast(MPI_Comm c, void *buf, int n, int root) { MPI_Bcast(buf, n, MPI_BYTE, root, c); }

static void sk_share(MPI_Comm c, void *buf, int *counts, int *starts) {
	MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, buf, counts, starts, MPI_BYTE, c);
}

typedef struct { int64_t rank, start, len; } sk_message; // a comm.Message

static void sk_exchange(MPI_Comm c, char *dst, char *src, int size, sk_message *in, int nin, sk_message *out, int nout) {
	MPI_Request *requests = malloc((nin + nout) * sizeof *requests);
	if (!requests) MPI_Abort(c, 1);
	for (int i = 0; i < nin; i++)
		MPI_Irecv(dst + in[i].start * size, in[i].len * size, MPI_BYTE, in[i].rank, 0, c, &requests[i]);
	for (int i = 0; i < nout; i++)
		MPI_Isend(src + out[i].start * size, out[i].len * size, MPI_BYTE, out[i].rank, 0, c, &requests[nin + i]);
	MPI_Waitall(nin + nout, requests, MPI_STATUSES_IGNORE);
	free(requests);
}
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/comm"
)

// Library returns the name of the MPI library, or "" if none is linked.
func Library() string {
	var buf [C.MPI_MAX_LIBRARY_VERSION_STRING]C.char
	var n C.int
	C.MPI_Get_library_version(&buf[0], &n)
	name, _, _ := strings.Cut(C.GoString(&buf[0]), "\n")
	name, _, _ = strings.Cut(name, ",")
	return name
}

// Run calls f on one locked thread, with all ranks. It starts and ends MPI unless
// the host program has started it. With no launcher either, it leaves MPI alone
// and calls f as a single process.
func Run(f func(comm.Group) error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	switch started, ended := state(); {
	case started && !ended:
		return RunOn(int(C.sk_world()), f)
	case !hasLauncher():
		return f(comm.Group{})
	case ended:
		return errors.New("MPI has already been ended in this process, and cannot start again")
	}
	C.sk_init()
	// A panic skips MPI_Finalize, which makes the launcher end the job.
	err := RunOn(int(C.sk_world()), f)
	C.MPI_Finalize()
	return err
}

// RunOn is Run for the ranks of a communicator of the host's, given its Fortran handle.
func RunOn(handle int, f func(comm.Group) error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	g, end, err := Open(handle)
	if err != nil {
		return err
	}
	err = f(g)
	end()
	return err
}

// Open returns the ranks of such a communicator, until end is called. Every use of them must come
// from a thread that may call MPI.
func Open(handle int) (g comm.Group, end func(), _ error) {
	if started, ended := state(); !started || ended {
		return g, nil, errors.New("MPI is not running, so there is no communicator; call MPI_Init first")
	} else if int(C.int(handle)) != handle || C.sk_usable(C.int(handle)) == 0 {
		return g, nil, fmt.Errorf("%d is not the Fortran handle of an intracommunicator that has this rank; MPI_Comm_c2f gives one", handle)
	}
	var rank, size C.int
	w := &world{comm: C.sk_open(C.int(handle), &rank, &size)}
	w.rank, w.size, w.counts, w.starts = int(rank), int(size), make([]C.int, size), make([]C.int, size)
	g = comm.New(w)
	restore := shareCPUs(g)
	return g, func() {
		if _, ended := state(); !ended {
			C.sk_close(w.comm)
		}
		restore()
	}, nil
}

func state() (started, ended bool) {
	var initialized, finalized C.int
	C.MPI_Initialized(&initialized)
	C.MPI_Finalized(&finalized)
	return initialized != 0, finalized != 0
}

// world is the ranks of a communicator as a comm.Transport.
type world struct {
	comm           C.MPI_Comm
	rank, size     int
	counts, starts []C.int
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

func (w *world) Abort(status int) { C.sk_abort(C.int(status)) }

func (w *world) Sum(x []float64) {
	C.sk_sum(w.comm, (*C.double)(&x[0]), C.int(len(x)), C.int(w.rank))
}

func (w *world) Broadcast(buf []byte, root int) {
	C.sk_broadcast(w.comm, address(buf), C.int(len(buf)), C.int(root))
}

func (w *world) Share(buf []byte, size int, offset []int) {
	for r := range w.size {
		w.counts[r], w.starts[r] = C.int(size*(offset[r+1]-offset[r])), C.int(size*offset[r])
	}
	C.sk_share(w.comm, address(buf), &w.counts[0], &w.starts[0])
}

func (w *world) Exchange(dst, src []byte, size int, receives, sends []comm.Message) {
	if len(receives)+len(sends) > 0 {
		C.sk_exchange(w.comm, (*C.char)(address(dst)), (*C.char)(address(src)), C.int(size),
			(*C.sk_message)(address(receives)), C.int(len(receives)), (*C.sk_message)(address(sends)), C.int(len(sends)))
	}
}

func address[T any](x []T) unsafe.Pointer {
	if len(x) == 0 {
		return nil
	}
	return unsafe.Pointer(&x[0])
}
