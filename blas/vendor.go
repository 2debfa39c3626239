//go:build openblas || cblas

package blas

// #include "vendor.h"
import "C"

import (
	"math"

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

// callers bounds the calls in flight. OpenBLAS has a fixed table of buffers,
// at least 50, and crashes when more threads than that want one.
var callers = make(chan struct{}, 48)

func enter() { callers <- struct{}{} }
func leave() { <-callers }

// multiply sets c = beta·c + a·b, or with bᵀ, where the vectors of each panel
// are the rows of a matrix. It returns false instead if the C loops should do
// that: the library cannot, or it is held to small calls, which spend so long on
// packing that they beat only the portable loops.
func (l library) multiply(c backend.Panel, beta float64, a, b backend.Panel, transposed bool) bool {
	if max(len(a.Span()), len(b.Span()), len(c.Span())) > math.MaxInt32 {
		return false
	}
	side := math.MaxInt32
	if calls := allowed(); calls == smallCalls && l.path == portablePath {
		side = smallSide
	} else if calls != allCalls {
		return false
	}
	enter()
	defer leave()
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
	var flag C.int
	if transposed {
		flag = 1
	}
	C.sk_gemm(flag, C.int(c.Count), C.int(c.Len), C.int(a.Len), doubles(a.Data), C.int(a.Stride),
		doubles(b.Data), C.int(b.Stride), C.double(beta), doubles(c.Data), C.int(c.Stride))
}

func (l library) SymEig(values, a, work []float64, halted func() error) bool {
	// Package symeig gains more than LAPACK from last rows that are tridiagonal.
	n := len(values)
	if n < lapackOrder || n > maxLapackOrder || a[n*n-3] == 0 || !lapackAllowed() {
		return symeig.Solve(l, values, a, work, halted)
	}
	return syevd(values, a, work)
}

func lapackAllowed() bool { return allowed() == allCalls && C.sk_own_lapack() != 0 }

func syevd(values, a, work []float64) bool {
	n := len(values)
	iwork := make([]C.int, 3+5*n)
	enter()
	defer leave()
	return C.sk_syevd(C.int(n), doubles(values), doubles(a[:n*n]), doubles(work), C.int(len(work)), &iwork[0], C.int(len(iwork))) == 0
}
