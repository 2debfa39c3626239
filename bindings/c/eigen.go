package main

// #include "entry.h"
import "C"

import (
	"fmt"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// A shape says what a kind of problem takes and gives.
type shape int

const (
	symmetric shape = iota
	unsymmetric
	singular
)

// A problem is the arguments of an eigensolver.
type problem struct {
	a      *operand
	o      eigen.Options
	solve  func(dst, b []float64) error
	center bool

	values, imag, vectors, left, residuals, bounds []float64
	counts                                         []int64 // the result's last fields
}

func problemAt(c *call, s shape, operator uintptr, k int64, options, result uintptr) *problem {
	p, o := &problem{a: operatorAt(c, "the operator", operator)}, new(C.sck_eigen_options)
	if options != 0 {
		o = structAt[C.sck_eigen_options](c, "the options", options)
	}
	rows, cols := p.a.dims()
	isComplex := p.a.isComplex
	p.center = o.center != 0
	p.o = eigen.Options{
		Which: eigen.Which(o.which), Near: o.is_near != 0, Shift: float64(o.shift),
		Tol: float64(o.tol), Basis: int(o.basis), MaxMatVecs: int(o.max_products), Seed: c.seed,
	}
	c.require(s == symmetric || o.mass == nil && !isComplex, "only a symmetric or Hermitian problem may be complex or have a mass matrix")
	c.require(s == singular || !p.center, "center is for the SVD")
	c.require(s != singular || o.which == 0 && !p.o.Near && o.solve == nil, "the SVD finds the largest values, and takes no which, is_near or solve")
	if o.mass != nil {
		mass := operatorAt(c, "the mass", addressIn(&o.mass))
		p.o.Mass, isComplex = mass.Operator, isComplex || mass.isComplex
	}
	if o.solve != nil {
		inverse := operatorAt(c, "the solve", addressIn(&o.solve))
		r, n := inverse.dims()
		c.require(r == rows && n == rows && !isComplex && !inverse.isComplex, "the solve must be %d×%[1]d, and it and the problem real", rows)
		c.require(p.o.Near || o.mass != nil, "a solve needs is_near or a mass matrix")
		p.solve = func(dst, b []float64) error { inverse.Apply(dst, b); return nil }
	}
	length := cols * parts(isComplex)
	if guess := arrayAt[float64](c, "the guess", addressIn(&o.guess), length, int64(o.guesses)); guess != nil && c.room("the guess", 8*float64(len(guess))) {
		p.o.Guess = mat.DenseCopyOf(mat.NewDense(int(o.guesses), int(length), guess).T())
	}
	if p.o.Kernel = c.cfg; s == unsymmetric {
		k, length = k+1, 2*length
	}

	r := structAt[C.sck_eigen_result](c, "the result", result)
	p.values, p.imag = optionalAt[float64](c, "the values", addressIn(&r.values), k), optionalAt[float64](c, "imag", addressIn(&r.imag), k)
	p.residuals, p.bounds = optionalAt[float64](c, "the residuals", addressIn(&r.residuals), k), optionalAt[float64](c, "the bounds", addressIn(&r.bounds), k)
	if p.vectors = optionalAt[float64](c, "the vectors", addressIn(&r.vectors), k, length); s == singular {
		p.left = optionalAt[float64](c, "the left vectors", addressIn(&r.left), k, rows)
	}
	c.require(uintptr(r.size) >= unsafe.Offsetof(r.products)+8, "the size of the result is %d; set it to the sizeof the struct", r.size)
	p.counts = outputAt[int64](c, "the result", result+unsafe.Offsetof(r.count), 3)
	clear(p.counts)
	return p
}

// deliver fills in the result, if there is one, and returns err.
func (p *problem) deliver(r *eigen.Result, err error) error {
	if r == nil {
		return err
	}
	count := len(r.Values)
	clear(p.imag)
	copy(p.values, r.Values)
	copy(p.imag, r.Imag)
	copy(p.residuals, r.Residuals)
	copy(p.bounds, r.Bounds)
	copy(p.counts, []int64{int64(count), int64(r.Converged), int64(r.MatVecs)})
	if r.ComplexVectors != nil {
		transpose(complexes(p.vectors), r.ComplexVectors.RawCMatrix().Data, count)
	} else {
		columns(p.vectors, r.Vectors)
	}
	return err
}

// columns is transpose for a matrix, which may be nil, without gaps between its rows.
func columns(dst []float64, m *mat.Dense) {
	if m != nil {
		transpose(dst, m.RawMatrix().Data, m.RawMatrix().Cols)
	}
}

//export goEigen
func goEigen(operator uintptr, k int64, options, config, result uintptr) C.int {
	return enter(config, func(c *call) error {
		p := problemAt(c, symmetric, operator, k, options, result)
		if err := c.ready(); err != nil {
			return err
		} else if p.solve == nil {
			return p.deliver(eigen.Solve(c.ctx, p.a.Operator, int(k), p.o))
		}
		o := lanczos.Options{
			Which: p.o.Which, Tol: p.o.Tol, Basis: p.o.Basis, MaxMatVecs: p.o.MaxMatVecs, Guess: p.o.Guess, Seed: c.seed, Mass: p.o.Mass, Kernel: c.cfg,
		}
		var r *lanczos.Result
		var err error
		if p.o.Near {
			r, err = lanczos.ShiftInvert(c.ctx, p.a.Operator, int(k), p.o.Shift, p.solve, o)
		} else {
			o.SolveMass = p.solve
			r, err = lanczos.Solve(c.ctx, p.a.Operator, int(k), o)
		}
		if r == nil {
			return err
		}
		return p.deliver(&eigen.Result{Values: r.Values, Vectors: r.Vectors, Residuals: r.Residuals, Bounds: r.Bounds, Converged: r.Converged, MatVecs: r.MatVecs}, err)
	})
}

//export goBetween
func goBetween(operator uintptr, lo, hi float64, k int64, options, config, result uintptr) C.int {
	return enter(config, func(c *call) error {
		p := problemAt(c, symmetric, operator, k, options, result)
		c.require(k >= 0 && p.solve == nil, "an interval needs a k of 0 or more, and takes no solve")
		if err := c.ready(); err != nil {
			return err
		}
		count, err := eigen.Count(c.ctx, p.a.Operator, lo, hi, p.o)
		if err == nil && k > 0 && count <= int(k) {
			var r *eigen.Result
			if r, err = eigen.Between(c.ctx, p.a.Operator, lo, hi, p.o); r == nil || len(r.Values) <= int(k) {
				return p.deliver(r, err)
			}
			count = len(r.Values)
		}
		if p.counts[0] = int64(count); err == nil && k > 0 {
			return fmt.Errorf("%w: the interval holds %d eigenvalues, and k is %d", kernel.ErrInvalid, count, k)
		}
		return err
	})
}

//export goGeneral
func goGeneral(operator uintptr, k int64, options, config, result uintptr) C.int {
	return enter(config, func(c *call) error {
		p := problemAt(c, unsymmetric, operator, k, options, result)
		if err := c.ready(); err != nil {
			return err
		}
		return p.deliver(eigen.General(c.ctx, p.a.Operator, int(k), eigen.GeneralOptions{
			Which: p.o.Which, Near: p.o.Near, Shift: p.o.Shift, Solve: p.solve, Guess: p.o.Guess,
			Tol: p.o.Tol, Basis: p.o.Basis, MaxMatVecs: p.o.MaxMatVecs, Seed: c.seed, Kernel: c.cfg,
		}))
	})
}

//export goSVD
func goSVD(operator uintptr, k int64, options, config, result uintptr) C.int {
	return enter(config, func(c *call) error {
		p := problemAt(c, singular, operator, k, options, result)
		a, ok := p.a.Operator.(kernel.TransOperator)
		c.require(ok, "the SVD needs apply_transposed")
		if err := c.ready(); err != nil {
			return err
		}
		r, err := eigen.SVD(c.ctx, a, int(k), eigen.SVDOptions{
			Center: p.center, Guess: p.o.Guess, Tol: p.o.Tol, Basis: p.o.Basis, MaxMatVecs: p.o.MaxMatVecs, Seed: c.seed, Kernel: c.cfg,
		})
		if r == nil {
			return err
		}
		columns(p.left, r.U)
		return p.deliver(&eigen.Result{Values: r.Values, Vectors: r.V, Residuals: r.Residuals, Bounds: r.Bounds, Converged: r.Converged, MatVecs: r.MatVecs}, err)
	})
}
