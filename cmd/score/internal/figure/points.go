package figure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/score/network"
)

const (
	// maxPoints keeps an SVG file to a few hundred kilobytes.
	maxPoints = 2000
	// A community gets up to this many points however small its share.
	minPoints = 5
)

type point struct {
	plotter.XY
	label int
}

// scatter is a panel of the clustered points, coloured by community.
type scatter struct {
	what, title    string
	points         []point
	assigned       int // nodes that the points are a sample of
	columns, first int
	groups         int
}

// Points returns a panel of two columns of rows, from number first on. rows
// holds a point for each of this rank's nodes, and may be nil.
// what names a column. A large
// network is sampled. All ranks of g must call it together.
func Points(g *network.Network, labels []int, rows *mat.Dense, first int, what string) Panel {
	ranks := comm.Of(g.Ranks())
	s := scatter{what: what, title: "Nodes by community", first: first, groups: slices.Max(labels) + 1}
	if rows != nil {
		_, s.columns = rows.Dims()
	}
	if s.columns = slices.Max(comm.Each(ranks, s.columns)); s.columns <= first {
		return s
	}
	size := make([]float64, s.groups)
	for _, label := range labels {
		if label >= 0 {
			size[label]++
			s.assigned++
		}
	}
	// Every rank draws for every node, so the sample does not depend on the split.
	rng := rand.New(rand.NewPCG(1, 1))
	floor := min(minPoints, maxPoints/float64(s.groups))
	lo, hi := g.Rows()
	for i, label := range labels {
		if label < 0 || rng.Float64() >= max(maxPoints/float64(s.assigned), floor/size[label]) || i < lo || i >= hi {
			continue
		}
		row := rows.RawRowView(i - lo)[first:]
		at := plotter.XY{X: float64(i + 1), Y: row[0]}
		if len(row) > 1 {
			at = plotter.XY{X: row[0], Y: row[1]}
		}
		s.points = append(s.points, point{at, label})
	}
	s.points = comm.Gather(ranks, s.points)
	return s
}

// Plane returns a panel of the nodes at their own places, which are the rows of x.
func Plane(g *network.Network, labels []int, x *mat.Dense) Panel {
	s := Points(g, labels, x, 0, "column").(scatter)
	s.title = "The points"
	return s
}

func (s scatter) communities() int { return s.groups }

func (s scatter) fill(p *plot.Plot) {
	if len(s.points) == 0 {
		p.Title.Text = "No points were clustered"
		p.HideAxes()
		return
	}
	name := func(column int) string { return s.what + " " + strconv.Itoa(s.first+column) }
	p.X.Label.Text, p.Y.Label.Text = name(1), name(2)
	if s.columns == s.first+1 {
		p.X.Label.Text, p.Y.Label.Text = "node number", name(1)
		p.X.Tick.Marker = countTicks{}
	} else if s.columns > 2 {
		p.X.Label.Text += " of " + strconv.Itoa(s.columns)
	}
	x0, x1 := s.span(func(q point) float64 { return q.X })
	y0, y1 := s.span(func(q point) float64 { return q.Y })
	shown := slices.DeleteFunc(slices.Clone(s.points), func(q point) bool {
		return q.X < x0 || q.X > x1 || q.Y < y0 || q.Y > y1
	})
	p.Title.Text = s.title
	if len(shown) < s.assigned {
		p.Title.Text += fmt.Sprintf(" (%d of %d)", len(shown), s.assigned)
	}
	points := make(plotter.XYs, len(shown))
	for i, q := range shown {
		points[i] = q.XY
	}
	radius := vg.Points(min(3, max(1.1, 35/math.Sqrt(float64(len(shown))))))
	cloud := marks(points, draw.CircleGlyph{}, ink, radius)
	cloud.GlyphStyleFunc = func(i int) draw.GlyphStyle {
		style, c := cloud.GlyphStyle, colorOf(shown[i].label)
		c.A = 0xc0
		style.Color = c
		return style
	}
	p.Add(cloud)
}

// span returns the range of a coordinate to show. A few remote points would
// squeeze all others into a corner, so it covers the bulk and as much again on
// each side.
func (s scatter) span(coordinate func(point) float64) (lo, hi float64) {
	values := make([]float64, len(s.points))
	for i, q := range s.points {
		values[i] = coordinate(q)
	}
	slices.Sort(values)
	trim := len(values) / 100
	lo, hi = values[trim], values[len(values)-1-trim]
	if lo == hi {
		return values[0], values[len(values)-1]
	}
	return lo - (hi - lo), hi + (hi - lo)
}

// countTicks marks an axis of whole numbers, with k and M for thousands and millions.
type countTicks struct{}

func (countTicks) Ticks(lo, hi float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10(max(hi-lo, 1))))
	if hi-lo < 3*step && step > 1 {
		step /= 2
	} else if hi-lo > 6*step {
		step *= 2
	}
	var ticks []plot.Tick
	for v := step * math.Ceil(lo/step); v <= hi; v += step {
		label := fmt.Sprint(int(v))
		if v >= 1e6 {
			label = fmt.Sprint(v/1e6, "M")
		} else if v > 0 && hi >= 1e4 {
			label = fmt.Sprint(v/1e3, "k")
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	return ticks
}
