// Package format reads the formats of networks and matrices. Each has an entry in
// the table here, and a file with its test and its reader.
package format

import (
	"cmp"

	"github.com/scorekernel/scorekernel/score/netfile/internal/container"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/netfile/internal/table"
	"github.com/scorekernel/scorekernel/score/netfile/internal/text"
)

// An entry describes a format.
type entry struct {
	name   string
	binary bool // it is read from the Input's File, and not its Text
	matrix bool // it can hold any matrix
	is     func(*Input) (bool, error)
	read   func(*Input) error
}

// EdgeList is the name of the format that takes any table that no other claims.
const EdgeList = "edges"

const adjacencyTable = "adjacency"

// formats lists the formats in the order in which a file is tested for them.
func formats() []entry {
	return []entry{
		{"npz", true, true, isNPZ, readNPZ},
		{"npy", true, true, isNPY, readNPY},
		{"mat", true, true, isMAT, readMAT},
		{"graphml", false, false, hasRoot("graphml"), readGraphML},
		{"gexf", false, false, hasRoot("gexf"), readGEXF},
		{"mtx", false, true, isMatrixMarket, readMatrixMarket},
		{"gml", false, false, isGML, readGML},
		{"pajek", false, false, isPajek, readPajek},
		{"", false, true, refuseForeign, nil},
		{"sif", false, false, isSIF, readSIF},
		{"lists", false, false, isLists, readLists},
		{"edge-index", false, false, isEdgeIndex, readEdgeIndex},
		{adjacencyTable, false, true, isAdjacency, readAdjacency},
		{"metis", false, false, isMETIS, readMETIS},
		{EdgeList, false, false, func(*Input) (bool, error) { return true, nil }, readEdgeList},
	}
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

// markSpan is how much of the text after the leading comments may come before
// the words that mark a format.
const markSpan = 16 << 10

// An Input is a file that is being read into a draft, whose Format may be set.
type Input struct {
	*draft.Draft
	Table    table.Options
	Encoding string
	Dense    bool     // A table holds the rows of a matrix.
	RowNames []string // of a matrix
	File     *container.File
	Text     *text.Reader // nil until the file is known to be text

	asked       string // the format that the user gave, which says what a binary array holds
	extension   string
	start, body []byte // of the text, with and without its leading comments
	sample      *table.Sample
	sampled     float64 // bytes that were charged for it
}

// OpenText starts to read s as the text of the file.
func (p *Input) OpenText(s *text.Stream) (err error) {
	if p.Text, err = text.NewReader(s, p.Encoding); err != nil {
		return err
	}
	head := p.Text.Head
	body := text.Body(head)
	p.start, p.body = head[:min(len(head), markSpan)], text.Trim(body[:min(len(body), markSpan)])
	p.extension, p.sample = container.Extension(p.File.Name), nil
	return nil
}

// Sample returns the first rows of the text as a table.
func (p *Input) Sample() *table.Sample {
	if p.sample == nil {
		const cellBytes = 28 // for each byte of the text, while its columns are judged
		head := p.Text.Head
		if p.sampled = cellBytes * float64(min(len(head), 1<<20)); p.Memory.Charge(p.sampled) != nil {
			head = nil // see text.Allowance
		}
		p.sample = table.Sniff(head, p.Text.Whole, cmp.Or(p.File.Sep, p.Table.Sep), table.Merit)
	}
	return p.sample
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
		case is && p.Matrix && !e.matrix:
			return nil, text.Errorf(text.ErrUnsupported, "this is a network in format %s, not a matrix", e.name)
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
	case p.Nodes == 0 && !p.Matrix:
		return text.Malformed("the file has no nodes")
	case p.Names.Text != nil && p.Text != nil:
		p.Text.NoteRepair(&p.Notes)
	}
	return p.File.Unpicked()
}

// endMatrix follows the entries of a matrix without names, of which the file
// stores so many.
func (p *Input) endMatrix(rows, cols int, stored int64) error {
	if err := draft.CheckUnlisted(max(rows, cols), 2*int(stored), draft.MaxUnlisted); err != nil {
		return err
	}
	if p.TwoMode {
		if err := p.Memory.Charge(10 * (float64(rows) + float64(cols))); err != nil {
			return err
		}
	}
	p.EndMatrix(nil, nil)
	return nil
}

func badEntry(i, j int, cell []byte, why error) error {
	return text.Malformed("the entry %s at (%d, %d) %v", text.Quote(cell), i, j, why)
}
