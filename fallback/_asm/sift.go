package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sift has the loops of screen. Hits are rare, so it stores nothing for four centres that
// have none with a group.
func (s isa) sift() {
	function("sift"+s.name, "func(hit *uint64, score, x, xNorm, xLimit *float32, n, dim int, c, cNorm, cLimit *float32, k int)",
		"is Sift for n > 0 points and k centres, on hits that are clear.")
	x, p, row, threeRows := param("x"), build.GP64(), param("dim"), build.GP64()
	build.SHLQ(operand.U8(2), row)
	build.LEAQ(operand.Mem{Base: row, Index: row, Scale: 2}, threeRows)
	build.XORQ(p, p)

	build.Label("groups")
	end, c, i := build.GP64(), param("c"), build.GP64()
	build.IMUL3Q(operand.U8(4*s.lanes), row, end)
	build.ADDQ(x, end)
	build.XORQ(i, i)

	build.Label("centers")
	scores := s.products(x, end, c, row, threeRows, i, 0)
	norm, xLimit, cLimit := word("xNorm", p), word("xLimit", p), word("cLimit", i)
	limit := func(t, u int) reg.VecVirtual {
		v := s.broadcastWord(cLimit.Offset(4 * t))
		build.VMAXPS(s.nth(xLimit, u), v, v)
		return v
	}
	for t := range scores {
		for u, score := range scores[t] {
			build.VADDPS(s.nth(norm, u), score, score)
		}
	}
	// Only the least score of each centre, and of each point, need meet its limit.
	var found reg.Register
	for t := range scores {
		found = s.orAtMost(found, s.least(scores[t][0], scores[t][1]), s.broadcastWord(cLimit.Offset(4*t)))
	}
	for u := range 2 {
		found = s.orAtMost(found, s.least(s.least(scores[0][u], scores[1][u]), s.least(scores[2][u], scores[3][u])), s.nth(xLimit, u))
	}
	if s == avx512 {
		build.KORTESTW(found, found)
	} else {
		build.VTESTPS(found, found)
	}
	build.JZ(operand.LabelRef("next"))

	at, hit, bits := param("n"), build.GP64(), build.GP32()
	build.IMULQ(i, at)
	build.ADDQ(p, at)
	table := word("score", at)
	for t := range scores {
		s.store(scores[t][:], table)
		build.MOVQ(at, hit)
		build.SHRQ(operand.U8(3), hit)
		build.ADDQ(address("hit"), hit)
		for u, score := range scores[t] {
			lanes, dst := s.orAtMost(nil, score, limit(t, u)), operand.Mem{Base: hit, Disp: u * s.lanes / 4}
			if s == avx512 {
				build.KMOVW(lanes, dst)
			} else {
				build.VMOVMSKPS(lanes, bits)
				build.MOVB(bits.As8(), dst)
			}
		}
		build.ADDQ(address("n"), at)
	}

	build.Label("next")
	build.ADDQ(threeRows, c)
	build.ADDQ(operand.U8(4), i)
	build.CMPQ(i, address("k"))
	build.JLT(operand.LabelRef("centers"))
	build.MOVQ(end, x)
	build.ADDQ(operand.U8(4*s.lanes), p)
	build.CMPQ(p, address("n"))
	build.JLT(operand.LabelRef("groups"))
	leave()
}

func (s isa) least(a, b reg.VecVirtual) reg.VecVirtual {
	v := s.vector()
	build.VMINPS(a, b, v)
	return v
}

// orAtMost returns the mask of the float32 lanes where a ≤ b, joined to another if that is not nil.
func (s isa) orAtMost(other reg.Register, a reg.VecVirtual, b operand.Op) reg.Register {
	const atMost = operand.U8(2)
	var mask reg.Register = s.vector()
	or := func() { build.VORPS(other, mask, mask) }
	if s == avx512 {
		mask, or = build.K(), func() { build.KORW(other, mask, mask) }
	}
	if build.VCMPPS(atMost, b, a, mask); other != nil {
		or()
	}
	return mask
}
