//go:build openblas || cblas

package blas

/*
#include "vendor.h"
#cgo nocallback sk_allowed
*/
import "C"

import (
	"math"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/blas"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/symeig"
)

// The calls that the library will run on the calling thread alone.
const (
	noCalls    = C.SK_NO_CALLS
	smallCalls = C.SK_SMALL_CALLS
	allCalls   = C.SK_ALL_CALLS
)

func allowed() int { return int(C.sk_allowed()) }

const (
	// smallSide cubed is the largest product for which OpenBLAS starts no threads.
	smallSide = 64
	// lapackOrder is where dsyevd catches up with package symeig. It cannot be
	// cancelled, and beyond maxLapackOrder may take a second.
	lapackOrder, maxLapackOrder = 1000, 1600
)

// callers bounds the calls in flight to OpenBLAS, which has a fixed table of buffers,
// at least 50, and crashes when more threads than that want one.
var callers = make(chan struct{}, 48)

var traits = sync.OnceValue(func() C.struct_sk_traits { return C.sk_traits() })

// A call is the time that a goroutine spends in the library. It holds the count of
// threads that its own thread had before.
type call struct{ threads C.int }

func enter() (c call) {
	if traits().few_callers {
		callers <- struct{}{}
	}
	if traits().counts_by_thread {
		runtime.LockOSThread()
		c.threads = C.sk_swap_threads(1)
	}
	return c
}

func (c call) leave() {
	if traits().counts_by_thread {
		C.sk_swap_threads(c.threads)
		runtime.UnlockOSThread()
	}
	if traits().few_callers {
		<-callers
	}
}

// Claim sets the library to one thread for the whole process, if only that lets it take
// every call.
func Claim() { C.sk_claim() }

// Calls says which calls the library gets at present: "all", "small" or "none".
func Calls() string {
	return [...]string{noCalls: "none", smallCalls: "small", allCalls: "all"}[allowed()]
}

// multiply sets c = beta·c + a·b, or with bᵀ, where the vectors of each panel
// are the rows of a matrix. It returns false instead if the C loops should do
// that: the library cannot, or it is held to small calls, which spend so long on
// packing that they beat only the portable loops.
func (l library) multiply(c backend.Panel, beta float64, a, b backend.Panel, transposed bool) bool {
	if !addressable(a, b, c) {
		return false
	}
	side := math.MaxInt32
	if calls := allowed(); calls == smallCalls && l.path == portablePath {
		side = smallSide
	} else if calls != allCalls {
		return false
	}
	defer enter().leave()
	for j := 0; j < c.Len; j += side {
		for k, scale := 0, beta; k < a.Len; k, scale = k+side, 1 {
			right := corner(b, k, j, side)
			if transposed {
				right = corner(b, j, k, side)
			}
			for i := 0; i < c.Count; i += side {
				gemm(corner(c, i, j, side), scale, corner(a, i, k, side), right, transposed)
			}
		}
	}
	return true
}

// corner returns at most side vectors of p from number i, and side entries of each from j.
func corner(p backend.Panel, i, j, side int) backend.Panel {
	return p.Vecs(i, min(i+side, p.Count)).Rows(j, min(j+side, p.Len))
}

func gemm(c backend.Panel, beta float64, a, b backend.Panel, transposed bool) {
	form := blas.NoTrans
	if transposed {
		form = blas.Trans
	}
	system.Dgemm(blas.NoTrans, form, c.Count, c.Len, a.Len, 1, a.Data, a.Stride, b.Data, b.Stride, beta, c.Data, c.Stride)
}

func (l library) SymEig(values, a, work []float64, halted func() error) bool {
	// Package symeig gains more than LAPACK from last rows that are tridiagonal.
	n := len(values)
	if n < lapackOrder || n > maxLapackOrder || a[n*n-3] == 0 || !lapackAllowed() {
		return symeig.Solve(l, values, a, work, halted)
	}
	return syevd(values, a, work)
}

func lapackAllowed() bool { return allowed() == allCalls && bool(traits().own_lapack) }

func syevd(values, a, work []float64) bool {
	n := len(values)
	iwork := make([]C.int, 3+5*n)
	defer enter().leave()
	return C.sk_syevd(C.int(n), doubles(values), doubles(a[:n*n]), doubles(work), C.int(len(work)), &iwork[0], C.int(len(iwork))) == 0
}
