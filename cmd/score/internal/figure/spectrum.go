package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Scree is a panel of the eigenvalues' magnitudes, with the gap after the K-th
// marked.
type Scree struct {
	Title  string
	Values []float64
	K      int
	// Next, if positive, bounds the value after the last, should that have the
	// same sign.
	Next float64
	// Noise, if positive, is the level up to which values mean nothing.
	Noise float64
	// Singular reports that the values are singular values.
	Singular bool
}

func (s Scree) fill(p *plot.Plot) {
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = s.Title, "eigenvalue number", "|λ|"
	if s.Singular {
		p.X.Label.Text, p.Y.Label.Text = "singular value number", "σ"
	}
	if len(s.Values) == 0 && s.Noise == 0 {
		p.Title.Text = "No values were needed"
		p.HideAxes()
		return
	}
	var all, positive, negative plotter.XYs
	var top float64
	for i, v := range s.Values {
		point := plotter.XY{X: float64(i + 1), Y: math.Abs(v)}
		all, top = append(all, point), max(top, point.Y)
		if v < 0 {
			negative = append(negative, point)
		} else {
			positive = append(positive, point)
		}
	}
	if s.Next > 0 {
		all = append(all, plotter.XY{X: float64(len(all) + 1), Y: s.Next})
	}
	if s.K >= 1 && s.K < len(all) {
		left, right := all[s.K-1], all[s.K]
		shade := palette[1]
		shade.A = 0x50
		end := float64(len(all)) + 0.5
		gap := &plotter.Polygon{Color: shade, XYs: []plotter.XYs{
			{{X: 0.5, Y: left.Y}, {X: end, Y: left.Y}, {X: end, Y: right.Y}, {X: 0.5, Y: right.Y}},
		}}
		p.Add(gap)
		p.Legend.Add("gap", gap)
	}
	if s.Noise > 0 {
		level := line(plotter.XYs{{X: 0.5, Y: s.Noise}, {X: float64(max(len(all), 1)) + 0.5, Y: s.Noise}}, palette[0], 4, 2)
		p.Add(level)
		p.Legend.Add("noise level", level)
		top = max(top, s.Noise)
	}
	radius := radiusFor(len(all))
	p.Add(line(all[:len(s.Values)], faint), marks(positive, draw.CircleGlyph{}, ink, radius))
	key := func(name string, points plotter.XYs, shape draw.GlyphDrawer) {
		if len(points) > 0 {
			m := marks(points, shape, palette[5], radius)
			p.Add(m)
			p.Legend.Add(name, m)
		}
	}
	key("negative", negative, draw.BoxGlyph{})
	key("bound, if of the same sign", all[len(s.Values):], draw.RingGlyph{})
	if top == 0 {
		top = 1
	}
	frame(p, len(all), s.K, 1.25*top) // The legend takes the room at the top.
}

// Rayleigh is a panel of each eigenvector's Rayleigh quotient.
type Rayleigh struct {
	Quotients []float64
	K         int
}

func (r Rayleigh) fill(p *plot.Plot) {
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = "Rayleigh quotients", "eigenvector number", "share of variance between true classes"
	points := make(plotter.XYs, len(r.Quotients))
	for i, q := range r.Quotients {
		points[i] = plotter.XY{X: float64(i + 1), Y: q}
	}
	p.Add(line(points, faint), marks(points, draw.CircleGlyph{}, ink, radiusFor(len(points))))
	frame(p, len(points), r.K, 1)
}

func radiusFor(points int) vg.Length {
	return vg.Points(min(3, max(1.2, 60/float64(points+1))))
}

// frame sets the axes for values numbered 1 to count, and rules off the first k.
func frame(p *plot.Plot, count, k int, top float64) {
	if k < count {
		x := float64(k) + 0.5
		p.Add(line(plotter.XYs{{X: x, Y: 0}, {X: x, Y: top / 1.25}}, faint, 3, 3))
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0.5, float64(max(count, 1))+0.5, 0, top
	step := 1
	if count > 14 {
		step = 5 * (count/50 + 1)
	}
	var ticks plot.ConstantTicks
	for i := step; i <= count; i += step {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: strconv.Itoa(i)})
	}
	p.X.Tick.Marker = ticks
}
