package edges

import (
	"bytes"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// prefixed reports whether the names get L or R in front, since KONECT's two
// sides reuse numbers and the network is to have no sides.
func prefixed(l *table.Layout) bool { return l.Konect == "bip" && !l.Options.TwoMode }

// row parses the next row in full.
func (c *chunk) row(l *table.Layout) error {
	size, lines, err := c.split.Split(c.data[c.at:])
	if err != nil {
		return err
	}
	if len(c.split.Cells) > 0 {
		if err := c.cells(l, c.split.Cells); err != nil {
			return err
		}
	} else if line := text.Trim(c.data[c.at : c.at+size]); text.IsTag(line) && len(bytes.Fields(line[:min(len(line), 256)])) == l.Width {
		c.tags++
	}
	c.at, c.lines = c.at+size, c.lines+lines
	return nil
}

// cells adds the edges of a row.
func (c *chunk) cells(l *table.Layout, cells [][]byte) error {
	cell := func(k int) []byte {
		if k < len(cells) {
			return text.Trim(cells[k])
		}
		return nil
	}
	u, v := cell(l.From), cell(l.To)
	switch {
	case l.Form == table.List:
		c.list(u, cells[min(l.To, len(cells)):min(l.Width, len(cells))])
		return nil
	case l.Form == table.Packed:
		c.items = table.Neighbours(c.items[:0], v)
		c.list(u, c.items)
		return nil
	case len(cells) == 1 && l.Form == table.Pair:
		return text.Malformed("one field, %s, want two; pass --format or --delimiter if this is not a plain edge list", text.Quote(cells[0]))
	case len(cells) <= max(l.From, l.To):
		return text.Malformed("%d fields, want at least %d", len(cells), max(l.From, l.To)+1)
	case l.Headed && len(l.Header) > max(l.From, l.To) && string(u) == l.Header[l.From] && string(v) == l.Header[l.To] && text.HasLetter(string(u)):
		return nil // the header again, as when files are joined
	case l.Form == table.Joined:
		ends := table.SplitJoined(u)
		if ends == nil {
			return text.Malformed("%s is not an edge like those above it", text.Quote(u))
		}
		u, v = ends[0], ends[1]
	}
	if err := c.checkWidth(l, cells); err != nil {
		return err
	}
	for _, name := range [2][]byte{u, v} {
		if bytes.IndexByte(name, '\n') >= 0 && bytes.IndexByte(name, l.Sep) >= 0 {
			return text.Malformed("the name %s runs over several rows; a quotation mark is missing", text.Quote(name))
		}
	}
	if min(l.From, l.To) > 0 && isTotal(cell(0)) {
		c.totals++
	}
	return c.edge(l, cells, [2][]byte{u, v})
}

// isTotal reports whether a cell is what heads the sums below a spreadsheet's table.
func isTotal(cell []byte) bool {
	cell = bytes.TrimSuffix(cell, []byte(":"))
	for _, word := range [...]string{"total", "totals", "grand total", "sum"} {
		if len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}

// list adds an edge from u to each neighbour, or u alone.
func (c *chunk) list(u []byte, neighbours [][]byte) {
	if len(u) == 0 {
		u = []byte(bare)
	}
	before := len(c.work.From)
	for _, v := range neighbours {
		if v = text.Trim(v); len(v) > 0 {
			c.add(u, v)
		}
	}
	if len(c.work.From) == before {
		c.add(u, []byte(bare))
	}
}

// edge adds the edge of a row, with its weight. It marks the ends that the row
// itself shows to be missing: those that are empty, and marks such as NA that are
// bare among quoted names or have no weight beside them.
func (c *chunk) edge(l *table.Layout, cells [][]byte, ends [2][]byte) error {
	complete := true
	for side, column := range [2]int{l.From, l.To} {
		name := ends[side]
		telling := l.Quoted && c.split.Quoted>>column&1 == 0 || l.Weight >= 0 && !l.Melted && (l.Weight >= len(cells) || isMissing(cells[l.Weight]))
		switch {
		case len(name) == 0, telling && l.Options.Missing == nil && isMissing(name):
			ends[side], complete = append([]byte(bare), name...), false
		case prefixed(l):
			ends[side] = append([]byte{"LR"[side]}, name...)
		case l.Weight >= 0 && slices.Contains(l.Options.Missing, string(name)):
			complete = false
		}
	}
	switch {
	case !complete && !l.Headed && !l.Long && (string(ends[0]) == bare || string(ends[1]) == bare):
		return text.Malformed("an edge has an empty end: from %s to %s", text.Quote(cells[l.From]), text.Quote(cells[l.To]))
	case l.Zero >= 0 && l.Zero < len(cells) && l.IsZero(text.Trim(cells[l.Zero])):
		c.zeros = append(c.zeros, len(c.work.From))
	case l.Weight >= 0 && (!complete || l.Melted && l.Weight < len(cells) && isMissing(cells[l.Weight])):
		c.work.Weight = append(c.work.Weight, 0)
	default:
		if err := c.weigh(l, cells, ends[0], ends[1]); err != nil {
			return err
		}
	}
	c.add(ends[0], ends[1])
	return nil
}

func isMissing(cell []byte) bool { return len(cell) < 16 && text.IsMissing(string(cell)) }

// checkWidth refuses a row whose length suggests that a name was cut in two, or
// that the file lists several neighbours a row.
func (c *chunk) checkWidth(l *table.Layout, cells [][]byte) error {
	n := len(cells)
	for n > l.Width && len(cells[n-1]) == 0 {
		n--
	}
	if n == l.Width || l.Ragged {
		return nil
	}
	isWhole := func(k int) bool {
		_, ok := text.Whole(cells[k])
		return ok
	}
	numbered := isWhole(l.From) && isWhole(l.To)
	switch delimited := l.Sep != text.Blanks; {
	case l.Header != nil && n < l.Width && (delimited || numbered):
	case l.Header == nil && max(n, l.Width) == 3 && (delimited && n == 2 || numbered):
	case l.Header == nil && numbered && n > 2 && !isWhole(2):
	default:
		return text.Malformed("%d fields where other rows have %d; put names that hold the separator in quotes, "+
			"or pass --columns %d,%d to ignore the rest, or --format lists if a row has a node and its neighbours", n, l.Width, l.From+1, l.To+1)
	}
	if n > l.Width && l.Options.Weighted && l.Weight < 0 && l.DictKey == "" {
		return draft.BadWeight(cells[l.From], cells[l.To], string(cells[n-1]), "follows many edges whose weight is missing")
	}
	if n > l.Width && l.Weight < l.Width {
		c.extra++
	}
	return nil
}

// weigh appends the weight of the row's edge if weights are wanted and the
// layout has them.
func (c *chunk) weigh(l *table.Layout, cells [][]byte, u, v []byte) (err error) {
	w := 1.0
	switch {
	case l.Weight >= len(cells):
		return draft.BadWeight(u, v, "", "is missing")
	case l.Weight >= 0:
		w, err = draft.ParseWeight(l.Decimals, cells[l.Weight], u, v)
	case l.DictKey != "":
		if value, ok := dictValue(c.split.Dict, l.DictKey); ok {
			w, err = draft.ParseWeight(text.AnyMark, value, u, v)
			c.weighed++
		}
	default:
		if len(c.split.Dict) > len("{}\r") && !l.Options.Weighted {
			c.weighed++
		}
		return nil
	}
	c.work.Weight = append(c.work.Weight, w)
	return err
}

// dictValue returns the value of key in a Python dictionary, without the quotes
// or the NumPy type around it.
func dictValue(dict []byte, key string) ([]byte, bool) {
	for _, quote := range []string{"'", `"`} {
		if _, value, ok := bytes.Cut(dict, []byte(quote+key+quote+":")); ok {
			if end := bytes.IndexAny(value, ",}"); end >= 0 {
				value = value[:end]
			}
			return bytes.Trim(value[bytes.IndexByte(value, '(')+1:], ` '")`), true
		}
	}
	return nil, false
}
