package text

import (
	"errors"
	"io"
	"os"

	"github.com/scorekernel/scorekernel/internal/parallel"
)

// ReadAhead has so many threads fetch the rest of a plain file, if they would otherwise
// wait for one. The system copies a file about eight times as fast as a thread parses it.
func (r *Reader) ReadAhead(threads int) {
	const least, blocks = 8, 16
	file, ok := r.src.r.(*os.File)
	if ok && threads >= least && r.Plain() && r.src.file != nil && r.src.file.Size() > 4*blocks*chunkSize && r.src.Account.Spare(blocks*chunkSize) {
		r.src.r = &ahead{file: file, threads: threads, room: make([]byte, blocks*chunkSize)}
	}
}

// An ahead reads several blocks of a file side by side.
type ahead struct {
	file       *os.File
	threads    int
	room, left []byte
	err        error // what follows left
}

func (a *ahead) Read(p []byte) (int, error) {
	if len(a.left) == 0 && a.err == nil {
		a.err = a.refill()
	}
	n := copy(p, a.left)
	if a.left = a.left[n:]; len(a.left) > 0 {
		return n, nil
	}
	return n, a.err
}

func (a *ahead) refill() error {
	at, err := a.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	sizes, errs := make([]int, len(a.room)/chunkSize), make([]error, len(a.room)/chunkSize)
	parallel.For(a.threads, len(sizes), func(i, _ int) {
		sizes[i], errs[i] = a.file.ReadAt(a.room[i*chunkSize:][:chunkSize], at+int64(i*chunkSize))
	})
	for i := 0; i < len(sizes) && err == nil; i++ {
		a.left, err = a.room[:i*chunkSize+sizes[i]], errs[i]
	}
	if _, failed := a.file.Seek(int64(len(a.left)), io.SeekCurrent); failed != nil && (err == nil || errors.Is(err, io.EOF)) {
		return failed
	}
	return err
}
