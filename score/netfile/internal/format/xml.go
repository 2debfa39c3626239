package format

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// A document is an XML file being read, within the limits on depth and gaps.
// Entities that a file defines are never expanded.
type document struct {
	*draft.Roster
	source   gapReader
	decoder  *xml.Decoder
	depth    int
	directed bool // unless an edge says otherwise
}

var xmlMark = regexp.MustCompile(`(?i)<(?:\w+:)?(graphml|gexf)[\s>]`)

// hasRoot returns the test for XML whose root element is named like the format.
func hasRoot(format string) func(*Input) (bool, error) {
	return func(p *Input) (bool, error) {
		markup := bytes.HasPrefix(p.Body, []byte("<"))
		if m := xmlMark.FindSubmatch(p.Body); m != nil {
			return markup && strings.EqualFold(string(m[1]), format), nil
		}
		return markup && p.Extension == "."+format, nil
	}
}

// A gapReader fails once it has given maxGap bytes since gap was last cleared.
type gapReader struct {
	r   io.Reader
	gap int
}

func (g *gapReader) Read(p []byte) (int, error) {
	if g.gap > maxGap {
		return 0, errGap()
	}
	n, err := g.r.Read(p)
	g.gap += n
	return n, err
}

// An element is the start of an XML element, with its name in lower case.
type element struct {
	name  string
	attrs []xml.Attr
}

// attr returns the attribute with that name in any case, or "".
func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// readXML calls item for each child of the root element, which must be named
// like the format.
func (d *document) readXML(p *Input, item func(element) error) error {
	d.Roster, d.source.r = draft.NewRoster(p.Draft), p.Text
	d.decoder = xml.NewDecoder(bufio.NewReader(&d.source))
	d.decoder.Entity = xml.HTMLEntity
	d.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	_, err := d.content(func(root element) error {
		if root.name != p.Format {
			return text.Malformed("the root element is %s, want %s", text.Quote(root.name), p.Format)
		}
		return d.children(item)
	})
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		if err = text.Malformed("bad XML: %.200q", syntax.Msg); strings.Contains(syntax.Msg, "EOF") {
			err = text.Malformed("the XML ends before its elements do; the file may be cut short")
		}
	} else if _, ours := errors.AsType[*text.Error](err); err != nil && !ours && p.Text.Err() == nil {
		err = text.Malformed("bad XML: %.200q", err)
	}
	return text.At(d.line(), err)
}

func (d *document) line() int {
	line, _ := d.decoder.InputPos()
	return line
}

// content reads to the end of the current element and returns the text before
// its first child. It calls child at the start of each child, which must read to
// the child's end.
func (d *document) content(child func(element) error) (string, error) {
	if d.depth++; d.depth > maxDepth {
		return "", errDepth()
	}
	var own []byte
	for parent := false; ; {
		token, err := d.decoder.Token()
		if errors.Is(err, io.EOF) {
			return "", nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			parent, err = true, child(element{strings.ToLower(t.Name.Local), t.Attr})
		case xml.CharData:
			if !parent {
				own = append(own, t...)
			}
		case xml.EndElement:
			d.depth--
			return string(text.Trim(own)), nil
		}
		if err != nil {
			return "", err
		}
	}
}

func (d *document) children(child func(element) error) error {
	_, err := d.content(child)
	return err
}

func (d *document) skip(element) error { return d.children(d.skip) }

// text returns the text of the current element.
func (d *document) text() (string, error) { return d.content(d.skip) }

// keys are the declared attributes, by id, and the weight of an edge that has none.
type keys struct {
	names  map[string]string
	weight draft.EdgeWeight
}

// name returns the name of the attribute with that id.
func (k *keys) name(id string) string {
	if name := k.names[id]; name != "" {
		return name
	}
	return id
}

// readKey reads the declaration of an attribute, with its default value.
func (d *document) readKey(k *keys, id, name string, forNodes, forEdges bool) error {
	if k.names == nil {
		k.names = map[string]string{}
	}
	k.names[id] = name
	return d.children(func(e element) error {
		value, err := d.text()
		if err != nil || e.name != "default" {
			return err
		}
		if forEdges {
			d.Offer(&k.weight, k.name(id), value, false)
		}
		if forNodes {
			a, err := d.Attribute(k.name(id))
			if err != nil {
				return err
			}
			a.Fallback = value
		}
		return nil
	})
}

// startNode declares the node of an element.
func (d *document) startNode(e element) (int32, error) {
	d.source.gap = 0
	return d.Node(e.attr("id"))
}

// startEdge returns the weight that an edge has before its children are read.
func (d *document) startEdge(e element, k *keys) draft.EdgeWeight {
	weight := k.weight
	if value := e.attr("weight"); value != "" {
		d.Offer(&weight, "weight", value, false)
	}
	return weight
}

// endEdge adds the edge of an element that has been read.
func (d *document) endEdge(e element, weight draft.EdgeWeight) error {
	d.source.gap = 0
	arc := d.directed
	if own := strings.ToLower(cmp.Or(e.attr("directed"), e.attr("type"))); own != "" {
		arc = own == "true" || own == "directed"
	}
	return d.Edge(e.attr("source"), e.attr("target"), weight, arc, d.line())
}
