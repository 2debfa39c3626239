package format

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

var (
	pajekMark   = regexp.MustCompile(`(?im)^[ \t]*\*[ \t]*(vertices[ \t]+\S|(arcs|edges|links)(list)?[ \t]*\r?$)`)
	pajekQuotes = strings.NewReplacer(`\"`, `"`, "&#34;", `"`)
)

func isPajek(p *Input) (bool, error) {
	return bytes.IndexByte(p.Body, '*') >= 0 && pajekMark.Match(p.Body), nil
}

// A pajek is a Pajek network or project being read.
type pajek struct {
	*Input
	section   string // the keyword of the last line that began with *
	n         int    // declared vertices, or -1
	highest   int    // the highest vertex mentioned
	firstMode int    // vertices in the first part of a two-mode network
	labels    map[int32]string
	vertices  int // vertex lines
	cell      int // values read in a *Matrix section
	weighed   int
}

func readPajek(p *Input) error {
	p.Names.First = 1
	k := &pajek{Input: p, n: -1, labels: map[int32]string{}}
	if err := p.Text.EachLine(k.readLine); err != nil {
		return err
	}
	if err := k.endMatrix(); err != nil {
		return err
	}
	if k.section == "" {
		return text.Malformed("no *Vertices line, so this is not a Pajek file")
	}
	p.Nodes = max(k.n, k.highest)
	limit := matrix.MaxUnlisted
	if len(k.labels) > 0 {
		limit = matrix.MaxUnlistedNamed
	}
	if err := matrix.CheckUnlisted(p.Nodes, k.vertices+2*p.Entries, limit); err != nil {
		return err
	}
	if k.firstMode > 0 {
		p.DeclareSides(func(node int) bool { return node >= k.firstMode })
	} else {
		p.DeclareSides(nil)
	}
	p.NoteWeights(k.weighed > 0)
	if len(k.labels) > 0 {
		if err := p.Memory.Charge(matrix.NameBytes / 2 * float64(p.Nodes)); err != nil {
			return err
		}
		ids, labels := make([]string, p.Nodes), make([]string, p.Nodes)
		for i := range ids {
			ids[i], labels[i] = strconv.Itoa(i+1), k.labels[int32(i)]
		}
		p.NameNodes(ids, labels)
	}
	return nil
}

func (k *pajek) readLine(line []byte) error {
	if len(line) == 0 || text.IsComment(line) {
		return nil
	}
	if line[0] == '*' {
		return k.readKeyword(line)
	}
	switch k.section {
	case "vertices":
		return k.readVertex(line)
	case "arcs", "edges", "links":
		return k.readEdge(line)
	case "arcslist", "edgeslist":
		return k.readList(line)
	case "matrix":
		return k.readMatrix(line)
	case "":
		if len(k.Notices) == 0 {
			k.Doubt("the text before the first * line is skipped, from %s on line %d", text.Quote(line), k.Text.Line)
		}
	}
	return nil
}

func (k *pajek) readKeyword(line []byte) (err error) {
	if err := k.endMatrix(); err != nil {
		return err
	}
	field, rest := text.Field(line[1:])
	keyword := strings.ToLower(string(field))
	switch keyword {
	case "network":
		if k.n >= 0 {
			return text.Errorf(text.ErrAmbiguous, "a second network starts here; save each in a file of its own")
		}
	case "vertices":
		if k.section == "other" {
			return nil // the length of a partition or vector
		}
		if k.n >= 0 || k.Entries > 0 {
			return text.Malformed("*Vertices must come once, before the edges")
		}
		field, rest = text.Field(rest)
		k.n, err = matrix.Declared(field, "vertices")
		field, _ = text.Field(rest)
		if first, ok := text.Whole(field); ok && first < int64(k.n) {
			k.firstMode = int(first)
		}
	case "matrix":
		if k.cell = 0; k.n <= 0 {
			return text.Malformed("*Matrix needs a *Vertices line before it")
		}
	case "arcs", "edges", "links", "arcslist", "edgeslist":
	case "partition", "vector", "permutation", "cluster", "hierarchy":
		k.Notice("the section *%s is ignored", keyword)
		keyword = "other"
	case "description", "date", "title", "author", "comment":
		k.Notice("the section *%s is ignored", keyword)
		keyword = "remark"
	default: // it may hold edges
		k.Doubt("the unknown section %s is skipped", text.Quote(line))
		keyword = "remark"
	}
	k.section = keyword
	return err
}

// vertex parses the vertex number at the start of line.
func (k *pajek) vertex(line []byte) (v int32, rest []byte, err error) {
	n := k.n
	if n < 0 {
		n = adjacency.MaxNodes
	}
	field, rest := text.Field(line)
	if len(field) == 0 {
		return 0, nil, text.Malformed("one field, want two vertices")
	}
	v, err = matrix.Index(field, n, "vertex")
	k.highest = max(k.highest, int(v)+1)
	return v, rest, err
}

func (k *pajek) readVertex(line []byte) error {
	v, rest, err := k.vertex(line)
	if err != nil {
		return err
	}
	k.vertices++
	label, _ := text.Field(rest)
	if bytes.HasPrefix(label, []byte{'"'}) {
		if label = quotedLabel(text.Trim(rest)); label == nil {
			return text.ErrOpenQuote
		}
	}
	if _, again := k.labels[v]; again {
		return text.Malformed("vertex %d is listed twice", v+1)
	}
	if len(label) > 0 {
		k.labels[v] = pajekQuotes.Replace(string(label))
		return k.Memory.Charge(matrix.NameBytes/2 + float64(len(label)))
	}
	return nil
}

// quotedLabel returns the text from the quotation mark that starts s to the one
// that ends a field, or nil. One after a backslash does so only if an even number
// follow, which then belong to later fields.
func quotedLabel(s []byte) []byte {
	later := bytes.Count(s[1:], []byte{'"'})
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if later--; i+1 == len(s) || (s[i+1] == ' ' || s[i+1] == '\t') && (s[i-1] != '\\' || later%2 == 0 && !bytes.Contains(s[i+1:], []byte(`\"`))) {
			return s[1:i]
		}
	}
	return nil
}

func (k *pajek) link(u, v int32, w float64) {
	if k.section == "links" {
		k.Add(u, v, w) // Infomap leaves their direction to its options
	} else {
		k.Link(u, v, w, strings.HasPrefix(k.section, "arcs"))
	}
}

func (k *pajek) readEdge(line []byte) error {
	if relation, rest := text.Field(line); bytes.HasSuffix(relation, []byte{':'}) {
		line = rest
	}
	u, rest, err := k.vertex(line)
	if err != nil {
		return err
	}
	v, rest, err := k.vertex(rest)
	if err != nil {
		return err
	}
	w := 1.0
	// Drawing options and time intervals may follow the ends with no weight between.
	field, after := text.Field(rest)
	if len(field) > 0 && field[0] != '[' && (len(after) == 0 || !text.HasLetter(string(field[:1]))) {
		if string(field) != "1" || k.Weighted {
			k.weighed++
		}
		if k.Weighted {
			w, err = draft.ParseWeight(text.AnyMark, field, strconv.Itoa(int(u)+1), strconv.Itoa(int(v)+1))
		}
	}
	k.link(u, v, w)
	return err
}

// readList reads a vertex and its neighbours. Pajek ignores their signs.
func (k *pajek) readList(line []byte) error {
	unsigned := func(b []byte) []byte { return bytes.TrimPrefix(text.Trim(b), []byte{'-'}) }
	u, rest, err := k.vertex(unsigned(line))
	for err == nil && len(rest) > 0 {
		var v int32
		if v, rest, err = k.vertex(unsigned(rest)); err == nil {
			k.link(u, v, 1)
		}
	}
	return err
}

// matrixShape returns the shape of a *Matrix section and its first column's vertex.
func (k *pajek) matrixShape() (rows, cols, offset int) {
	if k.firstMode > 0 {
		return k.firstMode, k.n - k.firstMode, k.firstMode
	}
	return k.n, k.n, 0
}

func (k *pajek) readMatrix(line []byte) error {
	rows, cols, offset := k.matrixShape()
	for ; len(line) > 0; k.cell++ {
		if k.cell == rows*cols {
			return text.Malformed("more values than the %d of a %d by %d matrix", k.cell, rows, cols)
		}
		var field []byte
		field, line = text.Field(line)
		u, v := k.cell/cols, offset+k.cell%cols
		value, err := text.AnyMark.Number(field)
		if err != nil {
			return matrix.BadEntry(u+1, v+1, field, err)
		}
		k.Text.CountZero(value, field)
		if value != 0 && (value != 1 || k.Weighted) {
			k.weighed++
		}
		if err := k.Entry(int32(u), int32(v), value); err != nil {
			return err
		}
	}
	return nil
}

func (k *pajek) endMatrix() error {
	if rows, cols, _ := k.matrixShape(); k.section == "matrix" && k.cell < rows*cols {
		return text.Malformed("the matrix ends after %d of its %d values", k.cell, rows*cols)
	}
	return nil
}
