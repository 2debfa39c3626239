//go:build openblas || cblas

package blas

/*
#cgo CFLAGS: -O2
#include "loops.h"
*/
import "C"

import (
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// Labels are Go ints here and int64_t in C, so this needs a 64-bit machine.
var _ [unsafe.Sizeof(0)]byte = [8]byte{}

// Paths returns the back end once for each instruction set of its C loops that
// this CPU has, fastest first. Each leaves small dense work to the assembly of its own
// instruction set, if that is given, which spares a call of C.
func Paths(assembly ...backend.Primitives) (paths []backend.Primitives) {
	for path := C.sk_best_path(); path >= 0; path-- {
		l := library{path: path, narrow: cLoops{path}}
		for _, p := range assembly {
			if path != portablePath && p.Path() == l.Path() {
				l.assembly, l.narrow = p, p
			}
		}
		paths = append(paths, l)
	}
	return paths
}

type library struct {
	path C.int
	narrow
	// assembly takes the level-3 work that the library does not. It may be nil.
	assembly backend.Level3
}

// narrow is the dense work on a few vectors, for which a BLAS is slow or has no routine.
type narrow interface {
	Dots(dst []float64, v backend.Panel, x []float64)
	Update(x []float64, alpha float64, v backend.Panel, c []float64)
	Rotate(dst, v backend.Panel, c []float64)
	AddProduct(dst, v backend.Panel, c []float64)
	Gram(dst []float64, v, w backend.Panel)
	backend.Substitution
}

// cLoops does narrow work where there is no assembly.
type cLoops struct{ path C.int }

const portablePath = C.SK_PORTABLE

func (library) Name() string   { return name }
func (l library) Path() string { return [...]string{"portable", "avx2", "avx512"}[l.path] }

func doubles(x []float64) *C.double { return (*C.double)(unsafe.SliceData(x)) }
