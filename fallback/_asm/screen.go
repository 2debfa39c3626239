package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// word addresses 32-bit value number i of the array that a parameter points to.
func word(name string, i reg.Register) operand.Mem {
	return operand.Mem{Base: param(name), Index: i, Scale: 4}
}

func (s isa) broadcastWord(m operand.Mem) reg.VecVirtual {
	v := s.vector()
	build.VBROADCASTSS(m, v)
	return v
}

func (s isa) broadcastParam(name string) reg.VecVirtual {
	p, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.broadcastWord(p.Addr)
}

// products returns cNorm + x·c for the group of points from x to end and the four centres
// from number i, which are row bytes apart at c. It moves c on by one row, and prefetches
// so many bytes ahead of x, if any.
func (s isa) products(x, end, c, row, threeRows, i reg.Register, ahead int) (sums [4][2]reg.VecVirtual) {
	cNorm := word("cNorm", i)
	for t := range sums {
		sums[t] = [2]reg.VecVirtual{s.broadcastWord(cNorm.Offset(4 * t)), s.vector()}
		build.VMOVAPS(sums[t][0], sums[t][1])
	}
	xj := build.GP64()
	build.MOVQ(x, xj)

	build.Label("coordinates")
	xs := []reg.VecVirtual{s.vector(), s.vector()}
	for u := range xs {
		build.VMOVUPS(s.nth(operand.Mem{Base: xj}, u), xs[u])
	}
	for line := 0; ahead > 0 && line < 16*s.lanes; line += 64 {
		build.PREFETCHT0(operand.Mem{Base: xj, Disp: ahead + line})
	}
	for t, m := range []operand.Mem{{Base: c}, {Base: c, Index: row, Scale: 1}, {Base: c, Index: row, Scale: 2}, {Base: c, Index: threeRows, Scale: 1}} {
		cj := s.broadcastWord(m)
		for u := range xs {
			build.VFMADD231PS(xs[u], cj, sums[t][u])
		}
	}
	build.ADDQ(operand.U8(4), c)
	build.ADDQ(operand.U32(16*s.lanes), xj)
	build.CMPQ(xj, end)
	build.JNE(operand.LabelRef("coordinates"))
	return sums
}

// screen takes a group of two registers of points against four centres at a
// time. It compares scores as integers, which orders all but the negative ones,
// and keeps the multipliers free.
func (s isa) screen() {
	function("screen"+s.name, "func(label *int32, best, second *float32, look *uint64, old *int32, x, xNorm *float32, n, dim int, "+
		"c, cNorm *float32, number *int32, k int, slack, far, faint float32)", "is Screen for n > 0 points and k centres.")
	const ahead = 2048 // bytes of the sketch to prefetch
	x, look, p, row, threeRows := param("x"), param("look"), build.GP64(), param("dim"), build.GP64()
	build.SHLQ(operand.U8(2), row)
	build.LEAQ(operand.Mem{Base: row, Index: row, Scale: 2}, threeRows)
	build.XORQ(p, p)

	build.Label("groups")
	end, c, i := build.GP64(), param("c"), build.GP64()
	build.IMUL3Q(operand.U8(4*s.lanes), row, end)
	build.ADDQ(x, end)
	build.XORQ(i, i)
	label, norm := word("label", p), word("xNorm", p)
	build.PREFETCHT0(norm.Offset(ahead / 4))
	build.PREFETCHT0(word("old", p).Offset(ahead / 4))
	s.store(s.zeros(2), label)
	best := []reg.VecVirtual{s.broadcastParam("far"), s.broadcastParam("far")}
	second := []reg.VecVirtual{s.broadcastParam("far"), s.broadcastParam("far")}

	build.Label("centers")
	sums := s.products(x, end, c, row, threeRows, i, ahead)
	number := word("number", i)
	for u := range best {
		which := s.vector()
		build.VMOVUPS(s.nth(label, u), which)
		for t := range sums {
			score, higher := sums[t][u], s.vector()
			build.VADDPS(s.nth(norm, u), score, score)
			s.selectWordIfLess(score, best[u], s.broadcastWord(number.Offset(4*t)), which)
			build.VPMAXSD(score, best[u], higher)
			build.VPMINSD(score, best[u], best[u])
			build.VPMINSD(higher, second[u], second[u])
		}
		build.VMOVUPS(which, s.nth(label, u))
	}
	build.ADDQ(threeRows, c)
	build.ADDQ(operand.U8(4), i)
	build.CMPQ(i, param("k"))
	build.JLT(operand.LabelRef("centers"))

	s.store(best, word("best", p))
	s.store(second, word("second", p))
	old, slack, faint := word("old", p), s.broadcastParam("slack"), s.broadcastParam("faint")
	for u := range best {
		gap, limit := second[u], best[u]
		build.VSUBPS(best[u], second[u], gap)
		build.VADDPS(s.nth(norm, u), best[u], limit)
		build.VFMADD213PS(faint, slack, limit)
		s.storeLook(operand.Mem{Base: look, Disp: u * s.lanes / 4}, gap, limit, s.nth(label, u), s.nth(old, u))
	}
	build.MOVQ(end, x)
	build.ADDQ(operand.U8(s.lanes/2), look)
	build.ADDQ(operand.U8(4*s.lanes), p)
	build.CMPQ(p, param("n"))
	build.JLT(operand.LabelRef("groups"))
	leave()
}

// selectWordIfLess copies src to dst in the 32-bit lanes where the integer a < b.
func (s isa) selectWordIfLess(a, b, src, dst reg.VecVirtual) {
	if s == avx512 {
		mask := build.K()
		build.VPCMPGTD(a, b, mask)
		build.VPBLENDMD(src, dst, mask, dst)
		return
	}
	mask := s.vector()
	build.VPCMPGTD(a, b, mask)
	build.VBLENDVPS(mask, src, dst, dst)
}

// storeLook stores a bit for each lane, which is 0 if gap > limit and label = old.
func (s isa) storeLook(dst operand.Mem, gap, limit reg.VecVirtual, label, old operand.Mem) {
	const less = operand.U8(1)
	same, bits := s.vector(), build.GP32()
	build.VMOVUPS(label, same)
	if s == avx512 {
		clearOf, mask := build.K(), build.K()
		build.VCMPPS(less, gap, limit, clearOf)
		build.VPCMPEQD(old, same, clearOf, mask)
		build.KMOVW(mask, bits)
		build.NOTL(bits)
		build.MOVW(bits.As16(), dst)
		return
	}
	build.VCMPPS(less, gap, limit, gap)
	build.VPCMPEQD(old, same, same)
	build.VPAND(gap, same, same)
	build.VMOVMSKPS(same, bits)
	build.NOTL(bits)
	build.MOVB(bits.As8(), dst)
}
