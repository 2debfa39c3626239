// Package labels reads the classes of a network's nodes from a table or a list.
package labels

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// Labels are as netfile.Labels documents them.
type Labels struct {
	Of      []int
	Names   []string
	Notices []string
	Doubts  []string
}

// Nodes are those of the network that is labelled.
type Nodes struct {
	Count     int
	Names     adjacency.Names
	IDs       []string // other names that they go by, or nil
	Sides     []bool   // of a two-mode network, or nil
	Unordered bool     // the user cannot know their order
}

// A reader holds a file of labels that is being read.
type reader struct {
	text.Notes
	in     *text.Reader
	sep    byte
	memory *text.Allowance
}

// Of returns the labels that give each node its value.
func Of(a *text.Allowance, values []string) (*Labels, error) {
	c := newClasses(a, len(values))
	for i, value := range values {
		c.of[i] = c.code([]byte(value))
	}
	return c.finish(&reader{memory: a})
}

// Read reads labels from a table, after the given notes. Its separator, and the
// column of the labels, may be zero.
func Read(a *text.Allowance, in *text.Reader, sep byte, column string, nodes Nodes, notes text.Notes) (*Labels, error) {
	p, each := &reader{notes, in, sep, a}, 32.0
	if nodes.Names.Text != nil || nodes.IDs != nil || nodes.Sides != nil {
		each += 64 // for a map of the names
	}
	if err := a.Charge(each * float64(nodes.Count)); err != nil {
		return nil, err
	}
	t, err := p.layOutLabels(nodes, column)
	if err != nil {
		return nil, err
	}
	in.Skip(t.start)
	c := newClasses(a, nodes.Count)
	if t.node < 0 {
		err = c.readList(p, t)
	} else {
		err = c.readTable(p, t)
	}
	if err != nil {
		return nil, err
	}
	in.NoteRepair(&p.Notes)
	return c.finish(p)
}

// classes gathers the label of each node.
type classes struct {
	of     []int
	codes  map[string]int
	names  []string
	memory *text.Allowance
}

func newClasses(a *text.Allowance, n int) *classes {
	return &classes{memory: a, of: slices.Repeat([]int{-1}, n), codes: map[string]int{"": -1}}
}

func (c *classes) code(label []byte) int {
	code, ok := c.codes[string(label)]
	if !ok {
		if code, ok = c.codes[looseName(label)]; !ok {
			_ = c.memory.Charge(128 + 2*float64(len(label))) // see text.Allowance
			code = len(c.names)
			c.codes[looseName(label)], c.names = code, append(c.names, string(text.Trim(label)))
		}
	}
	return code
}

// readList reads labels for the nodes in order: one a row, or all in one row.
func (c *classes) readList(p *reader, t *labelTable) error {
	var list []int
	err := p.in.EachRow(t.Dialect, func(cells [][]byte) error {
		if len(list) > len(c.of) {
			return text.Malformed("more labels than the %d nodes, and no column that names the nodes", len(c.of))
		}
		if !t.across {
			cells = [][]byte{bytes.Join(cells, []byte{' '})}
		}
		for _, label := range cells {
			list = append(list, c.code(label))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(list) == len(c.of)+1 && list[0] >= 0 {
		first := c.names[list[0]]
		if (text.HasLetter(first) || first == "0") && !slices.Contains(list[1:], list[0]) {
			list = list[1:] // a header
		} else if first == "0" {
			return text.Errorf(text.ErrAmbiguous, "%d labels for %d nodes; remove the first line if its 0 is the column name that pandas writes",
				len(list), len(c.of))
		}
	}
	if len(list) != len(c.of) {
		return text.Malformed("%s for %d nodes, and no column that names the nodes", text.Count(len(list), "label", "labels"), len(c.of))
	}
	c.of = list
	p.Notice("the file names no nodes, so its labels are given to the nodes in order")
	return nil
}

// readTable reads a node and its label, or the nodes of a class, from each row.
func (c *classes) readTable(p *reader, t *labelTable) error {
	var rows, strangers int
	var stranger, side string
	assign := func(name, label []byte) error {
		i, ok := t.nodes.find(name)
		if !ok {
			if strangers++; strangers == 1 {
				stranger = string(name)
			}
			return nil
		}
		if twin, shared := t.nodes.twin[i]; shared && side == "2" {
			i = twin
		} else if shared && side != "1" {
			return text.Errorf(text.ErrAmbiguous, "both sides have a node %s; add a column called side, with 1 or 2", text.Quote(name))
		}
		code := c.code(label)
		if old := c.of[i]; old >= 0 && code >= 0 && old != code {
			return text.Malformed("the node %s has two labels, %s and %s", text.Quote(name), text.Quote(c.names[old]), text.Quote(label))
		}
		c.of[i] = max(c.of[i], code)
		return nil
	}
	err := p.in.EachRow(t.Dialect, func(cells [][]byte) (err error) {
		if rows++; !t.across {
			name, label, err := t.pick(cells)
			if err != nil {
				return err
			}
			if t.side >= 0 && t.side < len(cells) {
				side = string(cells[t.side])
			}
			return assign(name, label)
		}
		label := strconv.AppendInt([]byte("row "), int64(rows), 10)
		for k := 0; k < len(cells) && err == nil; k++ {
			if len(cells[k]) > 0 {
				err = assign(cells[k], label)
			}
		}
		return err
	})
	if err != nil || strangers == 0 {
		return err
	}
	what := text.Count(strangers, "row names a node that is", "rows name nodes that are")
	if t.across {
		what = text.Count(strangers, "node is", "nodes are")
	}
	p.Notice("%s not in the network, such as %s", what, text.Quote(stranger))
	if strangers == 1 && (rows == len(c.of) || t.across) {
		return c.checkBase(t.nodes, stranger)
	}
	return nil
}

// checkBase refuses labels that count the nodes from 0 where the network counts
// from 1, or the reverse. All but one would go to the wrong node.
func (c *classes) checkBase(nodes *directory, stranger string) error {
	ends := [2]string{"0", strconv.Itoa(len(c.of))}
	for base, name := range ends {
		if i, ok := nodes.find([]byte(ends[1-base])); stranger == name && ok && c.of[i] < 0 {
			return text.Errorf(text.ErrAmbiguous, "the nodes are numbered from %d here and from %d in the network; "+
				"renumber them, or give only the labels, in order", base, 1-base)
		}
	}
	return nil
}

// finish numbers the classes by first node. Among labels that are otherwise
// numbers, a mark such as NA is no label; nor ever is a spreadsheet's error.
func (c *classes) finish(p *reader) (*Labels, error) {
	numeric := slices.ContainsFunc(c.names, text.IsNumber) &&
		!slices.ContainsFunc(c.names, func(s string) bool { return !text.IsNumber(s) && !text.IsMissing(s) })
	l, class, none := &Labels{Of: c.of}, slices.Repeat([]int{-1}, len(c.names)), 0
	for i, code := range c.of {
		if code < 0 || numeric && text.IsMissing(c.names[code]) || text.IsSheetError(c.names[code]) {
			l.Of[i] = -1
			none++
			continue
		}
		if class[code] < 0 {
			class[code], l.Names = len(l.Names), append(l.Names, c.names[code])
		}
		l.Of[i] = class[code]
	}
	if len(l.Names) == 0 {
		return nil, text.Malformed("no node of the network has a label")
	}
	if none > 0 {
		p.Notice("%s no label", text.Count(none, "node has", "nodes have"))
	}
	if len(l.Names) == len(l.Of) && len(l.Of) > 2 {
		p.Notice("every node has a label of its own; check that these are labels and not names")
	}
	if err := p.NoteAlike(p.memory, l.Names, "labels", "classes"); err != nil {
		return nil, err
	}
	l.Notices, l.Doubts = p.Notices, p.Doubts
	return l, nil
}
