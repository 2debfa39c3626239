package main

// #include "entry.h"
import "C"

import (
	"context"
	"fmt"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// compressed is a sck_rows in Go's types. It may share the caller's memory.
type compressed struct {
	rows, cols int
	rowPtr     []int
	col        []int32
	values     []float64 // two for each entry if it is complex
	isComplex  bool
}

func rowsAt(c *call, address uintptr) compressed {
	r := structAt[C.sck_rows](c, "the rows", address)
	m := compressed{rows: int(r.rows), cols: int(r.cols), isComplex: r.is_complex != 0}
	c.require(r.rows >= 0 && r.rows <= math.MaxInt32 && r.cols >= 0 && r.cols <= math.MaxInt32, "the matrix is %d×%d; sizes run from 0 to 2³¹−1", r.rows, r.cols)
	c.require(r.index_bits == 32 || r.index_bits == 64, "index_bits is %d, want 32 or 64", r.index_bits)
	c.require(r.index_base == 0 || r.index_base == 1, "index_base is %d, want 0 or 1", r.index_base)
	if r.index_bits == 32 {
		m.rowPtr, m.col = indices[int32](c, r)
	} else {
		m.rowPtr, m.col = indices[int64](c, r)
	}
	if r.values != nil || m.isComplex {
		m.values = arrayAt[float64](c, "the values", addressIn(&r.values), int64(r.entries), parts(m.isComplex))
	}
	return m
}

// parts returns the doubles in a number.
func parts(isComplex bool) int64 {
	if isComplex {
		return 2
	}
	return 1
}

// indices returns those of r, counted from 0.
func indices[T int32 | int64](c *call, r *C.sck_rows) (rowPtr []int, col []int32) {
	base, starts := T(r.index_base), arrayAt[T](c, "row_ptr", addressIn(&r.row_ptr), int64(r.rows)+1)
	if !c.room("the row pointers", 8*float64(len(starts))) {
		return nil, nil
	}
	rowPtr = make([]int, len(starts))
	for i, start := range starts {
		if rowPtr[i] = int(start) - int(base); i > 0 && rowPtr[i] < rowPtr[i-1] {
			c.require(false, "row_ptr falls from %d to %d", starts[i-1], start)
		}
	}
	c.require(rowPtr[0] == 0 && rowPtr[r.rows] == int(r.entries), "row_ptr runs from %d to %d, for %d entries counted from %d", starts[0], starts[r.rows], r.entries, base)
	given := arrayAt[T](c, "col", addressIn(&r.col), int64(r.entries))
	if same, ok := any(given).([]int32); ok && base == 0 || !c.room("the column indices", 4*float64(len(given))) {
		return rowPtr, same // The packages check those.
	}
	col = make([]int32, len(given))
	for at, j := range given {
		if col[at] = int32(j - base); j < base || int64(j-base) >= int64(r.cols) {
			c.require(false, "a column index is %d, want %d to %d", j, base, int64(r.cols)-1+int64(base))
		}
	}
	return rowPtr, col
}

func complexes(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

// An operand is a sck_matrix, or a sck_operator for the length of a call.
type operand struct {
	kernel.Operator
	isComplex bool
	ranks     uintptr
}

func (operand) name() string { return "matrix" }

// dims returns the lengths of a result and an argument, in real or complex numbers.
func (a *operand) dims() (rows, cols int64) {
	r, c := a.Dims()
	return int64(r) / parts(a.isComplex), int64(c) / parts(a.isComplex)
}

// matrixAt returns an empty matrix after a fault.
func matrixAt(c *call, handle uintptr) *operand {
	a := lookUp[operand](c, handle)
	if a == nil {
		return &operand{Operator: callback{}}
	}
	c.join(a.ranks)
	return a
}

//export goMatrixNew
func goMatrixNew(rows, config, address uintptr) C.int {
	return enter(config, func(c *call) (err error) {
		out, m := slot(c, address), rowsAt(c, rows)
		c.require(!m.isComplex || m.rows == m.cols || c.ranks != 0, "a complex matrix must be square, and this is %d×%d", m.rows, m.cols)
		if err := c.ready(); err != nil {
			return err
		}
		a := &operand{isComplex: m.isComplex, ranks: c.ranks}
		if m.isComplex {
			a.Operator, err = eigen.FromComplexRows(m.cols, m.rowPtr, m.col, complexes(m.values), c.cfg)
		} else {
			a.Operator, err = kernel.NewSparse(m.rows, m.cols, m.rowPtr, m.col, m.values, c.cfg)
		}
		if err == nil && c.ctx.Err() == nil {
			give(out, a)
		}
		return err
	})
}

//export goMatrixFree
func goMatrixFree(handle uintptr) C.int { return free[operand](handle, nil) }

//export goMultiply
func goMultiply(handle uintptr, transposed bool, count int64, xAt uintptr, xLength int64, yAt uintptr, yLength int64) C.int {
	return enter(0, func(c *call) error {
		a := matrixAt(c, handle)
		rows, cols := a.dims()
		if transposed {
			rows, cols = cols, rows
		}
		c.require(xLength == cols && yLength == rows, "x and y have the lengths %d and %d, want %d and %d", xLength, yLength, cols, rows)
		c.require(!transposed || !a.isComplex, "a complex matrix is Hermitian, and has no product with its transpose")
		width := parts(a.isComplex)
		x, y := arrayAt[float64](c, "x", xAt, count, cols, width), outputAt[float64](c, "y", yAt, count, rows, width)
		c.require(xAt+8*uintptr(len(x)) <= yAt || yAt+8*uintptr(len(y)) <= xAt, "x and y overlap")
		if err := c.ready(); err != nil {
			return err
		}
		apply := a.Apply
		if transposed {
			apply = func(y, x []float64) { a.Operator.(kernel.TransOperator).ApplyTrans(column(y), column(x)) }
		}
		for i := int64(0); i < count && (len(y) > 0 || a.ranks != 0); i++ {
			apply(y[i*rows*width:][:rows*width], x[i*cols*width:][:cols*width])
		}
		return nil
	})
}

// column returns x as a matrix.
func column(x []float64) *mat.Dense {
	if len(x) == 0 {
		return new(mat.Dense)
	}
	return mat.NewDense(len(x), 1, x)
}

// A callback is an operator without a transpose.
type callback struct {
	rows, cols int
	apply      func(dst, x []float64)
}

func (f callback) Dims() (r, c int)       { return f.rows, f.cols }
func (f callback) Apply(dst, x []float64) { f.apply(dst, x) }

// operatorAt returns the sck_operator at an address.
func operatorAt(c *call, what string, address uintptr) *operand {
	o := structAt[C.sck_operator](c, what, address)
	if o.matrix != nil {
		return matrixAt(c, addressIn(&o.matrix))
	}
	c.require(o.apply != nil, "%s has neither a matrix nor a function", what)
	c.require(o.is_complex == 0 || o.rows == o.cols, "%s is complex, so it must be square", what)
	if !c.require(min(o.rows, o.cols) >= 0 && max(o.rows, o.cols) <= math.MaxInt32, "%s is %d×%d; sizes run from 0 to 2³¹−1", what, o.rows, o.cols) {
		return &operand{Operator: callback{}}
	}
	data := C.uintptr_t(addressIn(&o.data))
	wrap := func(f C.sck_apply) func(dst, x []float64) {
		return func(dst, x []float64) {
			// A function may communicate, so across ranks it is called until all have stopped.
			if c.ctx.Err() == nil || c.ranks != 0 {
				if code := C.call_apply(f, data, (*C.double)(unsafe.SliceData(x)), (*C.double)(unsafe.SliceData(dst))); code != 0 {
					c.stop(fmt.Errorf("%w: the function of %s returned %d", context.Canceled, what, code))
				}
			}
			if c.ctx.Err() != nil {
				clear(dst)
			}
		}
	}
	rows, cols, apply := int(o.rows), int(o.cols), wrap(o.apply)
	switch {
	case o.is_complex != 0:
		return &operand{Operator: eigen.FromComplexFunc(rows, func(dst, x []complex128) { apply(doubles(dst), doubles(x)) }), isComplex: true}
	case o.apply_transposed != nil:
		return &operand{Operator: eigen.FromFunc(rows, cols, apply, wrap(o.apply_transposed))}
	}
	return &operand{Operator: callback{rows, cols, apply}}
}

func doubles(z []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}
