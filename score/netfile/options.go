package netfile

import (
	"context"
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/netfile/internal/format"
)

// A Format is a way to write a network. The zero value means to detect it.
type Format string

// The formats that can be read. An archive or an Excel workbook has the format
// of the file or sheet that is read from it.
const (
	EdgeList     Format = "edges"     // a delimited table with an edge in each row
	Adjacency    Format = "adjacency" // a square delimited table, perhaps with names
	MatrixMarket Format = "mtx"
	GML          Format = "gml"
	GraphML      Format = "graphml"
	GEXF         Format = "gexf"
	Pajek        Format = "pajek"
	METIS        Format = "metis"
	Lists        Format = "lists"      // a node and its neighbours in each row
	SIF          Format = "sif"        // the same with the kind of link between them
	EdgeIndex    Format = "edge-index" // a row of sources above a row of targets
	NPZ          Format = "npz"        // a sparse matrix from SciPy
	NPY          Format = "npy"        // an array from NumPy
	MAT          Format = "mat"        // a level 5 file from MATLAB
)

// Formats returns every format.
func Formats() []Format {
	var all []Format
	for _, name := range format.Names() {
		all = append(all, Format(name))
	}
	return all
}

// A Header says whether a table has a row of column names. The zero value means
// to detect it.
type Header string

// The answers that overrule detection.
const (
	HeaderYes Header = "yes"
	HeaderNo  Header = "no"
)

// Options overrule what is found from the file. The zero value suits most files.
type Options struct {
	// Format is the format of the file (--format).
	Format Format
	// Weighted asks for the weights of the edges (--weighted).
	Weighted bool
	// WeightKey is the column, by name or by number from 1, or the edge
	// attribute that holds the weights (--weight-column). It implies Weighted.
	WeightKey string
	// Header says whether a table has a row of column names (--header).
	Header Header
	// Columns are the columns of an edge list that hold the two ends, by name or
	// by number from 1 (--columns). Rows may then differ in length.
	Columns [2]string
	// Delimiter separates the cells of a table (--delimiter): one ASCII
	// punctuation mark, "tab", or "space" for any run of spaces and tabs.
	Delimiter string
	// Decimal is the decimal mark of the weights (--decimal): "point" or "comma".
	// The other one then separates thousands.
	Decimal string
	// Missing lists the names that stand for no node (--missing). If it is nil,
	// marks such as NA are judged by the names around them.
	Missing []string
	// Encoding names the encoding of a file with no byte-order mark
	// (--encoding), such as "windows-1251" or "gbk".
	Encoding string

	// Directed keeps the direction of the edges as well, for
	// [network.Network.Arcs]. An edge that the file declares undirected goes
	// both ways.
	Directed bool
	// TwoMode says that the two ends of an edge, or the rows and columns of a
	// matrix, are different kinds of node (--two-mode). A name may then stand
	// for a node on each side; see [network.Network.Sides].
	TwoMode bool

	// Threads limits the threads that read the file and later work on the
	// network's structure; 0 means GOMAXPROCS.
	Threads int
	// Ranks splits the network across the ranks of a job, which must all make
	// the same call. All get the same notices, names and errors.
	Ranks kernel.Ranks
	// Budget bounds the memory of the call, the network included.
	Budget kernel.Budget
	// Progress, if not nil, is told how many bytes of the file, before any
	// decompression, this rank has read. Calls do not overlap.
	Progress func(bytes int64)
}

func (o Options) check() error {
	switch {
	case o.Format != "" && !slices.Contains(Formats(), o.Format):
		return text.Errorf(ErrOption, "unknown format %q; want one of %v", o.Format, Formats())
	case o.Columns != [2]string{} && (o.Columns[0] == o.Columns[1] || slices.Contains(o.Columns[:], "")):
		return text.Errorf(ErrOption, "columns are %q; want two different ones", o.Columns)
	}
	return new(table.Options).Parse(string(o.Header), o.Delimiter, o.Decimal, o.Encoding)
}

// input returns a file to be read with these options, which check has passed. The caller closes its account.
func (o Options) input(ctx context.Context) *format.Input {
	in := &format.Input{Draft: &draft.Draft{Options: draft.Options{WeightKey: o.WeightKey, Directed: o.Directed, TwoMode: o.TwoMode, Group: comm.Of(o.Ranks)}}}
	in.Format, in.Weighted, in.Threads, in.Encoding = string(o.Format), o.Weighted || o.WeightKey != "", o.Threads, o.Encoding
	in.Network, in.Base, in.Memory = in, 1, text.NewAllowance(ctx, memory.Of(o.Budget))
	in.Table = table.Options{Columns: o.Columns, Weighted: in.Weighted, WeightKey: o.WeightKey, Missing: o.Missing, TwoMode: o.TwoMode}
	_ = in.Table.Parse(string(o.Header), o.Delimiter, o.Decimal, o.Encoding)
	return in
}
