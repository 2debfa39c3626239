package labels

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// partitionSpan is how much text may come before the labels of a Pajek partition.
const partitionSpan = 16 << 10

var (
	remarkWords = []string{"note", "notes", "remark", "remarks", "comment", "comments"}

	// pajekPartition matches what comes before the labels in a .clu file.
	pajekPartition = regexp.MustCompile(`(?i)^(\s*(%|\*partition).*\n)*\s*\*vertices.*\n`)
)

// A labelTable says where the rows of a file of labels hold what.
type labelTable struct {
	text.Dialect
	start       int
	nodes       *directory
	node, label int  // columns; node is -1 in a bare list of labels
	side        int  // the column that says on which side of a two-mode network a node is, or -1
	width       int  // cells in a row
	phrase      bool // the label is all the words after the node
	across      bool // the cells of a row are all nodes of one class or, in a bare list, all labels
}

// layOutLabels works out the layout of a file of labels from its first rows.
func (p *reader) layOutLabels(f Nodes, column string) (*labelTable, error) {
	if m := pajekPartition.Find(p.in.Head[:min(len(p.in.Head), partitionSpan)]); m != nil {
		return &labelTable{Dialect: text.Dialect{Sep: text.Blanks}, start: len(m), node: -1}, nil
	}
	n, names := f.Count, f.Names
	directories := []*directory{newDirectory(n, names, f.Sides)}
	if f.IDs != nil {
		directories = append(directories, newDirectory(n, adjacency.Names{Text: f.IDs}, nil))
	}
	s := table.Sniff(p.in.Head, p.in.Whole, p.sep, func(s *table.Sample) int {
		_, _, matches := findNodes(s.Rows, nil, directories)
		return matches
	})
	if len(s.Rows) == 0 {
		return nil, p.in.NoRows()
	}
	t := &labelTable{Dialect: s.Dialect, start: s.Start, node: -1, side: -1}
	var matches int
	t.nodes, t.node, matches = findNodes(s.Rows, nil, directories)
	if column == "" && listsClasses(s.Rows, t.nodes) {
		p.Notice("each row is taken as the nodes of one class")
		t.across = true
		return t, nil
	}
	t.width, _ = s.Rows.Width()
	t.across = s.Whole && len(s.Rows) == 1 && t.width == n && n > 2
	if t.width == 1 || t.across || matches == 0 && len(s.Rows) >= min(n, 1000) && len(table.Distinct(s.Rows.Column(0))) < len(s.Rows)/2 {
		if f.Unordered {
			return nil, text.Errorf(text.ErrAmbiguous, "no column names the nodes, and those of an edge list have no order; add a column of names")
		}
		t.node = -1
		return t, nil
	}
	if matches == 0 {
		return nil, text.Malformed("no column names nodes of the network, such as %s; the first row is %s",
			text.Quote(names.At(0)), text.QuoteAll(s.Rows[0].Cells))
	}

	header, body := p.labelHeader(t, s.Rows)
	if header == nil && len(s.Comments) > 0 && len(s.Comments[len(s.Comments)-1].Cells) == t.width && t.width > 2 {
		header = s.Comments[len(s.Comments)-1].Cells
	}
	t.nodes, t.node, _ = findNodes(body, header, directories)
	if f.Sides != nil {
		t.side = table.FindWord(header, []string{"side"})
	}
	return t, t.chooseLabel(header, body, column)
}

// listsClasses reports whether each row lists the nodes of a class, as in SNAP's
// files of communities. A table of numbers differs in that its rows have one
// length and its labels repeat.
func listsClasses(rows table.Rows, nodes *directory) bool {
	var all []string
	longest := 0
	for _, row := range rows {
		if len(table.Distinct(row.Cells)) < row.Filled() {
			return false
		}
		all, longest = append(all, row.Cells...), max(longest, row.Filled())
	}
	all = slices.DeleteFunc(all, func(s string) bool { return s == "" })
	different := table.Distinct(all)
	_, even := rows.Width()
	return len(rows) > 1 && longest > 2 && 10*nodes.matches(different) >= 9*len(different) &&
		(len(different) == len(all) || longest > 8 && 2*even <= len(rows))
}

// findNodes returns the column that names most nodes, by their names or else by
// the ids in the file. Row numbers count only if nothing else names as many.
func findNodes(rows table.Rows, header []string, directories []*directory) (nodes *directory, column, matches int) {
	width, _ := rows.Width()
	nodes, best := directories[0], 0
	for _, d := range directories {
		for c := range min(width, table.MaxColumns) {
			n := d.matches(rows.Column(c))
			score := 2 * n
			switch {
			case c >= len(header) || n == 0:
			case c == 0 && width > 2 && table.IsIndexName(header[0]):
				score = n
			case slices.Contains(table.NodeWords, text.Word(header[c])):
				score = 3*n + 1
			}
			if score > best {
				nodes, column, matches, best = d, c, n, score
			}
		}
	}
	return nodes, column, matches
}

// labelHeader splits off the rows above the first that names a node, as far as
// they are titles and a header and not nodes that the network lacks.
func (p *reader) labelHeader(t *labelTable, rows table.Rows) (header []string, body table.Rows) {
	top := 0
	for k, row := range rows[:min(len(rows)-1, table.MaxTitles)] {
		_, isNode := t.nodes.find([]byte(row.Cell(t.node)))
		if isNode && (k > 0 || row.Cell(0) != "") || text.IsNumber(row.Cell(t.node)) && row.Cell(0) != "" {
			break
		}
		// The label of a node that is left out is likely to be that of others.
		last := len(row.Cells) - 1
		if len(row.Cells) != t.width || row.Cell(0) == "" || !text.IsNumber(row.Cell(last)) && !table.Recurs(rows[k:], 0, last) {
			top = k + 1
		}
	}
	if top == 0 && t.hasDefaultHeader(rows) {
		p.Notice("line %d is taken as the default column names of pandas", rows[0].Line)
		top = 1
	}
	if top == 0 {
		return nil, rows
	}
	t.start, body = rows[top-1].End, rows[top:]
	k := slices.IndexFunc(rows[:top], func(r table.Row) bool {
		return table.FindWord(r.Cells, slices.Concat(table.NodeWords, table.LabelWords)) >= 0
	})
	if k < 0 {
		k = top - 1
	}
	table.NoteTitles(rows, k, &p.Notes)
	header = rows[k].Cells
	t.width, _ = body.Width()
	different := func(c int) bool { return len(table.Distinct(body.Column(c))) == len(body) }
	if len(header) == t.width-1 && different(0) && (rows[k].Quoted&1 != 0 || t.Sep != text.Blanks || table.IsCounter(body.Column(0)) && different(1)) {
		header = append([]string{""}, header...) // over the names of the rows
	}
	return header, body
}

// hasDefaultHeader reports whether the first row is 0, 1 and so on, and cannot be
// the label of a node. A node 0 that the network lacks may be that of a file that
// numbers the nodes from 0, unless there is a row to spare.
func (t *labelTable) hasDefaultHeader(rows table.Rows) bool {
	if len(rows) < 3 || !table.IsDefaultHeader(rows[0]) {
		return false
	}
	names := rows.Column(t.node)
	_, isNode := t.nodes.find([]byte(names[0]))
	return len(rows[0].Cells) < t.width || slices.Contains(names[1:], names[0]) ||
		!isNode && (len(rows) > t.nodes.n || !table.AllWhole(names))
}

// chooseLabel finds the column of labels.
func (t *labelTable) chooseLabel(header []string, body table.Rows, key string) error {
	if key != "" {
		var ok bool
		if t.label, ok = table.FindColumn(header, key); !ok || t.label >= t.width {
			return table.NoColumn(key, header, t.width)
		}
		return nil
	}
	_, even := body.Width()
	if t.Sep == text.Blanks && t.node == 0 && len(header) <= 2 && (even < len(body) || len(header) == 2 && t.width > 2) &&
		!table.MostlyNumbers(body.Column(1)) {
		t.label, t.phrase = 1, true
		return nil
	}
	var filled, classes []int
	for c := range min(t.width, table.MaxColumns) {
		n := len(table.Distinct(body.Column(c)))
		if c == t.side {
			continue
		}
		if c != t.node && n > 0 {
			filled = append(filled, c)
		}
		if remark := c < len(header) && slices.Contains(remarkWords, text.Word(header[c])); c != t.node && n > 0 && n < len(body) && !remark {
			classes = append(classes, c)
		}
	}
	if len(classes) == 0 {
		classes = filled
	}
	for _, w := range table.LabelWords {
		if c, ok := table.FindColumn(header, w); ok && slices.Contains(classes, c) {
			classes = []int{c}
		}
	}
	switch len(classes) {
	case 0:
		return text.Malformed("no column of labels")
	case 1:
		t.label = classes[0]
		return nil
	}
	columns := text.Count(t.width, "column", "columns")
	if header != nil {
		columns = "columns " + text.QuoteAll(header)
	}
	return text.Errorf(text.ErrAmbiguous, "several of the %s could hold the labels; pass --truth-column", columns)
}

// pick returns the node and the label in a row.
func (t *labelTable) pick(cells [][]byte) (node, label []byte, err error) {
	n := len(cells)
	for n > t.width && len(cells[n-1]) == 0 {
		n--
	}
	switch {
	case t.phrase && n > 1:
		return cells[0], bytes.Join(cells[1:], []byte{' '}), nil
	case n <= max(t.node, t.label), n > t.width, n < t.width && t.Sep == text.Blanks:
		return nil, nil, text.Malformed("%s where other rows have %d; put names that hold the separator in quotes",
			text.Count(n, "field", "fields"), t.width)
	}
	return cells[t.node], cells[t.label], nil
}
