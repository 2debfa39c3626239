// Package format reads the formats of networks. Each has an entry in
// the table here, and a file with its test and its reader.
package format

import (
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// An entry describes a format.
type entry struct {
	name   string
	binary bool // it is read from the Input's File, and not its Text
	is     func(*Input) (bool, error)
	read   func(*Input) error
}

// EdgeList is the name of the format that takes any table that no other claims.
const EdgeList = "edges"

const adjacencyTable = "adjacency"

// formats lists the formats in the order in which a file is tested for them.
func formats() []entry {
	npz, npy, mat, mtx := matrix.Shared()
	return []entry{
		ofMatrix(npz), ofMatrix(npy), ofMatrix(mat),
		{"graphml", false, hasRoot("graphml"), readGraphML},
		{"gexf", false, hasRoot("gexf"), readGEXF},
		ofMatrix(mtx),
		{"gml", false, isGML, readGML},
		{"pajek", false, isPajek, readPajek},
		{"", false, refuseForeign, nil},
		{"sif", false, isSIF, readSIF},
		{"lists", false, isLists, readLists},
		{"edge-index", false, isEdgeIndex, readEdgeIndex},
		{adjacencyTable, false, isAdjacency, readAdjacency},
		{"metis", false, isMETIS, readMETIS},
		{EdgeList, false, func(*Input) (bool, error) { return true, nil }, readEdgeList},
	}
}

// ofMatrix returns the entry for a format that holds the network's matrix.
func ofMatrix(f matrix.Format) entry {
	return entry{f.Name, f.Binary, func(p *Input) (bool, error) { return f.Is(&p.Source) }, func(p *Input) error {
		err := f.Read(&p.Source)
		if err == nil && !p.listed && (f.Name == "npz" || f.Name == "mtx") {
			err = p.AddRepeats()
		}
		if err != nil || p.listed {
			return err
		}
		return p.EndMatrix(nil, nil)
	}}
}

// Names returns the names of the formats.
func Names() (names []string) {
	for _, e := range formats() {
		if e.name != "" {
			names = append(names, e.name)
		}
	}
	return names
}

// An Input is a file that is being read into a draft, whose Format may be set.
type Input struct {
	*draft.Draft
	asked  string // the format that the user gave, which says what a binary array holds
	listed bool   // That is a list of edges.
}

// namesColumns reports whether the options show that the table is an edge list.
func (p *Input) namesColumns() bool { return p.Table.Columns != [2]string{} || p.WeightKey != "" }

// Detect sets the Format that the content shows, unless it is set, and returns
// its reader.
func (p *Input) Detect() (read func(*Input) error, err error) {
	for _, e := range formats() {
		given := p.Format != "" && e.name == p.Format
		if !e.binary && p.Text == nil {
			if err := p.OpenText(p.File.Stream); err != nil {
				return nil, err
			}
		}
		is := given
		if p.Format == "" || e.binary {
			if is, err = e.is(p); err != nil {
				return nil, err
			}
		}
		switch {
		case given && !is:
			return nil, text.Malformed("this is no .%s file", e.name)
		case is && (given || p.Format == "" || p.Format == EdgeList || p.Format == adjacencyTable):
			p.asked, p.Format = p.Format, e.name
			return e.read, nil
		}
	}
	panic("format: unknown name " + p.Format)
}

// Read fills the draft from the file.
func (p *Input) Read() error {
	read, err := p.Detect()
	if err == nil {
		err = read(p)
	}
	switch {
	case err != nil:
		return err
	case p.Nodes == 0:
		return text.Malformed("the file has no nodes")
	case p.Names.Text != nil && p.Text != nil:
		p.Text.NoteRepair(&p.Notes)
	}
	return p.File.Unpicked()
}
