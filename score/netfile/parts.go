package netfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/reading/container"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/edges"
	"github.com/scorekernel/scorekernel/score/netfile/internal/format"
)

// openParts has each rank read its own part of an edge list. If the file does
// not allow that, no rank is done.
func openParts(ctx context.Context, path string, o Options) (f *File, done bool, err error) {
	in, group := o.input(ctx), comm.Of(o.Ranks)
	defer in.Memory.Account.Close()
	var l *table.Layout
	var file *os.File
	size := int64(-1)
	// Opening a pipe could block, and reading it would take bytes from rank 0.
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if file, err = os.Open(path); err == nil {
			defer file.Close() //nolint:errcheck // nothing was written
			if l = layOutParts(in, container.Origin{Reader: io.NewSectionReader(file, 0, info.Size()), Name: path}); l != nil {
				size = info.Size()
			}
		}
	}
	if sizes := comm.Each(group, size); slices.Min(sizes) < 0 || slices.Min(sizes) != slices.Max(sizes) {
		return nil, false, nil
	}
	if err = agree(group, path, checkSame(ctx, group, file, size, in.Text.Head)); err != nil {
		return nil, true, err
	}

	e := edges.NewReader(l, in.Memory)
	e.NumbersOnly = true
	err = in.Memory.Explain(readPart(e, in, file, size, o.Progress))
	type outcome struct {
		lines           int
		failed, unsplit bool
	}
	above := 0
	for r, other := range comm.Each(group, outcome{e.Lines(), err != nil, errors.Is(err, edges.ErrText)}) {
		if other.unsplit {
			return nil, false, nil
		}
		if r == group.Rank() {
			err = text.At(above, err)
		}
		if other.failed { // its fault is the first in the file, whatever the later parts hold
			break
		}
		above += other.lines
	}
	if err = agree(group, path, err); err != nil {
		return nil, true, err
	}
	if err = e.Finish(in.Draft, group); err != nil {
		return nil, true, text.In(path, in.Memory.Explain(err))
	}
	f, err = build(ctx, path, in.Draft)
	return f, true, err
}

// layOutParts returns the layout of an edge list that can be read in parts, or
// nil. Any error is left for rank 0 to meet again.
func layOutParts(in *format.Input, from container.Origin) (l *table.Layout) {
	var err error
	if in.File, err = from.Open(in.Memory, nil, &in.Notes); err != nil || in.Table.Missing != nil {
		return nil
	}
	if _, err := in.Detect(); err == nil && in.Format == format.EdgeList && in.Text.Plain() {
		l, _ = in.LayOut()
	}
	return l
}

// checkSame returns an error unless all ranks have opened the same bytes. A file
// that they share has one inode and one time of change, and then its head is
// compared. Copies are read in full for their checksums.
func checkSame(ctx context.Context, group comm.Group, file *os.File, size int64, head []byte) error {
	info, err := file.Stat()
	var stamp [3]uint64
	if err == nil {
		stamp = [3]uint64{inode(info), uint64(info.ModTime().UnixNano()), uint64(crc32.ChecksumIEEE(head))}
	}
	if len(slices.Compact(comm.Each(group, stamp))) == 1 && stamp[0] != 0 {
		return nil
	}
	const step = 16 << 20 // bytes between looks at ctx
	sum := crc32.NewIEEE()
	for at := int64(0); at < size && err == nil; at += step {
		_, err = io.Copy(sum, io.NewSectionReader(file, at, step))
		err = cmp.Or(err, ctx.Err())
	}
	if err = group.Agree(err); err != nil {
		return err
	}
	sums := comm.Each(group, sum.Sum32())
	if r := slices.IndexFunc(sums, func(s uint32) bool { return s != sums[0] }); r >= 0 {
		return text.Errorf(ErrAmbiguous, "ranks 0 and %d see different files at this path; give every rank the same file", r)
	}
	return nil
}

// readPart reads the lines that start in this rank's share of the bytes. Rank 0
// has the head, of which the titles and header may be a part.
func readPart(e *edges.Reader, in *format.Input, file *os.File, size int64, progress func(int64)) error {
	group := in.Group
	var bounds [2]int64
	least := min(int64(max(e.Start, in.Sample().Rows[0].End)+len("\ufeff")), size)
	for k := range bounds {
		r := int64(group.Rank() + k)
		if r == 0 {
			continue
		}
		var err error
		if bounds[k], err = nextLine(file, least+(size-least)*r/int64(group.Size()), size); err != nil {
			return err
		}
	}
	part := io.NewSectionReader(file, bounds[0], bounds[1]-bounds[0])
	if group.Rank() > 0 {
		return e.Read(text.NewPart(in.Memory, part, progress), in.Threads)
	}
	if s, err := text.NewStream(in.Memory, part, progress); err != nil || in.OpenText(s) != nil || len(in.Text.Head) < e.Start {
		return edges.ErrText
	}
	in.Text.Skip(e.Start)
	return e.Read(in.Text, in.Threads)
}

// nextLine returns the offset after the first line end at or after at.
func nextLine(file io.ReaderAt, at, size int64) (int64, error) {
	in := bufio.NewReader(io.NewSectionReader(file, at, size-at))
	for last := byte(0); ; at++ {
		b, err := in.ReadByte()
		if err == io.EOF {
			return size, nil
		}
		if err != nil || last == '\n' || last == '\r' && b != '\n' {
			return at, err
		}
		last = b
	}
}
