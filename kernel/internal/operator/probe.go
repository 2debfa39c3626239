package operator

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A type that embeds a matrix and has its own Apply inherits methods that describe
// something else. So each is compared with Apply before it is used. Two products
// agree if they differ by at most agreement times the size of their terms.
const agreement = 1e-13

// Probe lets a use its ApplyBlock method, if all ranks have one and it agrees with
// Apply on the random vector x. It overwrites y and z.
func (a *Operator) Probe(x, y, z []float64) {
	b, ok := a.source.(interface{ ApplyBlock(*mat.Dense, mat.Matrix) })
	if a.probed || a.native != nil || !a.S.Ranks.All(ok) {
		return
	}
	a.probed = true
	a.Apply(backend.Single(z), backend.Single(x))
	if a.Meter != nil {
		a.Meter.Used++
	}
	same := func() bool {
		defer func() { _ = recover() }() // a method of a matrix of another shape panics
		b.ApplyBlock(byRows(y, len(y), 1, 1), byRows(x, len(x), 1, 1))
		var size, miss float64
		for i, want := range z {
			// One huge row must not excuse the others, though a row may cancel.
			if size, miss = max(size, math.Abs(want)), max(miss, math.Abs(y[i]-want)); !(math.Abs(y[i]-want) <= 1e-7*math.Abs(want)) {
				return false
			}
		}
		return miss <= agreement*size
	}
	if a.S.Ranks.All(same()) {
		a.block = func(dst *mat.Dense, x mat.Matrix) error { b.ApplyBlock(dst, x); return nil }
	}
}

// Transpose returns that of a square operator, or nil if it has no ApplyTrans that agrees with
// Apply.
func (a *Operator) Transpose() (*Operator, error) {
	source, ok := a.source.(kernel.TransOperator)
	if !a.S.Ranks.All(ok) {
		return nil, nil
	} else if a.native != nil {
		if err := a.S.Take("the transpose", a.native.TransposeBytes()...); err != nil {
			return nil, err
		}
	}
	t, err := Transposed(a.S, source)
	if err != nil || a.native != nil {
		return t, err
	}
	ax, x := a.RandomProduct()
	y, aty := make([]float64, a.Rows), make([]float64, a.Cols)
	a.S.Randomize(y, a.First, -1, 1)
	t.Apply(backend.Single(aty), backend.Single(y))
	if !(math.Abs(a.S.Dot(ax, y)-a.S.Dot(aty, x)) <= agreement*a.S.Norm(ax, nil)*a.S.Norm(y, nil)) {
		return nil, nil
	}
	return t, nil
}

// Entries is a matrix that can list what it stores.
type Entries interface {
	mat.Matrix
	mat.NonZeroDoer
}

// Entries returns the entries that a applies, or nil if it hides them or is split
// across ranks.
func (a *Operator) Entries() Entries {
	m, ok := a.source.(Entries)
	if a.checked || !ok || a.S.Ranks.Size() > 1 {
		return a.entries
	}
	if a.checked = true; a.native == nil {
		x, y, size := make([]float64, a.Cols), make([]float64, a.Rows), make([]float64, a.Rows)
		a.S.Randomize(x, 0, -1, 0)
		a.S.Rest()
		a.source.Apply(y, x)
		m.DoNonZero(func(i, j int, v float64) {
			if ok = ok && i < len(y) && j < len(x); ok {
				y[i], size[i] = y[i]-v*x[j], size[i]+math.Abs(v*x[j])
			}
		})
		for i, miss := range y {
			ok = ok && math.Abs(miss) <= agreement*size[i]
		}
	}
	if ok {
		a.entries = m
	}
	return a.entries
}

// Diagonal returns the diagonal of a, or nil if it hides its entries.
func (a *Operator) Diagonal() (diagonal []float64) {
	if a.native != nil {
		return a.native.Diagonal()
	} else if m := a.Entries(); m != nil {
		diagonal = make([]float64, a.Rows)
		m.DoNonZero(func(i, j int, v float64) {
			if i == j {
				diagonal[i] += v
			}
		})
	}
	return diagonal
}

// ApplyExactly is Apply in twice the precision (Ogita, Rump and Oishi 2005), so
// that a row keeps its digits however much cancels. It needs Entries.
func (a *Operator) ApplyExactly(dst, x backend.Panel) {
	if a.lost == nil {
		a.lost = make([]float64, dst.Len)
	}
	lost := a.lost
	for v := range x.Count {
		sum, x := dst.Vec(v), x.Vec(v)
		clear(sum)
		clear(lost)
		a.Entries().DoNonZero(func(i, j int, entry float64) {
			old, term := sum[i], float64(entry*x[j])
			sum[i] += term
			added := sum[i] - old
			lost[i] += (old - (sum[i] - added)) + (term - added) + math.FMA(entry, x[j], -term)
		})
		for i, l := range lost {
			sum[i] += l
		}
	}
}

// RandomProduct returns A·z for a fixed random z. An entry is 0 if its row is, and
// otherwise about as large as its row.
func (a *Operator) RandomProduct() (az, z []float64) {
	az, z = make([]float64, a.Rows), make([]float64, a.Cols)
	a.S.Randomize(z, a.First, -1, space.Stream(a.N))
	a.Apply(backend.Single(az), backend.Single(z))
	return az, z
}

// Norm returns a lower bound on the norm of a symmetric operator, from a few steps
// of the power method. It fails if they show more asymmetry than tol.
func (a *Operator) Norm(m *request.Meter, tol float64, random space.Stream) (norm float64, err error) {
	const steps = 6
	work := space.NewPanel(a.Rows, 3)
	x, y, z := work.Vec(0), work.Vec(1), work.Vec(2)
	a.S.Randomize(x, a.First, -1, random)
	a.Probe(x, y, z)
	a.S.Scale(backend.Single(x), 1/a.S.Norm(x, nil))
	for step := range steps {
		if err := a.S.Err(m.Ctx); err != nil {
			return 0, err
		}
		a.Apply(backend.Single(y), backend.Single(x))
		last := norm
		if norm = a.S.Norm(y, nil); !(norm > 0x1p-1000) || !space.Finite(norm) {
			return max(last, norm), request.CheckFinite(norm)
		}
		if step > 0 { // here A·z = last·x and A·x = y
			if skew := math.Abs(a.S.Dot(z, y)-last) / max(last, norm); skew > max(tol, space.DefaultTol) {
				return 0, request.NotSymmetric(skew, a.N)
			}
		}
		a.S.Scale(backend.Single(y), 1/norm)
		x, y, z = y, z, x
	}
	return norm, nil
}
