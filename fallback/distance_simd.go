package fallback

import "github.com/scorekernel/scorekernel/internal/backend"

// distanceRoutines is the assembly for the distance primitives. sqDists and
// nearest take a positive multiple of step points.
type distanceRoutines struct {
	step    int
	sqDists variants[sqDistsFunc]
	nearest variants[nearestFunc]

	group  int // of a sketch
	screen func(label *int32, best, second *float32, look *uint64, old *int32, x, xNorm *float32, n, dim int,
		c, cNorm *float32, number *int32, k int, slack, far, faint float32)
	sift  func(hit *uint64, score, x, xNorm, xLimit *float32, n, dim int, c, cNorm, cLimit *float32, k int)
	tally func(sums *float64, width int, dist, x *float64, stride, dim int, c *float64, tail *[4]int64, moves *int32, n int)
}

type (
	sqDistsFunc func(dst *float64, dstStride int, v *float64, stride, count int, c *float64, n int)
	nearestFunc func(label *int, dist *float64, first int, v *float64, stride, count int, c *float64, n int)
)

// whole returns how many of n rows the assembly takes.
func (r *distanceRoutines) whole(n int) int { return n &^ (r.step - 1) }

func (s *simd) SqDists(dst, x backend.Panel, centers []float64) {
	n := s.distance.whole(min(x.Len, dst.Len))
	out, in, centers := dst.Span(), x.Span(), centers[:dst.Count*x.Count]
	for i := 0; n > 0 && i < dst.Count; {
		f, width := s.distance.sqDists.next(dst.Count - i)
		f(&out[i*dst.Stride], dst.Stride, &in[0], x.Stride, x.Count, &centers[i*x.Count], n)
		i += width
	}
	if n < x.Len {
		s.portable.SqDists(dst.Rows(n, x.Len), x.Rows(n, x.Len), centers)
	}
}

func (s *simd) Nearest(label []int, dist []float64, x backend.Panel, centers []float64) {
	n, k := s.distance.whole(x.Len), len(centers)/x.Count
	data, label, dist := x.Span(), label[:x.Len], dist[:x.Len]
	for i := 0; n > 0 && i < k; {
		f, width := s.distance.nearest.next(k - i)
		f(&label[0], &dist[0], i, &data[0], x.Stride, x.Count, &centers[i*x.Count], n)
		i += width
	}
	if n < x.Len {
		s.portable.Nearest(label[n:], dist[n:], x.Rows(n, x.Len), centers)
	}
}

func (s *simd) PointStep() int      { return s.distance.step }
func (s *simd) SketchGroup(int) int { return s.distance.group }

func (s *simd) Screen(out backend.Screening, x backend.Sketch, c backend.Targets, old []int32, slack float32) {
	if len(x.Norm) == 0 {
		return
	}
	backend.CheckScreen(out, x, c, old)
	s.distance.screen(&out.Label[0], &out.Best[0], &out.Second[0], &out.Look[0], &old[0], &x.Data[0], &x.Norm[0], len(x.Norm), x.Dim,
		&c.Data[0], &c.Norm[0], &c.Number[0], len(c.Norm), slack, backend.Far, backend.Faint)
}

func (s *simd) Sift(out backend.Sifting, x backend.Sketch, c backend.Targets, xLimit, cLimit []float32) {
	backend.BeginSift(out, x, c, xLimit, cLimit)
	s.distance.sift(&out.Hit[0], &out.Score[0], &x.Data[0], &x.Norm[0], &xLimit[0], len(x.Norm), x.Dim, &c.Data[0], &c.Norm[0], &cLimit[0], len(c.Norm))
}

// tails holds the masks that load the last 1 to 4 coordinates of a point.
var tails = [4][4]int64{{-1}, {-1, -1}, {-1, -1, -1}, {-1, -1, -1, -1}}

func (s *simd) Tally(sums, dist []float64, x backend.Panel, centers []float64, moves []backend.Move) {
	if len(moves) == 0 {
		return
	}
	width := backend.TallyWidth(x.Len)
	_, _ = dist[len(moves)-1], sums[len(centers)/x.Len*width-1]
	s.distance.tally(&sums[0], width, &dist[0], &x.Span()[0], x.Stride, x.Len, &centers[0], &tails[(x.Len-1)%4], &moves[0].Point, len(moves))
}
