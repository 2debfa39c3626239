package netfile

import (
	"bytes"
	"context"
	"encoding/gob"
	"io/fs"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/netfile/internal/format"
	"github.com/scorekernel/scorekernel/score/network"
)

// agree gives every rank the error of the lowest rank that has one, under the
// name of the file.
func agree(group comm.Group, name string, err error) error {
	return group.Agree(text.In(name, err),
		memory.ErrShort, ErrMalformed, ErrAmbiguous, ErrUnsupported, ErrLimit, network.ErrWeight, fs.ErrNotExist, fs.ErrPermission)
}

// scatter has rank 0 read a file, and all ranks build its network.
func scatter(ctx context.Context, name string, o Options, read func(*format.Input) error) (*File, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	in, group := o.input(ctx), comm.Of(o.Ranks)
	defer in.Memory.Account.Close()
	var err error
	var message bytes.Buffer
	shared := struct {
		*draft.Summary
		*text.Notes
	}{&in.Summary, &in.Notes}
	if group.Rank() == 0 {
		if err = read(in); err == nil && group.Size() > 1 {
			err = gob.NewEncoder(&message).Encode(shared)
		}
	}
	if err = agree(group, name, err); err != nil {
		return nil, err
	}
	if all := comm.Gather(group, message.Bytes()); group.Rank() > 0 {
		err = gob.NewDecoder(bytes.NewReader(all)).Decode(&shared)
	}
	if err = agree(group, name, err); err != nil {
		return nil, err
	}
	return build(ctx, name, in.Draft)
}

// build makes the network from every rank's edges.
func build(ctx context.Context, name string, d *draft.Draft) (*File, error) {
	net, err := d.Build(ctx)
	if err = agree(d.Group, name, d.Memory.Explain(err)); err != nil {
		return nil, err
	}
	return &File{
		Network: net, Format: Format(d.Format), Directed: d.HasArcs, Columns: d.Columns, Notices: d.Notices, Doubts: d.Doubts,
		name: name, ids: d.IDs, attributes: d.Attributes,
	}, nil
}
