// Command c is the C library of scorekernel.h, which make install-lib builds. It checks the
// arguments and calls the Go packages, and holds no numerics.
package main

// #include "entry.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

func main() {}

// maxThreads is far above any machine's CPUs, and below what exhausts memory.
const maxThreads = 4096

// A call is one from C. It keeps the first fault in its arguments, so that they can be read one
// after another, and ready must come between reading and using them.
type call struct {
	ctx   context.Context
	stop  context.CancelCauseFunc
	cfg   kernel.Config
	seed  uint64
	ranks uintptr // the handle of cfg.Ranks
	fault error
}

// enter runs f with the sck_config at an address, which may be 0. No panic leaves it.
func enter(config uintptr, f func(*call) error) (status C.int) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err, ok := cause.(error)
			if !ok {
				err = fmt.Errorf("%v", cause)
			}
			status = report(err)
		}
	}()
	c := &call{ctx: context.Background()}
	if config != 0 {
		c.configure(structAt[C.sck_config](c, "the config", config))
	}
	c.ctx, c.stop = context.WithCancelCause(c.ctx)
	defer c.stop(nil)
	err := f(c)
	if c.ctx.Err() != nil { // What followed from that is beside the point.
		err = context.Cause(c.ctx)
	}
	return report(err)
}

func (c *call) configure(o *C.sck_config) {
	c.cfg.Threads, c.seed = int(o.threads), uint64(o.seed)
	c.require(o.threads >= 0 && o.threads <= maxThreads, "threads is %d, want 0 to %d", o.threads, maxThreads)
	if c.require(o.memory >= 0, "memory is %d, want 0 or more", o.memory); o.memory > 0 {
		c.cfg.Budget = kernel.NewBudget(int64(o.memory))
	}
	if name := textAt(c, "the back end", addressIn(&o.backend)); name != "" {
		all := kernel.Backends()
		if i := slices.IndexFunc(all, func(b kernel.Backend) bool { return b.String() == name }); c.require(i >= 0, "the back end is %q, want one of %v", name, all) {
			c.cfg.Backend = all[i]
		}
	}
	if o.stop != nil {
		if s := lookUp[stopper](c, addressIn(&o.stop)); s != nil {
			c.ctx = s.ctx
		}
	}
	c.join(addressIn(&o.ranks))
}

// join makes the call run on the ranks of a handle, which may be 0, unless it has some.
func (c *call) join(ranks uintptr) {
	if ranks == 0 {
		return
	} else if g := lookUp[group](c, ranks); g != nil && c.ranks == 0 {
		c.ranks, c.cfg.Ranks = ranks, g.ranks
	}
}

// require notes a fault unless ok, and reports whether the call has none.
func (c *call) require(ok bool, format string, args ...any) bool {
	if !ok && c.fault == nil {
		c.fault = fmt.Errorf("%w: %s", kernel.ErrInvalid, fmt.Sprintf(format, args...))
	}
	return c.fault == nil
}

// ready returns the fault in the arguments, on all ranks if one has any.
func (c *call) ready() error {
	return comm.Of(c.cfg.Ranks).Agree(c.fault, kernel.ErrInvalid, kernel.ErrMemory)
}

// report returns the status for err, and sets the thread's message.
func report(err error) C.int {
	if err == nil {
		return C.SCK_OK
	}
	text := err.Error()
	C.set_message((*C.char)(unsafe.Pointer(unsafe.StringData(text))), C.size_t(len(text)))
	for _, kind := range []struct {
		status C.int
		errs   []error
	}{
		{C.SCK_STOPPED, []error{context.Canceled}},
		{C.SCK_MEMORY, []error{kernel.ErrMemory, ldl.ErrTooLarge}},
		{C.SCK_NOT_CONVERGED, []error{eigen.ErrNotConverged}},
		{C.SCK_NOT_FINITE, []error{kernel.ErrNotFinite}},
		{C.SCK_NOT_SYMMETRIC, []error{eigen.ErrNotSymmetric, ldl.ErrNotSymmetric}},
		{C.SCK_NOT_DEFINITE, []error{eigen.ErrNotDefinite}},
		{C.SCK_SINGULAR, []error{eigen.ErrSingular, ldl.ErrSingular}},
		{C.SCK_INVALID, []error{kernel.ErrInvalid, score.ErrInvalid, score.ErrNoEdges, network.ErrInvalid, network.ErrWeight}},
	} {
		if slices.ContainsFunc(kind.errs, func(e error) bool { return errors.Is(err, e) }) {
			return kind.status
		}
	}
	return C.SCK_FAILED
}
