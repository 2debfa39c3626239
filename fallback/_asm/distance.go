package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func distance() {
	tally()
	for _, s := range isas {
		s.screen()
		s.sift()
		for _, count := range []int{1, 4} {
			s.sqDists(count)
			s.nearest(count)
		}
	}
}

// A term adds some function of v and c to sum.
type term func(v, c, sum reg.VecVirtual)

func (s isa) squaredDifference(v, c, sum reg.VecVirtual) {
	d := s.vector()
	build.VSUBPD(c, v, d)
	build.VFMADD231PD(d, d, sum)
}

// contract computes sums[k] = Σⱼ f(vⱼ, c[k·count+j]) for k < outputs, a few
// registers of rows at a time, and hands each set of sums to use.
// With prefetch it also fetches the panel that follows v in memory.
func (s isa) contract(outputs int, f term, prefetch bool, use func(sums [][]reg.VecVirtual, i reg.Register)) {
	v, stride := param("v"), strideParam("stride")
	var ahead reg.Register
	if prefetch {
		ahead = param("count")
		build.IMULQ(stride, ahead)
	}
	c := rows(param("c"), strideParam("count"), outputs)
	s.overRows(func(i reg.Register) {
		sums := make([][]reg.VecVirtual, outputs)
		for k := range sums {
			sums[k] = s.zeros(s.unroll)
		}
		overVectors(v, stride, i, func(vj operand.Mem, j reg.Register) {
			vs := s.load(vj)
			for u := 0; ahead != nil && u < s.unroll; u += 8 / s.lanes {
				build.PREFETCHT1(s.nth(operand.Mem{Base: vj.Base, Index: ahead, Scale: 1}, u))
			}
			for k := range sums {
				ckj := s.broadcast(element(c[k], j))
				for u := range vs {
					f(vs[u], ckj, sums[k][u])
				}
			}
		})
		use(sums, i)
	})
	leave()
}

// toPanel generates a contraction that stores its sums.
func (s isa) toPanel(name, formula string, outputs int, f term) {
	function(fmt.Sprint(name, outputs, s.name),
		"func(dst *float64, dstStride int, v *float64, stride, count int, c *float64, n int)",
		fmt.Sprintf("sets dstᵢ = Σⱼ %s for i < %d.", formula, outputs))
	s.contract(outputs, f, false, func(sums [][]reg.VecVirtual, i reg.Register) {
		dst, stride := param("dst"), strideParam("dstStride")
		for k := range sums {
			s.store(sums[k], element(dst, i))
			build.ADDQ(stride, dst)
		}
	})
}

func (s isa) sqDists(outputs int) {
	s.toPanel("sqDists", "(vⱼ − c[i·count+j])²", outputs, s.squaredDifference)
}

func (s isa) nearest(centers int) {
	function(fmt.Sprint("nearest", centers, s.name),
		"func(label *int, dist *float64, first int, v *float64, stride, count int, c *float64, n int)",
		fmt.Sprintf("lowers dist and sets label where one of %d centres, numbered from first,\n"+
			"// is nearer. If first is 0 it ignores what they held.", centers))
	s.contract(centers, s.squaredDifference, true, func(sums [][]reg.VecVirtual, i reg.Register) {
		label, dist, first := element(param("label"), i), element(param("dist"), i), param("first")
		labels, best := s.zeros(s.unroll), make([]reg.VecVirtual, s.unroll)
		inf := build.GP64()
		build.MOVQ(operand.U64(math.Float64bits(math.Inf(1))), inf)
		for u := range best {
			best[u] = s.splat(inf)
		}
		build.TESTQ(first, first)
		build.JZ(operand.LabelRef("compare"))
		for u := range best {
			build.VMOVUPD(s.nth(dist, u), best[u])
			build.VMOVUPD(s.nth(label, u), labels[u])
		}
		build.Label("compare")
		for k := range sums {
			number := s.splat(first)
			for u := range best {
				s.selectIfLess(sums[k][u], best[u], number, labels[u])
				build.VMINPD(best[u], sums[k][u], best[u])
			}
			build.INCQ(first)
		}
		s.store(best, dist)
		s.store(labels, label)
	})
}

// selectIfLess copies src to dst in the lanes where a < b.
func (s isa) selectIfLess(a, b, src, dst reg.VecVirtual) {
	const less = operand.U8(1)
	if s == avx512 {
		mask := build.K()
		build.VCMPPD(less, b, a, mask)
		build.VBLENDMPD(src, dst, mask, dst)
		return
	}
	mask := s.vector()
	build.VCMPPD(less, b, a, mask)
	build.VBLENDVPD(mask, src, dst, dst)
}
