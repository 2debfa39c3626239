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
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/entries"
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
func Read(m mat.Matrix, skew float64, account *memory.Account) (*Pencil, error) {
	if r, c := m.Dims(); r != c {
		return nil, fmt.Errorf("%w: it is %d×%d", ErrNotSymmetric, r, c)
	}
	ptr, col, val, err := entries.CSR(m, account, space.ErrInvalid)
	if err == nil {
		err = account.Take("the entries of the matrix", 8*float64(len(ptr)))
	}
	if err != nil {
		return nil, err
	}
	var largest float64
	for _, x := range val {
		largest = max(largest, math.Abs(x))
	}
	if !space.Finite(largest) {
		return nil, fmt.Errorf("%w in the matrix", space.ErrNotFinite)
	}
	p := &Pencil{Graph: order.Graph{Ptr: ptr, Col: col}, A: val}
	return p, p.symmetrise(skew*largest, entries.Unsymmetric(ptr, val, skew))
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

// With returns the pencil of p's A and mass's A, which have one order. The account gets
// the memory.
func (p *Pencil) With(mass *Pencil, account *memory.Account) (*Pencil, error) {
	most := len(p.A)
	for i := range int32(p.Len()) {
		row := p.Row(i)
		for _, j := range mass.Row(i) {
			for len(row) > 0 && row[0] < j {
				row = row[1:]
			}
			if len(row) == 0 || row[0] != j {
				most++
			}
		}
	}
	if err := account.Take("the entries of the matrices", 8*float64(len(p.Ptr)), 4*float64(most), 8*float64(most), 8*float64(most)); err != nil {
		return nil, err
	}
	u := &Pencil{order.Graph{Ptr: make([]int, len(p.Ptr)), Col: make([]int32, 0, most)}, make([]float64, 0, most), make([]float64, 0, most)}
	for i, q, r := 1, 0, 0; i < len(p.Ptr); i++ {
		for q < p.Ptr[i] || r < mass.Ptr[i] {
			j, a, b := int32(math.MaxInt32), 0.0, 0.0
			if r < mass.Ptr[i] {
				j = mass.Col[r]
			}
			if q < p.Ptr[i] && p.Col[q] <= j {
				j, a, q = p.Col[q], p.A[q], q+1
			}
			if r < mass.Ptr[i] && mass.Col[r] == j {
				b, r = mass.A[r], r+1
			}
			u.Col, u.A, u.B = append(u.Col, j), append(u.A, a), append(u.B, b)
		}
		u.Ptr[i] = len(u.Col)
	}
	return u, nil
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
