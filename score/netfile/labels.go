package netfile

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/container"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/netfile/internal/labels"
)

// Labels sorts the nodes of a network into classes.
type Labels struct {
	// Of has the class of each node, from 0 in order of first node, or -1.
	Of []int
	// Names has the label of each class as it was written.
	Names []string
	// Notices tell the user what was assumed or ignored, as in [File].
	Notices []string
	// Doubts are those of the Notices that mean the labels may have been misread.
	Doubts []string
}

// LabelOptions overrule what is found from a file of labels.
type LabelOptions struct {
	// Column holds the labels, by name or by number from 1 (--truth-column).
	Column string
	// Encoding and Budget are as in [Options].
	Encoding string
	Budget   kernel.Budget
}

// Attributes returns the names of the node attributes of a GML, GraphML or GEXF
// file. With several ranks only rank 0 has them.
func (f *File) Attributes() []string {
	var names []string
	for _, a := range f.attributes {
		names = append(names, a.Name)
	}
	return names
}

// Attribute returns the labels that a node attribute gives. The name may be in
// any letter case.
func (f *File) Attribute(name string) (*Labels, error) {
	a := f.attributes.Find(name)
	if a == nil {
		return nil, text.In(f.name, text.Malformed("no node attribute %s; the file has %s",
			text.Quote(name), cmp.Or(text.QuoteAll(f.Attributes()), "none")))
	}
	allowance := text.NewAllowance(context.Background(), nil)
	l, err := labels.Of(allowance, a.Column(f.Network.Nodes()))
	return (*Labels)(l), text.In(f.name, allowance.Explain(err))
}

// ReadLabels reads labels for the network's nodes from r: a table with a column
// of nodes and one of labels, a row of nodes for each class, or just a label for
// each node in order. It takes the same compressions, archives, workbooks,
// encodings, separators and headers as [Read].
// The name is for messages. The call is not collective.
func (f *File) ReadLabels(ctx context.Context, r io.Reader, name string, o LabelOptions) (*Labels, error) {
	l, err := f.readLabels(ctx, container.Origin{Reader: r, Name: name}, o)
	return l, text.In(name, err)
}

// OpenLabels is [File.ReadLabels] for the file at path.
func (f *File) OpenLabels(ctx context.Context, path string, o LabelOptions) (l *Labels, err error) {
	err = container.WithFile(path, func(from container.Origin) error {
		l, err = f.readLabels(ctx, from, o)
		return err
	})
	return l, text.In(path, err)
}

func (f *File) readLabels(ctx context.Context, from container.Origin, o LabelOptions) (_ *Labels, err error) {
	in := Options{Encoding: o.Encoding, Budget: o.Budget}.input(ctx)
	defer in.Memory.Account.Close()
	defer func() { err = in.Memory.Explain(err) }()
	if in.File, err = from.Open(in.Memory, nil, &in.Notes); err != nil {
		return nil, err
	}
	if err := cmp.Or(in.File.Unpicked(), in.OpenText(in.File.Stream)); err != nil {
		return nil, err
	}
	names := adjacency.Of(f.Network).Names()
	nodes := labels.Nodes{Count: f.Network.Nodes(), Names: names, IDs: f.ids, Sides: f.Network.Sides()}
	nodes.Unordered = names.Text != nil && slices.Contains([]Format{EdgeList, EdgeIndex, Lists, SIF}, f.Format)
	l, err := labels.Read(in.Memory, in.Text, in.File.Sep, o.Column, nodes, in.Notes)
	return (*Labels)(l), err
}
