package text

import (
	"errors"
	"io"
	"os"
	"slices"

	"github.com/scorekernel/scorekernel/internal/parallel"
)

// EachChunk reads the rest of the text in runs of whole lines, each with a C of so many bytes to work
// in. It parses a batch of them side by side while it fetches the next, and then merges them in order.
func EachChunk[C any](r *Reader, threads int, bytes float64, parse func(c *C, lines []byte), merge func(*C) error) error {
	// A batch keeps the threads busy between the pauses for merging. A larger one would only wait for its fetch.
	const perThread, most = 8, 48
	r.readAhead(parallel.Threads(threads))
	size, limit := min(perThread*parallel.Threads(threads), most), 1
	for !r.Whole && size > 2 && r.src.Account.Check("", slices.Repeat([]float64{bytes}, 2*size)...) != nil {
		size /= 2
	}
	fetch := func(batch [][]byte) [][]byte {
		limit = min(2*limit, size) // Nothing overlaps the first batches, so they are short.
		for k := range limit {
			if batch[k] = r.chunk(batch[k]); len(batch[k]) == 0 || len(batch[k]) > MaxLine/16 { // Long lines are held few at a time.
				return batch[:k+min(len(batch[k]), 1)]
			}
		}
		return batch[:limit]
	}
	work := make([]C, size)
	for batch, next := fetch(make([][]byte, size)), make([][]byte, size); len(batch) > 0; batch, next = next, batch[:size] {
		parallel.For(threads, 1+len(batch), func(task, _ int) {
			if task == 0 {
				next = fetch(next)
			} else {
				parse(&work[task-1], batch[task-1])
			}
		})
		for k := range batch {
			if err := merge(&work[k]); err != nil {
				return err
			}
		}
	}
	return nil
}

// readAhead has so many threads fetch the rest of a plain file, if they would otherwise
// wait for one. The system copies a file about eight times as fast as a thread parses it.
func (r *Reader) readAhead(threads int) {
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
