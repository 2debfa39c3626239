package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The dense routines keep a tile of sums in at most 12 registers, and have the
// same shapes on every instruction set.
const (
	combineWidth, gramWidth = 6, 4 // the most vectors on the narrow side of a product

	cacheLine = 64
	gramAhead = 4 * cacheLine
)

func dense() {
	masks := maskTable()
	for _, columns := range []int{2, 4, 8} {
		unzip(columns)
	}
	for _, s := range isas {
		for i := range combineWidth {
			s.combine(i+1, masks)
		}
		for i := range gramWidth {
			s.gram(i+1, masks)
		}
		s.tiles(masks)
		s.substitutions()
	}
}

// combine generates the routine under Update, Rotate and AddProduct.
func (s isa) combine(width int, masks operand.Mem) {
	function(fmt.Sprint("combine", width, s.name),
		"func(dst *float64, dstStride int, alpha float64, v *float64, stride, count int, c *float64, cStride, n, ahead int)",
		fmt.Sprintf("sets dstᵢ = alpha·dstᵢ + Σⱼ c[i·cStride+j]·vⱼ for i < %d.", width))
	dst, v, stride, ahead, left := param("dst"), param("v"), strideParam("stride"), strideParam("ahead"), param("n")
	c, end := newCursor("cStride", width), param("count")
	build.LEAQ(element(param("c"), end), end)

	tile := func(label string, height int, m mover) {
		sums, p := s.zeros(width*height), build.GP64()
		build.MOVQ(v, p)
		c.moveTo(param("c"))
		build.CMPQ(c.bases[0], end)
		build.JEQ(operand.LabelRef(label + "Scale"))
		build.Label(label + "Vector")
		vs := make([]reg.VecVirtual, height)
		for u := range vs {
			vs[u] = m.load(s.nth(operand.Mem{Base: p}, u))
		}
		for at := 0; at < 8*s.lanes*height; at += cacheLine {
			build.PREFETCHT0(operand.Mem{Base: p, Index: ahead, Scale: 1, Disp: at})
		}
		for i := range width {
			cij := s.broadcast(c.at(i))
			for u := range vs {
				build.VFMADD231PD(vs[u], cij, sums[i*height+u])
			}
		}
		build.ADDQ(stride, p)
		c.advance(8)
		build.CMPQ(c.bases[0], end)
		build.JNE(operand.LabelRef(label + "Vector"))

		build.Label(label + "Scale")
		dstStride := strideParam("dstStride")
		outputs := func(f func(sum reg.VecVirtual, at operand.Mem)) {
			build.MOVQ(dst, p)
			for i := range width {
				for u := range height {
					f(sums[i*height+u], s.nth(operand.Mem{Base: p}, u))
				}
				build.ADDQ(dstStride, p)
			}
		}
		build.CMPQ(address("alpha"), operand.I8(0))
		build.JEQ(operand.LabelRef(label + "Store"))
		alpha := s.broadcast(address("alpha"))
		outputs(func(sum reg.VecVirtual, at operand.Mem) { build.VFMADD231PD(m.load(at), alpha, sum) })
		build.Label(label + "Store")
		outputs(m.store)
		build.ADDQ(operand.U32(8*s.lanes*height), dst)
		build.ADDQ(operand.U32(8*s.lanes*height), v)
	}
	s.allRows("", left, []int{4, 4, 2, 2, 2, 2}[width-1], masks, tile)
	leave()
}

// gram generates the routine under Dots and Gram.
func (s isa) gram(width int, masks operand.Mem) {
	function(fmt.Sprint("gram", width, s.name),
		"func(dst *float64, dstStride int, v *float64, stride, count int, w *float64, wStride, n int)",
		fmt.Sprintf("adds wᵢ·vⱼ to dst[i·dstStride+j] for i < %d.", width))
	most := min(4, 12/width)
	dst, first, count := param("dst"), param("v"), param("count")
	v, w := newCursor("stride", most), newCursor("wStride", width)

	for _, group := range []int{most, 1} {
		label := fmt.Sprint("by", group)
		inSteps(label, count, group, func() {
			// A small tile has several sets of sums, which hide each other's latency.
			sets := min(4, max(1, 8/(group*width)))
			sums := s.zeros(sets * width * group)
			v.moveTo(first)
			w.moveTo(param("w"))
			for range group {
				build.ADDQ(v.stride, first)
			}

			s.allRows(label, param("n"), max(2, sets), masks, func(_ string, height int, m mover) {
				for u := range height {
					if width > 1 && height > 1 && 8*s.lanes*u%cacheLine == 0 {
						for j := range group {
							build.PREFETCHT0(s.nth(v.at(j), u).Offset(gramAhead))
						}
					}
					set := sums[u%sets*width*group:]
					m.outer(width, group, func(i int) operand.Mem { return s.nth(w.at(i), u) },
						func(j int) operand.Mem { return s.nth(v.at(j), u) }, set)
				}
				v.advance(8 * s.lanes * height)
				w.advance(8 * s.lanes * height)
			})

			p, dstStride := build.GP64(), strideParam("dstStride")
			build.MOVQ(dst, p)
			for i := range width {
				for j := range group {
					var parts []reg.VecVirtual
					for set := range sets {
						parts = append(parts, sums[(set*width+i)*group+j])
					}
					sum, at := s.total(parts), operand.Mem{Base: p, Disp: 8 * j}
					build.VADDSD(at, sum, sum)
					build.VMOVSD(sum, at)
				}
				build.ADDQ(dstStride, p)
			}
			build.ADDQ(operand.U8(8*group), dst)
		})
	}
	leave()
}

// outer adds a(i)·b(j) to sums[i·nb+j]. It keeps the shorter side in registers,
// unless a mask needs one of them.
func (m mover) outer(na, nb int, a, b func(int) operand.Mem, sums []reg.VecVirtual) {
	sum := func(i, j int) reg.VecVirtual { return sums[i*nb+j] }
	if na < nb {
		na, nb, a, b = nb, na, b, a
		sum = func(j, i int) reg.VecVirtual { return sums[i*na+j] }
	}
	held := make([]reg.VecVirtual, nb)
	for i := range na {
		ai := m.load(a(i))
		for j := range nb {
			if i == 0 || m.mask != nil {
				held[j] = m.load(b(j))
			}
			build.VFMADD231PD(ai, held[j], sum(i, j))
		}
	}
}

// unzip needs only AVX2: it is bound by its stores.
func unzip(columns int) {
	function(fmt.Sprint("unzip", columns), "func(dst *float64, dstStride int, rows *float64, stride, n int)",
		fmt.Sprintf("sets dstⱼ[p] = rows[p·stride+j] for j < %d, where n is a multiple of 4.", columns))
	dst, src := newCursor("dstStride", columns), newCursor("stride", 4)
	dst.moveTo(param("dst"))
	src.moveTo(param("rows"))
	inSteps("rows", param("n"), 4, func() {
		for j := 0; j < columns; j += 2 {
			even, odd, column := build.YMM(), build.YMM(), build.YMM()
			for p, pairs := range []reg.VecVirtual{even, odd} {
				build.VMOVUPD(src.at(p).Offset(8*j), pairs.AsX())
				build.VINSERTF128(operand.U8(1), src.at(p+2).Offset(8*j), pairs, pairs)
			}
			build.VUNPCKLPD(odd, even, column)
			build.VMOVUPD(column, dst.at(j))
			build.VUNPCKHPD(odd, even, column)
			build.VMOVUPD(column, dst.at(j+1))
		}
		dst.advance(32)
		build.LEAQ(operand.Mem{Base: src.bases[0], Index: src.stride, Scale: 4}, src.bases[0])
	})
	leave()
}
