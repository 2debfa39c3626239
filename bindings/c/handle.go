package main

// #include "entry.h"
import "C"

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/mpi"
	"github.com/scorekernel/scorekernel/kernel"
)

// handles holds what C has not freed. A number is never used again, so a stale one finds nothing.
var (
	handles sync.Map
	issued  atomic.Uintptr
)

// A kind is what a handle can stand for.
type kind interface{ name() string }

// slot returns the place for a new handle, which is NULL until give.
func slot(c *call, address uintptr) []uintptr {
	out := outputAt[uintptr](c, "the new handle", address, 1)
	clear(out)
	return out
}

// give stores a handle for v. It looks like a pointer to every language, but not to this one's heap.
func give(out []uintptr, v kind) {
	out[0] = 1<<20 + 16*issued.Add(1)
	handles.Store(out[0], v)
}

// lookUp returns nil, and notes a fault, unless the handle is a T.
func lookUp[T kind](c *call, handle uintptr) *T {
	v, _ := handles.Load(handle)
	if t, ok := v.(*T); ok {
		return t
	}
	c.require(false, "the handle of the %s is NULL, freed or of another kind", (*new(T)).name())
	return nil
}

// free forgets a handle, and then calls end, if that is not nil.
func free[T kind](handle uintptr, end func(*T)) C.int {
	return enter(0, func(c *call) error {
		if handle == 0 {
			return nil
		} else if t := lookUp[T](c, handle); t != nil && handles.CompareAndDelete(handle, t) && end != nil {
			end(t)
		}
		return c.fault
	})
}

// A stopper is a sck_stop.
type stopper struct {
	ctx    context.Context
	cancel context.CancelFunc
}

func (stopper) name() string { return "stop" }

//export goStopNew
func goStopNew(address uintptr) C.int {
	return enter(0, func(c *call) error {
		if out := slot(c, address); out != nil {
			s := new(stopper)
			s.ctx, s.cancel = context.WithCancel(context.Background())
			give(out, s)
		}
		return c.fault
	})
}

//export goStopNow
func goStopNow(handle uintptr) C.int {
	return enter(0, func(c *call) error {
		if s := lookUp[stopper](c, handle); s != nil {
			s.cancel()
		}
		return c.fault
	})
}

//export goStopFree
func goStopFree(handle uintptr) C.int { return free[stopper](handle, nil) }

// A group is a sck_ranks.
type group struct {
	ranks kernel.Ranks
	close func()
}

func (group) name() string { return "ranks" }

//export goRanksNew
func goRanksNew(communicator int, address uintptr) C.int {
	return enter(0, func(c *call) error {
		out := slot(c, address)
		if out == nil {
			return c.fault
		}
		g, end, err := mpi.Open(communicator)
		if err != nil {
			return fmt.Errorf("%w: %w", kernel.ErrInvalid, err)
		}
		give(out, &group{comm.As[kernel.Ranks](g), end})
		return nil
	})
}

//export goRanksFree
func goRanksFree(handle uintptr) C.int { return free(handle, func(g *group) { g.close() }) }
