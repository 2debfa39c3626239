package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score/network"
)

func (e *eigenproblem) run(ctx context.Context, path string) error {
	var m, mass matrix
	across := e.alone("a complex matrix")
	err := e.solo(func() (err error) {
		if m, err = e.read(ctx, path); err == nil {
			mass, err = e.readMass(ctx, m.Rows)
		}
		if err != nil {
			return err
		}
		isComplex := m.Imag != nil || mass.Imag != nil
		if isComplex && across != nil {
			return across
		}
		start, err := e.admit(ctx, path, m.Matrix)
		if err != nil {
			return err
		} else if e.options.Guess, e.vectors.complex = start.m, isComplex || e.general; isComplex && start.m != nil {
			e.options.Guess = start.stacked()
		}
		return nil
	})
	if err != nil {
		return err
	}
	r, err := e.solve(ctx, m, mass)
	if r == nil {
		return e.explain(path, err)
	}
	v := cmp.Or(r.Vectors, sideBySide(r.ComplexVectors))
	if err != nil {
		return e.suspend(v, err, e.explain(path, err))
	}
	list := func(x []float64) []float64 { return append([]float64{}, x...) } // which is never null in JSON
	e.result = eigenvalues{
		values{list(r.Values), list(r.Residuals), list(r.Bounds), r.Complete.String(), r.MatVecs, orEmpty(e.notices), e.noun}, r.Imag, r.Converged, r.Method.String(), e.countOnly,
	}
	if e.between.given {
		e.summary().printf("counted", "%s from %v to %v", counted(r.Converged, e.noun), e.between.lo, e.between.hi)
	}
	if len(r.Values) > 0 {
		e.summary().printf("converged", "after %s, by %s", counted(r.MatVecs, "product"), r.Method)
	}
	return e.finish(v)
}

// read returns the matrix in the file, or that of the network in it.
func (e *eigenproblem) read(ctx context.Context, path string) (matrix, error) {
	switch {
	case e.adjacency:
		return e.readNetwork(ctx, adjacency)
	case e.laplacian.value != "":
		return e.readNetwork(ctx, func(g *network.Network) *matfile.Matrix { return laplacian(g, e.laplacian.value == "normalized") })
	}
	m, err := e.readSquare(ctx, "matrix", path)
	if errors.Is(err, errUnsymmetric) && e.mass == "" && !e.between.given {
		err = fmt.Errorf("%w; --general takes such a matrix", err)
	}
	return m, err
}

// readSquare reads a matrix, which must be symmetric or Hermitian unless --general is given.
func (e *eigenproblem) readSquare(ctx context.Context, topic, path string) (matrix, error) {
	o := e.table.options(&e.in.text)
	o.Complex, o.Square, o.Triangle = true, true, e.triangle
	m, err := e.readMatrix(ctx, topic, path, o)
	if err != nil {
		return matrix{}, err
	} else if topic == "mass" && min(m.Rows, m.Cols) == 1 { // a lumped one
		m = m.diagonal()
	}
	skew, err := 0.0, m.checkSquare()
	if err == nil && (!e.general || m.Imag != nil) {
		skew, err = m.symmetrize(max(doubleSkew, e.options.Tol))
	}
	switch {
	case err != nil:
		return matrix{}, inFile(path, err)
	case e.general && m.Imag != nil:
		return matrix{}, inFile(path, errors.New("--general takes a real matrix, and this one is Hermitian; leave the flag out"))
	case skew > doubleSkew:
		e.warnf("%s was made %s; entries and their mirror images differed by up to %.1e of the largest", displayName(path), cmp.Or(when(m.Imag != nil, "Hermitian"), "symmetric"), skew)
	}
	return m, nil
}

// readMass returns the mass matrix, or nil if there is none.
func (e *eigenproblem) readMass(ctx context.Context, rows int) (matrix, error) {
	path := string(e.mass)
	if path == "" {
		return matrix{}, nil
	}
	m, err := e.readSquare(ctx, "mass", path)
	if err == nil && m.Rows != rows {
		err = inFile(path, fmt.Errorf("the mass matrix has %s, but the matrix has %d", counted(m.Rows, "row"), rows))
	}
	return m, err
}

// operator is sparse for a matrix that may be complex.
func (e *eigenproblem) operator(m matrix, rows int) (kernel.Operator, error) {
	if m.Imag == nil {
		return e.sparse(m.Matrix, rows)
	} else if err := e.fits("the entries of the matrix", 16*float64(len(m.Val))); err != nil {
		return nil, err
	}
	val := make([]complex128, len(m.Val))
	for p := range val {
		val[p] = m.entry(p)
	}
	return eigen.FromComplexRows(m.Cols, m.RowPtr, m.Col, val, e.config())
}

// solve shares out the matrices of rank 0, and solves.
func (e *eigenproblem) solve(ctx context.Context, m, mass matrix) (*eigen.Result, error) {
	meter := e.meter("preparing", 0)
	defer meter.Stop()
	o, rows := e.options, e.ownRows(m.Matrix)
	a, err := e.operator(m, rows)
	if err == nil && e.mass != "" {
		o.Mass, err = e.operator(mass, rows)
	}
	if err != nil {
		return nil, err
	}
	rows, _ = a.Dims()
	if e.ranks.Size() > 1 {
		o.Guess = e.scatter(o.Guess, rows)
	}
	o.Progress = func(p eigen.Progress) {
		meter.Stage(when(p.Method != eigen.Auto, "%s, ", p.Method) + p.Stage +
			when(p.MatVecs > 0, ": %s", convergence(p.Converged, p.Wanted, p.MatVecs)))
	}
	switch {
	case e.countOnly:
		count, err := eigen.Count(ctx, a, e.between.lo, e.between.hi, o)
		if err != nil {
			return nil, err
		}
		return &eigen.Result{Converged: count, Complete: eigen.Counted, Method: eigen.ShiftInvert}, nil
	case e.between.given:
		return eigen.Between(ctx, a, e.between.lo, e.between.hi, o)
	case e.general:
		return eigen.General(ctx, a, e.k, eigen.GeneralOptions{
			Which: o.Which, Near: o.Near, Shift: o.Shift, Guess: o.Guess, Tol: o.Tol, Basis: o.Basis, MaxMatVecs: o.MaxMatVecs,
			Seed: o.Seed, Progress: o.Progress, Kernel: o.Kernel,
		})
	}
	return eigen.Solve(ctx, a, e.k, o)
}

// explain words a failure of the solver in terms of files and flags.
func (e *eigenproblem) explain(path string, err error) error {
	o := e.options
	switch {
	case errors.Is(err, eigen.ErrNotDefinite):
		return advised(string(e.mass), err, when(errors.Is(err, failure.ErrBuckling), "there, --near 0 finds the least loads"))
	case errors.Is(err, eigen.ErrTooLarge):
		return advised(path, err, when(o.Near || e.between.given || o.Method == eigen.ShiftInvert, "--which with --method auto can do without a factor"))
	case errors.Is(err, eigen.ErrMemory) && e.between.given:
		return advised(path, err, "narrow the interval, or take it in parts; --count-only says how many values it holds")
	case !errors.Is(err, eigen.ErrNotConverged):
		return inFile(path, err)
	case e.between.given:
		return advised(path, err, "raise --max-products or --tol, or narrow the interval")
	case e.general:
		return advised(path, err, cmp.Or(unfinished(err), "ask for fewer values")+when(!o.Near, ", or ask for those --near a shift"))
	}
	return advised(path, err, cmp.Or(unfinished(err), "ask for fewer values, or for those --near the others")+when(o.Method != eigen.Auto, ", or leave out --method"))
}
