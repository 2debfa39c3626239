package figure

import (
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// keyHeight is the room below the panels for the key to the colours.
const keyHeight = 0.25 * vg.Inch

// coloured returns the number of communities that the panels show in colour.
func coloured(panels []Panel) (communities int) {
	for _, panel := range panels {
		if p, ok := panel.(interface{ communities() int }); ok {
			communities = max(communities, p.communities())
		}
	}
	return communities
}

// drawKey draws each community's colour and number in a line, centred on at.
func drawKey(page draw.Canvas, at vg.Point, communities int) {
	const dot, space = vg.Length(4), vg.Length(12)
	words := []string{"community"}
	for c := range min(communities, len(palette)) {
		words = append(words, strconv.Itoa(c+1))
	}
	shown := len(words) - 1
	if communities > shown {
		words = append(words, "and the same colours again from "+strconv.Itoa(shown+1))
	}
	style := textStyle(10)
	style.YAlign = draw.YCenter
	at.X -= 3 * dot * vg.Length(shown) / 2
	for _, word := range words {
		at.X -= (style.Width(word) + space) / 2
	}
	for i, word := range words {
		if i >= 1 && i <= shown {
			page.DrawGlyph(draw.GlyphStyle{Color: colorOf(i - 1), Radius: dot, Shape: draw.CircleGlyph{}}, at.Add(vg.Point{X: dot}))
			at.X += 3 * dot
		}
		page.FillText(style, at, word)
		at.X += style.Width(word) + space
	}
}
