package format

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// A gml is a GML file being read: nested lists of keys and values.
type gml struct {
	*draft.Roster
	text     *text.Reader
	in       *bufio.Reader
	line     int
	gap      int // bytes since the last node or edge
	depth    int
	token    []byte
	directed bool
}

// A gmlKind tells tokens apart. A bracket is its own kind.
type gmlKind byte

const (
	gmlEnd gmlKind = iota
	gmlWord
	gmlString
)

// entity matches only references that end in a semicolon: a bare & is common in
// GML, and HTML would read "&copy=" in an address as ©.
var entity = regexp.MustCompile(`&(#[0-9]+|#[xX][0-9a-fA-F]+|[a-zA-Z0-9]+);`)

var (
	gmlMark = regexp.MustCompile(`(?i)^(?:\s*(?:#.*\n|\w+\s+(?:"[^"]*"|[^\s"]+)\s))*\s*graph\s*(?:#.*\s*)*\[`)
	// gmlRest matches what follows a value, up to the start of the next string.
	gmlRest = regexp.MustCompile(`^(?:\s*\]|\s*\w+\s*\[|\s+\w+\s+[-+.\w]+)*\s*\b\w+\s+"[^\s\]]`)
)

func isGML(p *Input) (bool, error) {
	return bytes.IndexByte(p.Body, '[') >= 0 && (p.Extension == ".gml" || gmlMark.Match(p.Body)), nil
}

func readGML(p *Input) error {
	g := &gml{Roster: draft.NewRoster(p.Draft), text: p.Text, in: bufio.NewReaderSize(p.Text, 64<<10), line: 1}
	err := g.list(func(key string, kind gmlKind) error {
		if kind != '[' || !strings.EqualFold(key, "graph") {
			return g.skip(key, kind)
		}
		if err := g.StartGraph(); err != nil {
			return err
		}
		return g.list(g.graphItem)
	})
	if err != nil {
		return text.At(g.line, err)
	}
	if g.directed { // which the file may say after its edges
		g.AllArcs()
	}
	return g.Finish(false, "label", "name")
}

func (g *gml) readByte() (byte, error) {
	if g.gap++; g.gap > maxGap {
		return 0, errGap()
	}
	b, err := g.in.ReadByte()
	if b == '\n' {
		g.line++
	}
	return b, err
}

// until appends the bytes before end to g.token.
func (g *gml) until(end byte) error {
	for {
		b, err := g.readByte()
		if err != nil || b == end {
			return err
		}
		g.token = append(g.token, b)
	}
}

// next reads a token into g.token.
func (g *gml) next() (gmlKind, error) {
	for {
		g.token = g.token[:0]
		b, err := g.readByte()
		switch {
		case errors.Is(err, io.EOF):
			return gmlEnd, nil
		case err != nil:
			return 0, err
		case b <= ' ':
		case b == '#' || b == '`':
			if err := g.until('\n'); err != nil {
				return 0, err
			}
		case b == '[' || b == ']':
			g.token = append(g.token, b)
			return gmlKind(b), nil
		case b == '"':
			return gmlString, g.quoted()
		default:
			return gmlWord, g.word(b)
		}
	}
}

func (g *gml) quoted() error {
	start := g.line
	for {
		err := g.until('"')
		if errors.Is(err, io.EOF) {
			g.line = start
			return text.ErrOpenQuote
		}
		// GML has no escapes, but some writers put \" inside a string.
		last := len(g.token) - 1
		if err != nil || last < 0 || g.token[last] != '\\' || !g.closesLater() {
			return err
		}
		g.token[last] = '"'
	}
}

// closesLater reports whether the string goes on after a backslash and a quotation
// mark. If it ends there, the line goes on with keys, numbers and whole strings.
func (g *gml) closesLater() bool {
	rest, _ := g.in.Peek(1024)
	rest, _, _ = bytes.Cut(rest, []byte{'\n'})
	return bytes.IndexByte(rest, '"') >= 0 && !gmlRest.Match(rest)
}

func (g *gml) word(b byte) (err error) {
	for err == nil {
		g.token = append(g.token, b)
		if next, _ := g.in.Peek(1); len(next) == 0 || next[0] <= ' ' || strings.IndexByte(`[]"`, next[0]) >= 0 {
			return g.text.Err()
		}
		b, err = g.readByte()
	}
	return err
}

// value returns the current token with its character references replaced.
func (g *gml) value() string {
	s := string(g.token)
	if strings.Contains(s, "&") {
		return entity.ReplaceAllStringFunc(s, html.UnescapeString)
	}
	return s
}

// list calls item for each key up to the end of the current list, with the first
// token of its value read.
func (g *gml) list(item func(key string, kind gmlKind) error) error {
	top := g.depth == 0
	if g.depth++; g.depth > maxDepth {
		return errDepth()
	}
	for {
		kind, err := g.next()
		switch {
		case err != nil:
			return err
		case kind == gmlEnd && top, kind == ']' && !top:
			g.depth--
			return nil
		case kind == gmlEnd:
			return text.Malformed("the file ends inside a list; it may be cut short")
		case kind == '[': // with no key: let the limit speak first, if it is a flood
			if err := g.list(g.skip); err != nil {
				return err
			}
			return text.Malformed("a list has no key")
		case kind != gmlWord:
			return text.Malformed("%s where a GML key should be", text.Quote(g.token))
		}
		key := string(g.token)
		if kind, err = g.next(); err != nil {
			return err
		}
		if kind == gmlEnd || kind == ']' {
			return text.Malformed("the key %s has no value", text.Quote(key))
		}
		if err := item(key, kind); err != nil {
			return err
		}
	}
}

func (g *gml) skip(_ string, kind gmlKind) error {
	if kind == '[' {
		return g.list(g.skip)
	}
	return nil
}

func (g *gml) graphItem(key string, kind gmlKind) error {
	switch {
	case kind == '[' && strings.EqualFold(key, "node"):
		return g.readNode()
	case kind == '[' && strings.EqualFold(key, "edge"):
		return g.readEdge()
	case strings.EqualFold(key, "directed"):
		g.directed = string(g.token) == "1"
	}
	return g.skip(key, kind)
}

// fields calls f with each key of a node or edge whose value is not a list.
func (g *gml) fields(f func(key, value string) error) error {
	g.gap = 0
	return g.list(func(key string, kind gmlKind) error {
		if kind == '[' {
			return g.list(g.skip)
		}
		return f(key, g.value())
	})
}

func (g *gml) readNode() error {
	var id string
	err := g.fields(func(key, value string) error {
		if !strings.EqualFold(key, "id") {
			return g.Set(int32(g.Declared()), key, value)
		}
		id = value
		return nil
	})
	if err == nil {
		_, err = g.Node(id)
	}
	return err
}

func (g *gml) readEdge() error {
	var source, target string
	var weight draft.EdgeWeight
	err := g.fields(func(key, value string) error {
		switch {
		case strings.EqualFold(key, "source"):
			source = value
		case strings.EqualFold(key, "target"):
			target = value
		default:
			g.Offer(&weight, key, value, false)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.Edge(source, target, weight, g.directed, g.line)
}
