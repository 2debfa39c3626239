package draft

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A Roster gathers the nodes and edges of GML, GraphML and GEXF, where edges
// refer to nodes by id and may come before them.
type Roster struct {
	*Draft
	code     map[string]int32 // in order of first mention
	mentions []mention
	order    []int32 // the codes of the declared nodes
	named    map[string]*Attribute
	weighed  int
	graphs   int
}

type mention struct {
	id   string
	line int
	node int32 // -1 until it is declared
}

// An EdgeWeight is the best candidate so far for the weight of one edge.
type EdgeWeight struct {
	rank  int
	value string
	timed bool
}

// NewRoster returns a Roster that fills d.
func NewRoster(d *Draft) *Roster {
	return &Roster{Draft: d, code: map[string]int32{}, named: map[string]*Attribute{}}
}

// StartGraph refuses a second graph.
func (r *Roster) StartGraph() error {
	if r.graphs++; r.graphs > 1 {
		return text.Errorf(text.ErrAmbiguous, "a second graph starts here; save each in a file of its own")
	}
	return nil
}

func (r *Roster) mention(id string, line int) int32 {
	code, ok := r.code[id]
	if !ok {
		_ = r.Memory.Charge(1.5*matrix.NameBytes + float64(len(id))) // see text.Allowance
		code = int32(len(r.mentions))
		r.code[id], r.mentions = code, append(r.mentions, mention{id, line, -1})
	}
	return code
}

// Node declares the next node and returns its number.
func (r *Roster) Node(id string) (int32, error) {
	if id == "" {
		return 0, text.Malformed("a node has no id")
	}
	code := r.mention(id, 0)
	m := &r.mentions[code]
	if m.node >= 0 {
		return 0, text.Malformed("two nodes have the id %s", text.Quote(id))
	}
	m.node, r.order = int32(len(r.order)), append(r.order, code)
	return m.node, nil
}

// Attribute returns the attribute of that name, which it adds if it is new.
func (r *Roster) Attribute(name string) (*Attribute, error) {
	a := r.named[name]
	if a == nil {
		if len(r.named) == maxAttributes {
			return nil, text.Errorf(text.ErrLimit, "more node attributes than the limit of %d", maxAttributes)
		}
		a = &Attribute{Name: name}
		r.named[name], r.Attributes = a, append(r.Attributes, a)
	}
	return a, nil
}

// Declared returns the number of nodes so far.
func (r *Roster) Declared() int { return len(r.order) }

// Set gives a node a value.
func (r *Roster) Set(node int32, name, value string) error {
	a, err := r.Attribute(name)
	if err == nil {
		a.nodes, a.values = append(a.nodes, node), append(a.values, value)
		err = r.Memory.Charge(matrix.NameBytes/4 + float64(len(value)))
	}
	return err
}

// Offer keeps an attribute of an edge in w if it is the one asked for, or else
// is called weight, or else value. Of the values that it has over time, w keeps
// the largest.
func (r *Roster) Offer(w *EdgeWeight, name, value string, timed bool) {
	rank := 0
	switch {
	case strings.EqualFold(name, cmp.Or(r.WeightKey, "weight")):
		rank = 2
	case strings.EqualFold(name, "value") && r.WeightKey == "":
		rank = 1
	}
	if timed && w.timed && rank == w.rank {
		before, err := text.AnyMark.Number([]byte(w.value))
		if now, bad := text.AnyMark.Number([]byte(value)); err != nil || before < 0 || bad == nil && now >= 0 && now < before {
			return // a bad value is kept, to be reported
		}
	}
	if rank > 0 && rank >= w.rank {
		*w = EdgeWeight{rank, value, timed}
	}
}

// Edge adds an edge, or an arc, between two ids.
func (r *Roster) Edge(source, target string, weight EdgeWeight, arc bool, line int) (err error) {
	if source == "" || target == "" {
		return text.Malformed("an edge lacks its source or its target")
	}
	w := 1.0
	if weight.rank > 0 {
		if r.weighed++; r.Weighted {
			w, err = ParseWeight(text.AnyMark, []byte(weight.value), source, target)
		}
	}
	r.Link(r.mention(source, line), r.mention(target, line), w, arc)
	return err
}

// AllIDs reports whether the id of every node matches.
func (r *Roster) AllIDs(match func(id string) bool) bool {
	return !slices.ContainsFunc(r.mentions, func(m mention) bool { return !match(m.id) })
}

// Finish numbers the nodes as they were declared, and names them by the first
// of the attributes that exists. A file that declares no node has those that its
// edges mention. With unitDefault, the format says that no weight means 1.
func (r *Roster) Finish(unitDefault bool, nameAttributes ...string) error {
	if r.graphs == 0 {
		return text.Malformed("no graph in the file; pass --format if it is not %s", r.Format)
	}
	implied := len(r.order) == 0
	r.Nodes = len(r.mentions)
	ids := make([]string, r.Nodes)
	for code := range r.mentions {
		m := &r.mentions[code]
		if implied {
			m.node = int32(code)
		} else if m.node < 0 {
			return text.At(m.line, text.Malformed("an edge refers to the node %s, which is not declared", text.Quote(m.id)))
		}
		ids[m.node] = m.id
	}
	for _, b := range slices.Concat(r.Blocks, r.back) {
		for e := range b.From {
			b.From[e], b.To[e] = r.mentions[b.From[e]].node, r.mentions[b.To[e]].node
		}
	}
	if r.WeightKey != "" && r.weighed == 0 {
		return text.Malformed("no edge has the attribute %s", text.Quote(r.WeightKey))
	}
	r.NoteWeights(r.weighed > 0)
	if !unitDefault {
		r.NoteUnweighed(r.weighed, r.Entries)
	}
	r.Names.Text = ids
	for _, name := range nameAttributes {
		if a := r.Attributes.Find(name); a != nil {
			r.NameNodes(ids, a.Column(r.Nodes))
			break
		}
	}
	r.DeclareSides(r.attributeSides())
	return nil
}

// NameNodes calls the nodes by their labels, or by their ids where they have
// none. If two would then share a name, it calls all by their ids.
func (d *Draft) NameNodes(ids, labels []string) {
	seen := make(map[string]bool, len(ids))
	for i, id := range ids {
		if labels[i] = cmp.Or(labels[i], id); seen[labels[i]] {
			d.Notice("several nodes have the label %s, so nodes are named by their ids", text.Quote(labels[i]))
			d.Names.Text = ids
			return
		}
		seen[labels[i]] = true
	}
	d.Names.Text, d.IDs = labels, ids
}
