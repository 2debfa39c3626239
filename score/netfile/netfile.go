// Package netfile reads networks and node labels from the files
// in common use: tables, graph formats, the binary files of SciPy, NumPy, MATLAB
// and Excel, and archives of them.
//
// The format, compression, encoding, separator, header and columns of a file are
// found from its content. Whatever is assumed or left out on the way is listed in
// [File.Notices], and a file that could mean two things is refused. Messages
// name the flags of the score command that settle such cases; each is a field
// of [Options]. The page docs/formats.md has the rules and the limits.
package netfile

import (
	"context"
	"io"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/reading/container"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/netfile/internal/format"
	"github.com/scorekernel/scorekernel/score/network"
)

// Errors about a file start with its name and, if there is one, the line. They
// wrap one of these, [network.ErrWeight], or the error of the context or reader.
var (
	// ErrMalformed reports a file that is empty, cut short or breaks the rules of its format.
	ErrMalformed = text.ErrMalformed
	// ErrAmbiguous reports a file that can be read in more than one way.
	ErrAmbiguous = text.ErrAmbiguous
	// ErrUnsupported reports a kind of file that this package does not read.
	ErrUnsupported = text.ErrUnsupported
	// ErrLimit reports a line, a depth or a declared size beyond the limits. The
	// error for a lack of memory wraps it too, beside a kernel.MemoryError.
	ErrLimit = text.ErrLimit
	// ErrOption reports an option that is wrong whatever the file holds.
	ErrOption = text.ErrOption
)

// A File is a network and what was learnt in reading it.
//
// Nodes keep the order in which the file declares them. In an edge list, names
// that are whole numbers come first, ascending, and the rest follow in the order
// in which they appear.
type File struct {
	Network *network.Network
	Format  Format
	// Directed reports that the file declares its edges to have a direction. A
	// plain table declares nothing.
	Directed bool
	// Columns are those of an edge list that were taken as the ends, by name or
	// else by number from 1. They are empty for other formats.
	Columns [2]string
	// Notices tell the user what was assumed or ignored, a sentence each. Text
	// from the file is quoted in them with control characters escaped.
	Notices []string
	// Doubts are those of the Notices that mean the file may have been misread,
	// such as a guessed encoding. Show them even if you hide the rest.
	Doubts []string

	name       string
	ids        []string // what the file's edges call the nodes, if not by name
	attributes draft.Attributes
}

// Read reads a network from r. The name is for messages, and its extension is a
// hint at the format. With several ranks only rank 0 reads, and the others may
// pass a nil r.
func Read(ctx context.Context, r io.Reader, name string, o Options) (*File, error) {
	return scatter(ctx, name, o, func(in *format.Input) error { return read(container.Origin{Reader: r, Name: name}, in, o.Progress) })
}

// Open reads a network from the file at path. With several ranks, each reads
// its own part of an uncompressed edge list whose names are whole numbers, and
// none holds the whole network. Rank 0 reads any other file.
//
// If no file has the path, a colon in it may set off the member of an archive, the
// sheet of a workbook or the variable of a MATLAB file, as in data.zip:edges.csv.
func Open(ctx context.Context, path string, o Options) (*File, error) {
	if comm.Of(o.Ranks).Size() > 1 && o.check() == nil {
		if f, done, err := openParts(ctx, path, o); done {
			return f, err
		}
	}
	return scatter(ctx, path, o, func(in *format.Input) error {
		return container.WithFile(path, func(from container.Origin) error { return read(from, in, o.Progress) })
	})
}

// read fills in from a file.
func read(from container.Origin, in *format.Input, progress func(int64)) (err error) {
	if in.File, err = from.Open(in.Memory, progress, &in.Notes); err == nil {
		err = in.Read()
	}
	return in.Memory.Explain(err)
}
