package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileHeight registers of rows by a register's worth of columns take three quarters
// of the registers.
const tileHeight = 3

// tiles generates the routines under Gemm and Trsm.
func (s isa) tiles(masks operand.Mem) {
	for i := range s.lanes {
		s.tile(i+1, masks)
	}
}

func (s isa) tile(width int, masks operand.Mem) {
	function(fmt.Sprint("tile", width, s.name),
		"func(c *float64, cStride int, beta float64, a *float64, aStride int, b *float64, bStride, depth, n int, solve bool)",
		fmt.Sprintf("sets the n×%d matrix c = beta·c − a·bᵀ, and with solve divides it by the triangle that follows b.", width))
	c, a, left := param("c"), param("a"), param("n")
	aStride, bStride, cStride := strideParam("aStride"), strideParam("bStride"), strideParam("cStride")

	s.allRows("", left, tileHeight, masks, func(label string, height int, m mover) {
		sums, p, b, depth := s.zeros(width*height), build.GP64(), param("b"), param("depth")
		outputs := func(f func(sum reg.VecVirtual, at operand.Mem)) {
			build.MOVQ(c, p)
			for i := range width {
				for u := range height {
					f(sums[i*height+u], s.nth(operand.Mem{Base: p}, u))
				}
				build.ADDQ(cStride, p)
			}
		}
		size := 8 * s.lanes * height
		if height > 1 {
			outputs(func(_ reg.VecVirtual, at operand.Mem) { build.PREFETCHT0(at.Offset(8*s.lanes - 8)) })
		}

		build.MOVQ(a, p)
		inSteps(label+"Column", depth, 1, func() {
			column := make([]reg.VecVirtual, height)
			for u := range column {
				column[u] = m.load(s.nth(operand.Mem{Base: p}, u))
			}
			for at := size; height > 1 && at < 2*size; at += cacheLine {
				build.PREFETCHT0(operand.Mem{Base: p, Disp: at + cacheLine - 8})
			}
			for i := range width {
				bi := s.broadcast(operand.Mem{Base: b, Disp: 8 * i})
				for u := range column {
					build.VFNMADD231PD(column[u], bi, sums[i*height+u])
				}
			}
			build.ADDQ(aStride, p)
			build.ADDQ(bStride, b)
		})

		build.CMPQ(address("beta"), operand.I8(0))
		build.JEQ(operand.LabelRef(label + "Store"))
		outputs(func(sum reg.VecVirtual, at operand.Mem) { build.VADDPD(m.load(at), sum, sum) })
		build.CMPB(address("solve"), operand.U8(0))
		build.JEQ(operand.LabelRef(label + "Store"))
		for i := range width {
			solved, inverse := sums[i*height:][:height], s.broadcast(address("beta"))
			build.VDIVPD(s.broadcast(operand.Mem{Base: b, Disp: 8 * i}), inverse, inverse)
			for _, x := range solved {
				build.VMULPD(inverse, x, x)
			}
			for j := i + 1; j < width; j++ {
				l := s.broadcast(operand.Mem{Base: b, Disp: 8 * j})
				for u, x := range solved {
					build.VFNMADD231PD(x, l, sums[j*height+u])
				}
			}
			build.ADDQ(bStride, b)
		}
		build.Label(label + "Store")
		outputs(m.store)
		build.ADDQ(operand.U32(size), c)
		build.ADDQ(operand.U32(size), a)
	})
	leave()
}
