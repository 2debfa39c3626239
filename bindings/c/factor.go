package main

// #include "entry.h"
import "C"

import (
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

// A factor is a sck_factor.
type factor struct {
	*ldl.Factor
	n int64
}

func (factor) name() string { return "factor" }

func realMatrixAt(c *call, handle uintptr) *kernel.Sparse {
	a, ok := matrixAt(c, handle).Operator.(*kernel.Sparse)
	c.require(ok, "only a real matrix can be factored")
	return a
}

//export goFactorNew
func goFactorNew(matrix uintptr, shift float64, mass, config, address uintptr) C.int {
	return enter(config, func(c *call) error {
		out, a, o := slot(c, address), realMatrixAt(c, matrix), ldl.Options{Shift: shift}
		if mass != 0 {
			o.Mass = realMatrixAt(c, mass)
		}
		if err := c.ready(); err != nil {
			return err
		}
		o.Kernel = c.cfg
		f, err := ldl.Factorize(c.ctx, a, o)
		if n, _ := a.Dims(); err == nil && c.ctx.Err() == nil {
			give(out, &factor{f, int64(n)})
		}
		return err
	})
}

//export goFactorSolve
func goFactorSolve(handle uintptr, n, count int64, bAt, xAt uintptr) C.int {
	return enter(0, func(c *call) error {
		f := lookUp[factor](c, handle)
		if f == nil || !c.require(n == f.n, "n is %d, and the factor has %d rows", n, f.n) {
			return c.fault
		}
		b, x := arrayAt[float64](c, "b", bAt, n, count), outputAt[float64](c, "x", xAt, n, count)
		if len(b) == 0 || !c.room("the solutions", 8*float64(len(b))) {
			return c.fault
		} else if count == 1 {
			copy(x, b)
			return f.Solve(x, x)
		}
		var solutions mat.Dense
		err := f.SolveBlock(&solutions, mat.NewDense(int(count), int(n), b).T())
		columns(x, &solutions)
		return err
	})
}

//export goFactorNegative
func goFactorNegative(handle, address uintptr) C.int {
	return enter(0, func(c *call) error {
		if f, out := lookUp[factor](c, handle), outputAt[int64](c, "the count", address, 1); c.fault == nil {
			_, negative := f.Inertia()
			out[0] = int64(negative)
		}
		return c.fault
	})
}

//export goFactorFree
func goFactorFree(handle uintptr) C.int { return free[factor](handle, nil) }
