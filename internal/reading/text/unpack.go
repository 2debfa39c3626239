package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	maxLayers = 4         // of compression
	maxWindow = 256 << 20 // twice that of zstd --long
)

// unpack takes every layer of compression off the stream.
func (s *Stream) unpack() error {
	for range maxLayers + 1 {
		head, err := s.in.Peek(peekSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		u := unpacker{src: s.src}
		switch {
		case bytes.HasPrefix(head, []byte("\x1f\x8b")):
			g := &gzipMembers{in: s.in}
			u.method, u.r, err = "gzip", g, g.next()
		case isZstd(head):
			var frame zstd.Header
			if frame.Decode(head) == nil {
				if err := s.src.Charge(float64(min(max(frame.WindowSize, min(frame.FrameContentSize, 8<<20)), maxWindow))); err != nil {
					return err
				}
			}
			u.method = "zstd" // one decoder starts no goroutine, and so needs no Close
			u.r, err = zstd.NewReader(s.in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		case isBzip2(head):
			u.method, u.r, err = "bzip2", bzip2.NewReader(s.in), nil
		default:
			return nil
		}
		if err != nil {
			return s.Explain(u.method, err)
		}
		s.in, s.packed = bufio.NewReaderSize(u, 16*peekSize), true
	}
	return Errorf(ErrLimit, "compressed more times than the limit of %d", maxLayers)
}

// gzipMembers reads the members of a gzip file one after another, and passes
// over the zeros with which tapes and some downloads pad it.
type gzipMembers struct {
	in     *bufio.Reader
	member gzip.Reader
}

func (g *gzipMembers) next() error {
	for {
		b, err := g.in.Peek(1)
		if err != nil {
			return err
		}
		if b[0] != 0 {
			break
		}
		_, _ = g.in.Discard(1) // it is buffered
	}
	err := g.member.Reset(g.in)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	g.member.Multistream(false)
	return err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	n, err := g.member.Read(p)
	if errors.Is(err, io.EOF) {
		err = g.next()
	}
	return n, err
}

// An unpacker reports a decompressor's failures as faults of the file.
type unpacker struct {
	r      io.Reader
	method string
	src    *source
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	return n, u.explain(err)
}

func (u unpacker) explain(err error) error {
	_, explained := errors.AsType[*Error](err)
	switch {
	case err == nil || errors.Is(err, io.EOF) || explained:
		return err
	case u.src.err != nil:
		return u.src.err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return Malformed("the %s data is cut short; fetch or compress the file again", u.method)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return Errorf(ErrLimit, "the zstd window is over the limit of %d MiB; decompress the file first", maxWindow>>20)
	}
	return Malformed("the %s data is damaged: %v", u.method, err)
}

// isZstd recognises a frame, or the skippable one that pzstd puts first.
func isZstd(head []byte) bool {
	return len(head) >= 4 &&
		(string(head[:4]) == "\x28\xb5\x2f\xfd" || head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18")
}

// isBzip2 recognises the start of a stream, even if it is empty or cut short.
func isBzip2(head []byte) bool {
	const block, end = "1AY&SY", "\x17\x72\x45\x38\x50\x90"
	if len(head) < 5 || string(head[:3]) != "BZh" {
		return false
	}
	n := min(len(head)-4, len(block))
	return string(head[4:4+n]) == block[:n] || string(head[4:4+n]) == end
}
