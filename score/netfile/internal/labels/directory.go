package labels

import (
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// A directory finds nodes by name.
type directory struct {
	n       int
	numbers adjacency.Names
	byText  map[string]int
	twin    map[int]int // from a node to that of the same name on the second side
}

func newDirectory(n int, names adjacency.Names, sides []bool) *directory {
	d := &directory{n: n, numbers: names, twin: map[int]int{}}
	if sides != nil && names.Text == nil { // the numbers start again on the second side
		names.Text = make([]string, n)
		for i := range names.Text {
			names.Text[i] = d.numbers.At(i)
		}
	}
	if names.Text != nil {
		d.byText = make(map[string]int, n)
		for i, name := range names.Text {
			if first, taken := d.byText[name]; taken {
				d.twin[first] = i
			} else {
				d.byText[name] = i
			}
		}
		for i, name := range names.Text {
			key := looseName([]byte(name))
			if _, taken := d.byText[key]; !taken {
				d.byText[key] = i
			}
		}
	}
	return d
}

func looseName(name []byte) string { return norm.NFC.String(string(text.Trim(name))) }

// find returns the node with that name. A whole number may be spelt in another
// way, as pandas does in a column with gaps.
func (d *directory) find(name []byte) (int, bool) {
	if d.byText != nil {
		i, ok := d.byText[string(name)]
		if !ok {
			i, ok = d.byText[looseName(name)]
		}
		return i, ok
	}
	id, ok := text.ID(text.Trim(name))
	if !ok {
		id, ok = text.Respelt(string(text.Trim(name)))
	}
	if ok && d.numbers.IDs != nil {
		return slices.BinarySearch(d.numbers.IDs, id)
	}
	id -= d.numbers.First
	return int(id), ok && id >= 0 && id < int64(d.n)
}

// matches returns how many different nodes the cells name.
func (d *directory) matches(cells []string) (n int) {
	for _, s := range table.Distinct(cells) {
		if _, ok := d.find([]byte(s)); ok {
			n++
		}
	}
	return n
}
