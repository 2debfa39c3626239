package backendtest

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

var distanceTests = map[string]func(*suite){
	"SqDists": (*suite).sqDists,
	"Nearest": (*suite).nearest,
	"Screen":  (*suite).screen,
	"Sift":    (*suite).sift,
	"Tally":   (*suite).tally,
}

func (s *suite) sqDists() {
	s.contraction(s.p.SqDists, func(v, c float64) float64 { return (v - c) * (v - c) })
}

// nearest uses small whole numbers far from the origin, so that distances are
// exact and ties are common.
func (s *suite) nearest() {
	shapes(func(n, k int) {
		d := counts[s.rng.IntN(len(counts))]
		x, centers := s.panel(n, d), s.vector(k*d)
		for _, data := range [][]float64{x.Data, centers} {
			for i := range data {
				data[i] = 1e9 + math.Round(2*data[i])
			}
		}
		label, dist := guarded[int](s, n), s.vector(n)
		for p := range label {
			label[p] = -1
		}
		s.p.Nearest(label, dist, x, centers)
		for p := range n {
			all := make([]float64, k)
			for e, c := range centers {
				diff := x.Vec(e % d)[p] - c
				all[e/d] += diff * diff
			}
			if best := slices.Min(all); dist[p] != best || label[p] != slices.Index(all, best) {
				s.t.Fatalf("n=%d k=%d d=%d: point %d is %v from centre %d, with distances %v", n, k, d, p, dist[p], label[p], all)
			}
		}
	})
}

// whole returns n whole numbers from low to low+span-1.
func whole[T float32 | int32](s *suite, n, low, span int) []T {
	x := guarded[T](s, n)
	for i := range x {
		x[i] = T(low + s.rng.IntN(span))
	}
	return x
}

// screen uses small whole numbers, so that scores are exact. The least ones are
// negative, and those of point 1 and of centre 2 are beyond Far.
func (s *suite) screen() {
	const slack = 1.0 / 16
	for _, shape := range [][3]int{{0, 4, 1}, {64, 4, 1}, {128, 8, 3}, {2048, 12, 9}, {192, 40, 33}, {320, 132, 130}, {64, 300, 400}} {
		n, k, d := shape[0], shape[1], shape[2]
		x := backend.Sketch{Data: whole[float32](s, n*d, -1, 3), Norm: whole[float32](s, n, d/8, 20), Dim: d}
		c := backend.Targets{Data: whole[float32](s, k*d, -1, 3), Norm: whole[float32](s, k, 0, 9), Number: guarded[int32](s, k)}
		out := backend.Screening{
			Label: whole[int32](s, n, -1, 1), Best: guarded[float32](s, n), Second: guarded[float32](s, n), Look: guarded[uint64](s, n/64),
		}
		for i := range c.Number {
			c.Number[i] = int32(k - i)
		}
		for i := range out.Look {
			out.Look[i], x.Norm[1], c.Norm[2] = s.rng.Uint64(), 2*backend.Far, 2*backend.Far
		}
		old, group, scores := whole[int32](s, n, 0, k), s.p.SketchGroup(d), make([][]float32, n)
		for p := range scores {
			scores[p] = slices.Clone(c.Norm)
			for e, v := range c.Data {
				scores[p][e/d] += v * x.Data[p/group*group*d+e%d*group+p%group]
			}
			for i, score := range scores[p] {
				scores[p][i] = min(score+x.Norm[p], backend.Far)
			}
			if p%3 == 0 {
				old[p] = c.Number[slices.Index(scores[p], slices.Min(scores[p]))]
			}
		}
		s.p.Screen(out, x, c, old, slack)
		for p, all := range scores {
			want, label, best, second := slices.Sorted(slices.Values(all)), int(out.Label[p]), out.Best[p], out.Second[p]
			rightScores := best == want[0] && second == want[1] || want[1] < 0 && best < 0 && second < 0
			rightLabel := label == 0 && best == backend.Far || label > 0 && label <= k && all[k-label] == best
			look := label != int(old[p]) || second-best <= slack*(x.Norm[p]+best)+backend.Faint
			if !rightScores || !rightLabel || look != (out.Look[p/64]>>(p%64)&1 == 1) {
				s.t.Fatalf("shape %v: point %d has label %d, scores %v and %v of %v, and look should be %v", shape, p, label, best, second, all, look)
			}
		}
	}
}

// sift also uses small whole numbers, so that many scores equal their limits.
func (s *suite) sift() {
	inf := float32(math.Inf(1))
	for _, shape := range [][3]int{{64, 4, 1}, {128, 8, 3}, {2048, 12, 9}, {192, 40, 33}, {320, 132, 260}} {
		n, k, d := shape[0], shape[1], shape[2]
		x := backend.Sketch{Data: whole[float32](s, n*d, -1, 3), Norm: whole[float32](s, n, 0, 20), Dim: d}
		c := backend.Targets{Data: whole[float32](s, k*d, -1, 3), Norm: whole[float32](s, k, 0, 9)}
		xLimit, cLimit := whole[float32](s, n, -d/12-2, 4), whole[float32](s, k, -d/12-2, 4)
		x.Norm[1], xLimit[1], xLimit[2], xLimit[3], cLimit[1], cLimit[3] = -inf, -inf, inf, -inf, -inf, 12
		out, group := backend.Sifting{Hit: guarded[uint64](s, n*k/64), Score: guarded[float32](s, n*k)}, s.p.SketchGroup(d)
		for i := range out.Hit {
			out.Hit[i] = s.rng.Uint64()
		}
		s.p.Sift(out, x, c, xLimit, cLimit)
		for at, got := range out.Score {
			i, p := at/n, at%n
			want := c.Norm[i] + x.Norm[p]
			for j, v := range c.Data[i*d:][:d] {
				want += v * x.Data[p/group*group*d+j*group+p%group]
			}
			if hit := out.Hit[at/64]>>(at%64)&1 == 1; hit != (want <= max(xLimit[p], cLimit[i])) || hit && got != want {
				s.t.Fatalf("shape %v: target %d and point %d have hit %v and score %v; want score %v, with limits %v and %v",
					shape, i, p, hit, got, want, cLimit[i], xLimit[p])
			}
		}
	}
}

func (s *suite) tally() {
	shapes(func(n, d int) {
		const points, k = 7, 3
		width := backend.TallyWidth(d)
		x, centers, sums, dist := s.panel(d, points), s.vector(k*d), s.vector(k*width), s.vector(n)
		moves, want, wantDist := guarded[backend.Move](s, n), slices.Clone(sums), make([]float64, n)
		for i := range moves {
			p, c, w := s.rng.IntN(points), s.rng.IntN(k), 2*s.rng.Float64()-1
			moves[i] = backend.Move{Point: int32(p), Center: int32(c), Weight: w}
			for j, v := range x.Vec(p) {
				v -= centers[c*d+j]
				want[c*width+j] += w * v
				wantDist[i] += v * v
			}
			want[(c+1)*width-2] += w * wantDist[i]
			want[(c+1)*width-1] += w
		}
		s.p.Tally(sums, dist, x, centers, moves)
		s.agree(sums, want, n*d, n, d)
		s.agree(dist, wantDist, d, n, d)
	})
}
