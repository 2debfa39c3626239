package fallback

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
)

func (portable) SqDists(dst, x backend.Panel, centers []float64) {
	for i := range dst.Count {
		sqDistsTo(dst.Vec(i), x, centers[i*x.Count:][:x.Count])
	}
}

func sqDistsTo(dst []float64, x backend.Panel, center []float64) {
	clear(dst)
	j := 0
	for ; j+2 <= len(center); j += 2 {
		x0, x1, c0, c1 := x.Vec(j)[:len(dst)], x.Vec(j + 1)[:len(dst)], center[j], center[j+1]
		for p := range dst {
			d0, d1 := x0[p]-c0, x1[p]-c1
			dst[p] += d0*d0 + d1*d1
		}
	}
	if j < len(center) {
		x0, c0 := x.Vec(j)[:len(dst)], center[j]
		for p := range dst {
			d := x0[p] - c0
			dst[p] += d * d
		}
	}
}

func (portable) Nearest(label []int, dist []float64, x backend.Panel, centers []float64) {
	var buf [64]float64
	for lo := 0; lo < x.Len; lo += len(buf) {
		hi := min(lo+len(buf), x.Len)
		part, best, which, d := x.Rows(lo, hi), dist[lo:hi], label[lo:hi], buf[:hi-lo]
		sqDistsTo(best, part, centers[:x.Count])
		clear(which)
		for i := 1; i*x.Count < len(centers); i++ {
			sqDistsTo(d, part, centers[i*x.Count:][:x.Count])
			keepNearer(which, best, i, d)
		}
	}
}

// keepNearer sets dist[p] = d[p] and label[p] = center wherever d[p] is less.
// Distances are not negative, so their bits order them, and comparing integers
// needs no branch.
func keepNearer(label []int, dist []float64, center int, d []float64) {
	label, dist = label[:len(d)], dist[:len(d)]
	for p := range d {
		next, best, which := math.Float64bits(d[p]), math.Float64bits(dist[p]), label[p]
		if next < best {
			which = center
		}
		dist[p], label[p] = math.Float64frombits(min(next, best)), which
	}
}

func (portable) PointStep() int      { return 1 }
func (portable) SketchGroup(int) int { return 1 }

// A key is the bits of a score above the number of its centre. Integers are
// compared without a branch.
func key(score float32, number int32) int64 {
	return int64(uint64(math.Float32bits(score))<<32 | uint64(uint32(number)))
}

func scoreOf(key int64) float32 { return math.Float32frombits(uint32(key >> 32)) }

func (portable) Screen(out backend.Screening, x backend.Sketch, c backend.Targets, old []int32, slack float32) {
	var least [backend.SketchPad][2]int64
	for lo := 0; lo < len(x.Norm); lo += len(least) {
		some := x.Rows(lo, lo+len(least))
		for p := range least {
			least[p] = [2]int64{key(backend.Far, 0), key(backend.Far, 0)}
		}
		for i := 0; i < len(c.Norm); i += backend.TargetPad {
			rank(&least, some, c.Data[i*x.Dim:], (*[4]float32)(c.Norm[i:]), (*[4]int32)(c.Number[i:]))
		}
		var look uint64
		for p, norm := range some.Norm[:len(least)] {
			label, best, second := int32(least[p][0]), scoreOf(least[p][0]), scoreOf(least[p][1])
			out.Label[lo+p], out.Best[lo+p], out.Second[lo+p] = label, best, second
			if label != old[lo+p] || second-best <= slack*(norm+best)+backend.Faint {
				look |= 1 << p
			}
		}
		out.Look[lo/64] = look
	}
}

// rank enters four centres among the two least keys of each point.
func rank(least *[backend.SketchPad][2]int64, x backend.Sketch, rows []float32, norms *[4]float32, numbers *[4]int32) {
	d := x.Dim
	r0, r1, r2, r3 := rows[:d], rows[d:][:d], rows[2*d:][:d], rows[3*d:][:d]
	for p, norm := range x.Norm[:len(least)] {
		s0, s1, s2, s3 := norms[0], norms[1], norms[2], norms[3]
		for j, v := range x.Data[p*d:][:d] {
			s0 += v * r0[j]
			s1 += v * r1[j]
			s2 += v * r2[j]
			s3 += v * r3[j]
		}
		best, second := least[p][0], least[p][1]
		enter := func(k int64) { best, second = min(best, k), min(second, max(best, k)) }
		enter(key(s0+norm, numbers[0]))
		enter(key(s1+norm, numbers[1]))
		enter(key(s2+norm, numbers[2]))
		enter(key(s3+norm, numbers[3]))
		least[p] = [2]int64{best, second}
	}
}

func (portable) Sift(out backend.Sifting, x backend.Sketch, c backend.Targets, xLimit, cLimit []float32) {
	backend.BeginSift(out, x, c, xLimit, cLimit)
	n, d := len(x.Norm), x.Dim
	for i := 0; i < len(c.Norm); i += backend.TargetPad {
		rows, norms, limits := c.Data[i*d:], (*[4]float32)(c.Norm[i:]), (*[4]float32)(cLimit[i:])
		r0, r1, r2, r3 := rows[:d], rows[d:][:d], rows[2*d:][:d], rows[3*d:][:d]
		for p, norm := range x.Norm {
			s0, s1, s2, s3 := norms[0], norms[1], norms[2], norms[3]
			for j, v := range x.Data[p*d:][:d] {
				s0, s1, s2, s3 = s0+v*r0[j], s1+v*r1[j], s2+v*r2[j], s3+v*r3[j]
			}
			for t, score := range [4]float32{s0 + norm, s1 + norm, s2 + norm, s3 + norm} {
				if at := (i+t)*n + p; score <= xLimit[p] || score <= limits[t] {
					out.Hit[at/64] |= 1 << (at % 64)
					out.Score[at] = score
				}
			}
		}
	}
}

func (portable) Tally(sums, dist []float64, x backend.Panel, centers []float64, moves []backend.Move) {
	d, width := x.Len, backend.TallyWidth(x.Len)
	for i, m := range moves {
		row := sums[int(m.Center)*width:][:width]
		offset, center, square := row[:d], centers[int(m.Center)*d:][:d], 0.0
		for j, v := range x.Data[int(m.Point)*x.Stride:][:d] {
			v -= center[j]
			offset[j] += m.Weight * v
			square += v * v
		}
		dist[i] = square
		row[width-2] += m.Weight * square
		row[width-1] += m.Weight
	}
}
