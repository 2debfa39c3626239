// Package kernel provides threaded, vectorised kernels: the sparse
// matrix-vector product and squared distances. Packages eigen, lanczos, ldl,
// kmeans and neighbors build on it.
//
// Build tags choose the back ends that do the arithmetic; see [Backends]. On
// one back end and CPU, results have the same bits at any number of threads.
// Across back ends they agree to rounding.
package kernel

import (
	"github.com/scorekernel/scorekernel/blas"
	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

var (
	// ErrInvalid is wrapped by the errors of this package and its solvers
	// for a size, index or option that is out of range.
	ErrInvalid = space.ErrInvalid
	// ErrNotFinite is wrapped by their errors for a NaN or an infinity.
	ErrNotFinite = space.ErrNotFinite
	// ErrMemory is wrapped by every [MemoryError].
	ErrMemory = memory.ErrShort
)

// A Backend is an implementation of the kernels' inner loops. The zero value
// is the build's default.
type Backend struct{ backendHandle } //nolint:unused // backend.Of and As use its methods.

type backendHandle = backend.Handle[compiled] //nolint:unused // As above.

// compiled stands for the back ends of this build.
type compiled struct{}

// all returns the best path of each back end, the default first.
func (compiled) all() (all []backend.Primitives) {
	for _, paths := range [][]backend.Primitives{blas.Paths(fallback.Paths()...), fallback.Paths()} {
		if len(paths) > 0 {
			all = append(all, paths[0])
		}
	}
	return all
}

func (c compiled) Default() backend.Primitives { return c.all()[0] }

// Backends returns the back ends that are compiled in, the default first. They
// can be used side by side. "go" is always there; the openblas and cblas build
// tags put one of that name before it.
func Backends() []Backend {
	var all []Backend
	for _, p := range (compiled{}).all() {
		all = append(all, backend.As[Backend](p))
	}
	return all
}

// String returns "go", "openblas" or "cblas".
func (b Backend) String() string { return backend.Of(b).Name() }

// Describe returns, for people to read, the instruction set that b uses on
// this CPU and the BLAS that it calls, or why it cannot be used.
func (b Backend) Describe() string {
	p := backend.Of(b)
	switch library, err := p.Library(); {
	case err != nil:
		return "unusable: " + err.Error()
	case library != "":
		return p.Path() + ", " + library
	}
	return p.Path()
}

// BLASCalls says which calls b gives its BLAS under the process's present settings:
// "all", "small" or "none". It returns "" if b has no BLAS.
func (b Backend) BLASCalls() string {
	if library, err := backend.Of(b).Library(); library == "" || err != nil {
		return ""
	}
	return blas.Calls()
}

// ClaimBLAS lets the kernels give all their dense work to an OpenBLAS with pthreads,
// which is Debian's default. It sets that library to one thread, since the kernels
// supply their own, and so also slows the program's own large calls to it. Call it at
// the start, while no other goroutine uses the BLAS. With any other library, or
// none, it does nothing.
func ClaimBLAS() { blas.Claim() }

// Config says where kernels run. The zero value is the default back end on all
// the threads of one process, with the memory that it has left.
type Config struct {
	Backend Backend
	Threads int // 0: GOMAXPROCS
	Ranks   Ranks
	Budget  Budget
}
