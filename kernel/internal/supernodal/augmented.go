package supernodal

import (
	"context"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/space"
)

// Augment plans to solve with M = A − σI, for a square A of any symmetry, whose entries each lists.
//
// The system [0 M; Mᵀ 0] is symmetric. In the sums and differences of its two halves it is [S −K; K −S],
// where S and K are the symmetric and the skew part of M. That has the diagonal of M, so its pivots can
// mostly be taken in order. Rows 2i and 2i+1 stand for row i, and are eliminated together.
func Augment(ctx context.Context, e *space.Space, n int, stored float64, each func(func(i, j int, v float64)), b Budget) (*Plan, error) {
	size := 2*stored + float64(n)
	if err := b.Account.Take("the entries of the matrix", 48*float64(n), 24*size, 16*size, 32*size, 32*size); err != nil {
		return nil, err
	} else if n > 1<<30-1 {
		return nil, fmt.Errorf("%w: it would have more than 2³¹−1 rows", ErrTooLarge)
	}
	// Row i of both has the entries of A in the even columns, and those of Aᵀ in the odd.
	ptr, col, val := entries.Collect(n, func(visit func(i, j int, v float64)) {
		each(func(i, j int, v float64) {
			visit(i, 2*j, v)
			visit(j, 2*i+1, v)
		})
	})
	pattern, m := new(Pencil), new(Pencil)
	pattern.Ptr, m.Ptr = make([]int, 1, n+1), make([]int, 1, 2*n+1)
	m.Col, m.A, m.B = make([]int32, 0, 4*int(size)), make([]float64, 0, 4*int(size)), make([]float64, 0, 4*int(size))
	var halves [][2]float64
	for i := range int32(n) {
		start, diagonal := len(pattern.Col), false
		halves = halves[:0]
		add := func(j int32) {
			if len(pattern.Col) == start || pattern.Col[len(pattern.Col)-1] != j {
				pattern.Col, halves, diagonal = append(pattern.Col, j), append(halves, [2]float64{}), diagonal || j == i
			}
		}
		for q := ptr[i]; q < ptr[i+1]; q++ {
			if col[q]/2 > i && !diagonal {
				add(i)
			}
			add(col[q] / 2)
			halves[len(halves)-1][col[q]%2] = val[q] / 2
		}
		if !diagonal {
			add(i)
		}
		for _, sign := range [2]float64{1, -1} {
			for k, j := range pattern.Col[start:] {
				own, other, shift := sign*(halves[k][0]+halves[k][1]), sign*(halves[k][1]-halves[k][0]), 0.0
				if j == i {
					shift = sign
				}
				if m.Col = append(m.Col, 2*j, 2*j+1); sign > 0 {
					m.A, m.B = append(m.A, own, other), append(m.B, shift, 0)
				} else {
					m.A, m.B = append(m.A, other, own), append(m.B, 0, shift)
				}
			}
			m.Ptr = append(m.Ptr, len(m.Col))
		}
		pattern.Ptr = append(pattern.Ptr, len(pattern.Col))
	}
	small, err := Complete(ctx, e, pattern, nil, b, Use{Factors: 6, Solves: 400, Flops: 1e300, Rival: 1e300})
	if err != nil {
		return nil, err
	}
	perm := make([]int32, 0, 2*n)
	for _, i := range small.perm {
		perm = append(perm, 2*i, 2*i+1)
	}
	return NewPlan(ctx, m, perm, len(perm), b)
}

// Unsymmetric returns the function that solves with M, or with Mᵀ, given a factor of that plan.
func (s *Solver) Unsymmetric(transposed bool) func(dst, b backend.Panel) error {
	sign, x := 1.0, make([]float64, len(s.perm))
	if transposed {
		sign = -1
	}
	return func(dst, b backend.Panel) error {
		for v := range b.Count {
			for i, entry := range b.Vec(v) {
				x[2*i], x[2*i+1] = entry/2, sign*entry/2
			}
			if err := s.Solve(column(x), column(x)); err != nil {
				return err
			}
			for i, to := 0, dst.Vec(v); i < len(to); i++ {
				to[i] = x[2*i] - sign*x[2*i+1]
			}
		}
		return nil
	}
}
