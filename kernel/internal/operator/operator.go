// Package operator wraps a caller's operator once, so that the layers above it
// need not ask what it can do: blocks, float32, threads, costs and counting.
package operator

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// MaxWidth is the most vectors in one product.
	MaxWidth = backend.MaxWidth
	// opaqueCost is the work assumed for a row of an operator that does not state
	// its own, in the unit of space.Threaded.
	opaqueCost = 40
)

// An Operator multiplies panels, a block at a time if it can.
type Operator struct {
	S *space.Space
	// Rows and Cols are the lengths of dst and x on this rank, and N and Width on all.
	// First is the place of this rank's x in the whole.
	Rows, Cols, N, Width, First int
	// Meter, if not nil, counts the vectors that are multiplied.
	Meter *request.Meter
	// Price, if not nil, is the Cost of a function that takes blocks.
	Price func(vectors int) float64

	// The first of these four that is not nil does the work.
	native space.Native
	own    func(dst, x backend.Panel) error
	block  func(dst *mat.Dense, x mat.Matrix) error
	single func(dst, x []float64) error

	source          kernel.Operator // nil for a function
	probed, checked bool            // its block product, and its entries
	entries         Entries
	aside, lost     []float64
	x               columns
	err             error
}

func sized(s *space.Space, rows, cols int) *Operator {
	offset := s.Ranks.Offsets(cols)
	return &Operator{S: s, Rows: rows, Cols: cols, N: s.Ranks.Offsets(rows)[s.Ranks.Size()], Width: offset[s.Ranks.Size()], First: offset[s.Ranks.Rank()]}
}

// New wraps a. It makes no use of an ApplyBlock method before Probe.
func New(s *space.Space, a kernel.Operator) *Operator {
	rows, cols := a.Dims()
	op := sized(s, rows, cols)
	op.source, op.single = a, func(dst, x []float64) error { a.Apply(dst, x); return nil }
	if native := space.NativeOf(a); s.Ranks.All(native != nil) {
		op.native = native
	}
	return op
}

// Transposed wraps the transpose of a.
func Transposed(s *space.Space, a kernel.TransOperator) (op *Operator, err error) {
	rows, cols := a.Dims()
	op = sized(s, cols, rows)
	op.block = func(dst *mat.Dense, x mat.Matrix) error { a.ApplyTrans(dst, x); return nil }
	if native := space.NativeOf(a); s.Ranks.All(native != nil) {
		op.native, err = native.Transpose(s.Memory.Context())
	}
	return op, s.Ranks.Agree(err)
}

// Foreign returns the square operator of a caller's function: block, or if that is
// nil, single. See Err.
func (a *Operator) Foreign(single func(dst, x []float64) error, block func(dst *mat.Dense, x mat.Matrix) error) *Operator {
	return &Operator{S: a.S, Rows: a.Rows, Cols: a.Rows, First: a.First, N: a.N, Width: a.N, single: single, block: block}
}

// Own is Foreign for a function that works on the threads of S.
func (a *Operator) Own(f func(dst, x backend.Panel) error) *Operator {
	op := a.Foreign(nil, nil)
	op.own = f
	return op
}

// Native returns the matrix of this library's that a is on every rank, or nil.
func (a *Operator) Native() space.Native { return a.native }

// Err returns the first error of a's function, on all ranks if any has one.
func (a *Operator) Err() error { return a.S.Ranks.Agree(a.err) }

// IsSparse reports whether a is a kernel.Sparse, on one rank.
func (a *Operator) IsSparse() bool { return a.native != nil && a.S.Ranks.Size() == 1 }

// Stored returns the number of entries, which is that of a full matrix if a does not say.
func (a *Operator) Stored() float64 {
	if m, ok := a.source.(interface{ NNZ() int }); ok {
		return float64(m.NNZ())
	}
	return float64(a.N) * float64(a.N)
}

// Blocks reports whether several vectors cost less together than in turn.
func (a *Operator) Blocks() bool { return a.native != nil || a.block != nil }

// Cost estimates the work of a product with so many vectors, over all ranks, in
// the unit of space.Threaded. It is +Inf for several that a cannot take together.
func (a *Operator) Cost(vectors int, rough bool) float64 {
	switch {
	case a.native != nil:
		return float64(a.S.Ranks.Offsets(a.native.Cost(vectors, rough))[a.S.Ranks.Size()])
	case a.Price != nil:
		return a.Price(vectors)
	case vectors > 1 && a.block == nil:
		return math.Inf(1)
	}
	return opaqueCost * float64(a.N) * float64(2+vectors) / 3
}

// Apply sets each vector of dst to the product with that of x.
func (a *Operator) Apply(dst, x backend.Panel) { a.Multiply(dst, x, Options{}) }

// Options adjusts a product.
type Options struct {
	// Rough allows the precision of a float32.
	Rough bool
	// Aside is room for a block of results. Without it the operator keeps its own.
	Aside []float64
	// Then, if not nil, gets each run of finished rows while it is in cache.
	Then func(dst, x backend.Panel, lo int)
}

// Multiply is Apply with options.
func (a *Operator) Multiply(dst, x backend.Panel, o Options) {
	if a.Meter != nil {
		a.Meter.Used += x.Count
	}
	for lo := 0; lo < x.Count && a.err == nil && (lo == 0 || a.S.Halted() == nil); lo += MaxWidth {
		to, from := dst.Vecs(lo, min(lo+MaxWidth, x.Count)), x.Vecs(lo, min(lo+MaxWidth, x.Count))
		zipped := a.multiply(to, from, o)
		if zipped == nil && o.Then == nil {
			continue
		}
		a.S.Rows(to.Len, 3*to.Count, func(lo, hi, _ int) {
			if zipped != nil {
				a.S.Unzip(to.Rows(lo, hi), zipped[lo*to.Count:], to.Count)
			}
			if o.Then != nil {
				o.Then(to.Rows(lo, hi), from.Rows(lo, hi), lo)
			}
		})
	}
}

// multiply leaves the product in dst, or else returns it by rows.
func (a *Operator) multiply(dst, x backend.Panel, o Options) (zipped []float64) {
	if a.own != nil {
		a.err = a.own(dst, x)
		return nil
	}
	if a.native == nil && !a.x.shared {
		a.S.Rest() // the operator may want the cores for threads of its own
	}
	if !a.Blocks() {
		for i := 0; i < x.Count && a.err == nil; i++ {
			a.err = a.single(dst.Vec(i), x.Vec(i))
		}
		return nil
	}
	to := backend.Strided{Data: dst.Vec(0), Rows: dst.Len, Cols: x.Count, Down: x.Count, Across: 1}
	if size := dst.Len * x.Count; x.Count > 1 {
		if o.Aside == nil && len(a.aside) < size {
			a.aside = space.NewPanel(dst.Len, x.Count).Data
		}
		if zipped = o.Aside; zipped == nil {
			zipped = a.aside
		}
		to.Data = zipped[:size]
	}
	if a.native != nil {
		a.native.Multiply(to, x.Columns(), a.S.Team, o.Rough)
	} else {
		a.x = columns{Transpose: mat.Transpose{Matrix: byRows(x.Span(), x.Count, x.Len, x.Stride)}, team: a.S.Team}
		a.err = a.block(byRows(to.Data, to.Rows, to.Cols, to.Cols), &a.x)
	}
	return zipped
}

// columns is the x of a caller's block product: the transpose of a mat.Dense, and a
// space.Resident.
type columns struct {
	mat.Transpose
	team   *parallel.Team
	shared bool // the product has worked on team
}

func (x *columns) Team() *parallel.Team {
	x.shared = true
	return x.team
}

// byRows returns a view of data, which is empty on a rank with no rows.
func byRows(data []float64, r, c, stride int) *mat.Dense {
	m := new(mat.Dense)
	if r > 0 && c > 0 {
		m.SetRawMatrix(blas64.General{Rows: r, Cols: c, Stride: stride, Data: data})
	}
	return m
}
