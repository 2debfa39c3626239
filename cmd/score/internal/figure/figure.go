// Package figure draws the command's plots. Their size does not grow with the
// network.
package figure

import (
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	side    = 3.6 * vg.Inch // of a panel
	margin  = 0.15 * vg.Inch
	heading = 0.35 * vg.Inch
	dpi     = 110
)

var (
	ink   = color.NRGBA{0x33, 0x33, 0x33, 0xff}
	faint = color.NRGBA{0xaa, 0xaa, 0xaa, 0xff}
	// palette starts with Okabe and Ito's colours, which colour-blind readers
	// can tell apart.
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0x56, 0xb4, 0xe9, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x6a, 0x3d, 0x9a, 0xff}, {0x99, 0x99, 0x33, 0xff},
		{0x88, 0x22, 0x55, 0xff}, {0x11, 0x55, 0x22, 0xff}, {0x8c, 0x56, 0x4b, 0xff}, {0x22, 0x22, 0x77, 0xff},
	}
)

// colorOf returns the colour of a community, or grey for none.
func colorOf(label int) color.NRGBA {
	if label < 0 {
		return faint
	}
	return palette[label%len(palette)]
}

// Supports reports whether path ends in .svg or .png.
func Supports(path string) bool { return canvasFor(path, 1, 1) != nil }

func canvasFor(path string, width, height vg.Length) vg.CanvasWriterTo {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return vgsvg.New(width, height)
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}
	}
	return nil
}

// A Panel is one plot of a figure.
type Panel interface {
	fill(p *plot.Plot)
}

// Write draws the panels side by side under a title, which must hold no control
// characters, and above a key to any colours of communities. The format is that of
// path, which Supports must accept.
func Write(w io.Writer, path, title string, panels ...Panel) error {
	communities, footing := coloured(panels), vg.Length(0)
	if communities > 0 {
		footing = keyHeight
	}
	width, height := vg.Length(max(len(panels), 2))*side, side+heading+footing
	canvas := canvasFor(path, width, height)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())

	style := textStyle(12)
	style.XAlign, style.YAlign = draw.XCenter, draw.YTop
	for runes := []rune(title); style.Width(title) > width-2*margin; title = "…" + string(runes) {
		runes = runes[1:]
	}
	page.FillText(style, vg.Point{X: width / 2, Y: height - margin}, title)
	if communities > 0 {
		drawKey(page, vg.Point{X: width / 2, Y: (footing + margin) / 2}, communities)
	}

	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * margin,
		PadTop: heading + margin, PadBottom: footing + margin, PadLeft: margin, PadRight: margin}
	for i, panel := range panels {
		p := plot.New()
		p.Title.TextStyle.Font, p.Title.Padding = sans(11), vg.Points(6)
		p.Legend.TextStyle.Font, p.Legend.Top, p.Legend.ThumbnailWidth = sans(9), true, vg.Points(10)
		p.Legend.Padding = vg.Points(3)
		for _, axis := range []*plot.Axis{&p.X, &p.Y} {
			axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
			axis.Label.Padding, axis.Tick.Length = vg.Points(4), vg.Points(4)
		}
		panel.fill(p)
		p.Draw(tiles.At(page, i, 0))
	}
	_, err := canvas.WriteTo(w)
	return err
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: sans(size), Handler: plot.DefaultTextHandler}
}

// marks returns a scatter plot of finite points.
func marks(points plotter.XYs, shape draw.GlyphDrawer, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: shape}}
}

// line returns a thin line through finite points.
func line(points plotter.XYs, c color.Color, dashes ...vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: vg.Points(0.8), Dashes: dashes}}
}
