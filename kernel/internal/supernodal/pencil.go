// Package supernodal factors a sparse symmetric matrix A − σB as L·D·Lᵀ, for
// packages ldl and eigen.
//
// Columns of L with the same rows form a supernode, which is stored as a dense
// block. Each block gathers the updates of those before it (Ng and Peyton 1993)
// and is then factored. For an indefinite matrix, D has blocks of order 1 and 2
// that pass a threshold test, and a column that fails it moves on to the parent
// supernode (Duff and Reid 1983).
package supernodal

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// The errors of a factorisation.
var (
	ErrNotSymmetric = request.ErrNotSymmetric
	ErrSingular     = errors.New("the matrix is singular to working precision")
	ErrNotDefinite  = errors.New("the matrix is not positive definite")
	ErrTooLarge     = errors.New("the factor is too large")
)

// A Pencil is the matrices A and B on one pattern, with ascending columns. A
// nil B is the identity.
type Pencil struct {
	order.Graph
	A, B []float64
}

// Read returns the pencil of m and the identity. Mirror entries may differ by
// skew times the largest entry, if that is also rounding beside their own rows.
// The account gets the memory.
func Read(e *space.Space, m mat.Matrix, skew float64, account *memory.Account) (_ *Pencil, err error) {
	if err := e.CheckRanks(m, true); err != nil {
		return nil, err
	} else if r, c := m.Dims(); r != c {
		return nil, fmt.Errorf("%w: it is %d×%d", ErrNotSymmetric, r, c)
	}
	p := new(Pencil)
	if native := space.NativeOf(m); native != nil {
		p.Ptr, p.Col, p.A, err = native.Compressed(e.Team, account)
	} else {
		p.Ptr, p.Col, p.A, err = entries.CSR(m, account, space.ErrInvalid)
	}
	if err != nil {
		return nil, err
	}
	largest, symmetric := p.scan(e)
	switch {
	case !space.Finite(largest):
		return nil, fmt.Errorf("%w in the matrix", space.ErrNotFinite)
	case symmetric:
		return p, account.Context().Err()
	}
	if err := account.Take("the entries of the matrix", 8*float64(len(p.Ptr))); err != nil {
		return nil, err
	}
	return p, p.symmetrise(skew*largest, entries.Unsymmetric(p.Ptr, p.A, skew))
}

// overRows calls f for runs of the rows, on the threads. It goes on after a call is
// cancelled, so that no pencil is left unsound.
func (p *Pencil) overRows(e *space.Space, f func(lo, hi int)) {
	const run = 512
	e.Tasks((p.Len()+run-1)/run, 4*len(p.Col), func(i, _ int) { f(i*run, min((i+1)*run, p.Len())) })
}

// scan returns the largest magnitude in A, and whether its triangles are equal. It compares
// sums of 64-bit hashes of their entries, since looking up each mirror image takes five
// times as long.
func (p *Pencil) scan(e *space.Space) (largest float64, symmetric bool) {
	var mutex sync.Mutex
	var peak, difference uint64
	p.overRows(e, func(lo, hi int) {
		var most, sum uint64
		for i := lo; i < hi; i++ {
			for q := p.Ptr[i]; q < p.Ptr[i+1]; q++ {
				j, bits := int(p.Col[q]), math.Float64bits(p.A[q])
				place := space.Stream(uint64(min(i, j))<<32 | uint64(max(i, j))).Bits(0)
				most, sum = max(most, bits<<1), sum+uint64(cmp.Compare(i, j))*space.Stream(place^bits).Bits(0)
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		peak, difference = max(peak, most), difference+sum
	})
	return math.Float64frombits(peak >> 1), difference == 0
}

// symmetrise checks that mirror entries differ by at most slack, and drops the
// entries that have no mirror image.
func (p *Pencil) symmetrise(slack float64, unsymmetric func(i, j int, difference float64) bool) error {
	next, lone := slices.Clone(p.Ptr), false
	for i := range int32(p.Len()) {
		for q := p.Ptr[i]; q < p.Ptr[i+1]; q++ {
			j, mirror := p.Col[q], 0.0
			for next[j] < p.Ptr[j+1] && p.Col[next[j]] < i {
				next[j]++
			}
			if at := next[j]; at < p.Ptr[j+1] && p.Col[at] == i {
				mirror = p.A[at]
			}
			if difference := math.Abs(p.A[q] - mirror); difference > slack || difference > 0 && unsymmetric(int(i), int(j), difference) {
				return fmt.Errorf("%w: entry (%d, %d), counting from 0, is %v but its mirror image is %v", ErrNotSymmetric, i, j, p.A[q], mirror)
			}
			if mirror == 0 {
				p.A[q], lone = 0, true
			}
		}
	}
	if lone {
		count := 0
		for i, q := 0, 0; i < p.Len(); i++ {
			for ; q < p.Ptr[i+1]; q++ {
				if p.A[q] != 0 {
					p.Col[count], p.A[count], count = p.Col[q], p.A[q], count+1
				}
			}
			p.Ptr[i+1] = count
		}
		p.Col, p.A = p.Col[:count], p.A[:count]
	}
	return nil
}

// With returns the pencil of p's A and mass's A, which have one order. It shares the
// storage of p if that has an entry wherever mass does. The account gets the memory.
func (p *Pencil) With(e *space.Space, mass *Pencil, account *memory.Account) (*Pencil, error) {
	if err := account.Take("the entries of the matrices", 8*float64(len(p.Ptr))); err != nil {
		return nil, err
	}
	u := &Pencil{Graph: order.Graph{Ptr: make([]int, len(p.Ptr)), Col: p.Col}, A: p.A}
	p.overRows(e, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := p.Row(int32(i))
			u.Ptr[i+1] = len(row)
			for _, j := range mass.Row(int32(i)) {
				for len(row) > 0 && row[0] < j {
					row = row[1:]
				}
				if len(row) == 0 || row[0] != j {
					u.Ptr[i+1]++
				}
			}
		}
	})
	for i := range p.Len() {
		u.Ptr[i+1] += u.Ptr[i]
	}
	size := u.Ptr[p.Len()]
	arrays, grows := []float64{8 * float64(size)}, size > len(p.Col)
	if grows {
		arrays = append(arrays, 4*float64(size), 8*float64(size))
	}
	if err := account.Take("the entries of the matrices", arrays...); err != nil {
		return nil, err
	}
	if u.B = hugepage.Make[float64](size); grows {
		u.Col, u.A = hugepage.Make[int32](size), hugepage.Make[float64](size)
	}
	p.overRows(e, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			u.mergeRow(i, p, mass)
		}
	})
	return u, nil
}

// Join is With for a p that is not used again.
func (p *Pencil) Join(e *space.Space, mass *Pencil, account *memory.Account) (*Pencil, error) {
	u, err := p.With(e, mass, account)
	if err == nil && len(u.Col) > len(p.Col) {
		hugepage.Release(p.Col)
		hugepage.Release(p.A)
	}
	return u, err
}

// mergeRow sets row i to the union of those of a and b.
func (p *Pencil) mergeRow(i int, a, b *Pencil) {
	q, r := a.Ptr[i], b.Ptr[i]
	for at := p.Ptr[i]; at < p.Ptr[i+1]; at++ {
		if q < a.Ptr[i+1] && (r == b.Ptr[i+1] || a.Col[q] <= b.Col[r]) {
			p.Col[at], p.A[at], q = a.Col[q], a.A[q], q+1
		} else {
			p.Col[at] = b.Col[r]
		}
		if r < b.Ptr[i+1] && b.Col[r] == p.Col[at] {
			p.B[at], r = b.A[r], r+1
		}
	}
}

// Entry returns stored entry q of A − σB, without the shift of an identity B.
func (p *Pencil) Entry(q int, sigma float64) float64 {
	if p.B == nil {
		return p.A[q]
	}
	return p.A[q] - sigma*p.B[q]
}

// Disc returns the diagonal entry of row i of A − σB, and the sum of the
// magnitudes of the others: the centre and radius of its Gershgorin disc.
func (p *Pencil) Disc(i int32, sigma float64) (centre, radius float64) {
	for q := p.Ptr[i]; q < p.Ptr[i+1]; q++ {
		if p.Col[q] == i {
			centre = p.Entry(q, sigma)
		} else {
			radius += math.Abs(p.Entry(q, sigma))
		}
	}
	if p.B == nil {
		centre -= sigma
	}
	return centre, radius
}

// Product returns row i of (A − σB)·x. The shift comes off the entries first, as it
// does in a factor, so that a large one cancels no digits of the sum.
func (p *Pencil) Product(i int, sigma float64, x []float64) (sum float64) {
	var diagonal float64
	for q := p.Ptr[i]; q < p.Ptr[i+1]; q++ {
		if j := p.Col[q]; int(j) == i {
			diagonal = p.Entry(q, sigma)
		} else {
			sum += p.Entry(q, sigma) * x[j]
		}
	}
	if p.B == nil {
		diagonal -= sigma
	}
	return sum + diagonal*x[i]
}
