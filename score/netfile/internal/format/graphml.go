package format

import (
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A graphML is a GraphML file being read. Nested graphs are flattened.
type graphML struct {
	document
	keys keys
}

// serialID matches the ids that writers make up, such as 17, n17 and n2::n5.
var serialID = regexp.MustCompile(`^(n?\d+(\.0)?(::)?)+$`)

func readGraphML(p *Input) error {
	g := &graphML{}
	if err := g.readXML(p, g.topItem); err != nil {
		return err
	}
	if !g.AllIDs(serialID.MatchString) {
		return g.Finish(false) // the ids are the names, as networkx writes them
	}
	return g.Finish(false, "name", "label")
}

func (g *graphML) topItem(e element) error {
	switch e.name {
	case "key":
		domain := strings.ToLower(e.attr("for"))
		all := domain == "" || domain == "all"
		return g.readKey(&g.keys, e.attr("id"), e.attr("attr.name"), all || domain == "node", all || domain == "edge")
	case "graph":
		if err := g.StartGraph(); err != nil {
			return err
		}
		g.directed = strings.EqualFold(e.attr("edgedefault"), "directed")
		return g.children(g.graphItem)
	}
	return g.skip(e)
}

func (g *graphML) graphItem(e element) error {
	switch e.name {
	case "node":
		return g.readNode(e)
	case "edge":
		return g.readEdge(e)
	case "hyperedge":
		return text.Errorf(text.ErrUnsupported, "a hyperedge; only edges with two ends are read")
	}
	return g.skip(e)
}

func (g *graphML) readNode(e element) error {
	node, err := g.startNode(e)
	if err != nil {
		return err
	}
	var drawing func(element) error // yEd keeps the label inside the node's drawing
	drawing = func(e element) error {
		value, err := g.content(drawing)
		if err == nil && e.name == "nodelabel" && value != "" {
			return g.Set(node, "label", value)
		}
		return err
	}
	return g.children(func(e element) error {
		if e.name == "graph" {
			return g.children(g.graphItem)
		}
		value, err := g.content(drawing)
		if err == nil && e.name == "data" && value != "" {
			return g.Set(node, g.keys.name(e.attr("key")), value)
		}
		return err
	})
}

func (g *graphML) readEdge(e element) error {
	weight := g.startEdge(e, &g.keys)
	err := g.children(func(e element) error {
		if e.name == "graph" {
			return g.children(g.graphItem)
		}
		value, err := g.text()
		if e.name == "data" {
			g.Offer(&weight, g.keys.name(e.attr("key")), value, false)
		}
		return err
	})
	if err != nil {
		return err
	}
	return g.endEdge(e, weight)
}
