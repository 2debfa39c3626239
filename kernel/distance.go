package kernel

import (
	"fmt"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

// SqDists sets dst[i, j] = ‖xᵢ − yⱼ‖², for the rows xᵢ of x and yⱼ of y. Each is
// accurate to its own size, so points far from the origin lose no digits.
// An empty dst is resized. It is local to a rank, and ignores cfg.Ranks.
//
// It panics if the shapes do not match, if dst shares entries with x or y, or
// if cfg is invalid. If the result does not fit in memory, it panics with a
// [MemoryError], which the caller can recover.
func SqDists(dst, x, y *mat.Dense, cfg Config) {
	cfg.Ranks = Ranks{}
	e, err := space.New(cfg)
	if err != nil {
		panic(fmt.Errorf("kernel: %w", err))
	}
	defer e.Rest()
	a, b := x.RawMatrix(), y.RawMatrix()
	var result float64
	if n := float64(a.Rows) * float64(b.Rows); dst.IsEmpty() && float64(cap(dst.RawMatrix().Data)) < n {
		result = 8 * n
	}
	scratch := float64(min(e.Size(), 1+a.Rows/32+b.Rows/32)) * footprint.Vectors(a.Cols+32, 2*expandCols)
	account, err := memory.Of(cfg.Budget).Hold("the distances", result, scratch)
	if err != nil {
		panic(fmt.Errorf("kernel: %w", err))
	}
	defer account.Close()
	if result > 0 {
		*dst = *mat.NewDense(a.Rows, b.Rows, hugepage.Dirty[float64](a.Rows*b.Rows))
	} else if dst.IsEmpty() {
		dst.ReuseAs(a.Rows, b.Rows)
	}
	out := dst.RawMatrix()
	if a.Cols != b.Cols || out.Rows != a.Rows || out.Cols != b.Rows {
		panic(mat.ErrShape)
	}
	if shareEntries(out, a) || shareEntries(out, b) {
		panic("kernel: dst overlaps x or y")
	}
	if p := newExpansion(e, out, a, b); p != nil {
		p.run()
	} else {
		subtractAndSquare(e, out, a, b)
	}
}

// subtractAndSquare is SqDists by its definition.
func subtractAndSquare(e *space.Space, out, a, b blas64.General) {
	// The primitives run along the points of a panel. With y as the points
	// they write rows of dst directly, but a short y does not fill their
	// registers, so then x is the points and the result is turned.
	turned := b.Rows < 32
	if !turned {
		a, b = b, a
	}
	const batch = 256 // centres in one task
	d, size := a.Cols, space.GroupSize(a.Cols)
	groups, batches := (a.Rows+size-1)/size, (b.Rows+batch-1)/batch
	centers := contiguous(b)
	scratch := make([][]float64, e.Size())
	e.Tasks(groups*batches, a.Rows*b.Rows*(d+4)/4, func(task, worker int) {
		lo, first := task%groups*size, task/groups*batch
		n, k := min(size, a.Rows-lo), min(batch, b.Rows-first)
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, size*(d+32))
		}
		points := backend.Panel{Data: scratch[worker], Len: (n + 31) &^ 31, Count: d, Stride: size}
		e.Columns(points, a, lo, lo+n)
		if !turned && n == points.Len {
			e.SqDists(backend.Panel{Data: out.Data[first*out.Stride+lo:], Len: n, Count: k, Stride: out.Stride}, points, centers[first*d:])
			return
		}
		for c := first; c < first+k; c += 32 {
			dists := backend.Panel{Data: scratch[worker][size*d:], Len: points.Len, Count: min(32, first+k-c), Stride: size}
			e.SqDists(dists, points, centers[c*d:])
			if turned {
				scatter(out.Data[lo*out.Stride+c:], 1, out.Stride, dists.Rows(0, n))
			} else {
				scatter(out.Data[c*out.Stride+lo:], out.Stride, 1, dists.Rows(0, n))
			}
		}
	})
}

// scatter sets dst[i·vecStep + p·entryStep] to entry p of vector i of src.
func scatter(dst []float64, vecStep, entryStep int, src backend.Panel) {
	for i := range src.Count {
		at := i * vecStep
		for _, v := range src.Vec(i) {
			dst[at] = v
			at += entryStep
		}
	}
}

// contiguous returns the rows of m with no gaps between them.
func contiguous(m blas64.General) []float64 {
	if m.Stride == m.Cols {
		return m.Data
	}
	var view mat.Dense
	view.SetRawMatrix(m)
	return mat.DenseCopyOf(&view).RawMatrix().Data
}

// shareEntries reports whether a row of a overlaps a row of b. Side-by-side
// views of one matrix do not.
func shareEntries(a, b blas64.General) bool {
	if !overlap(a.Data, b.Data) {
		return false
	}
	for i, j := 0, 0; i < a.Rows && j < b.Rows; {
		ra, rb := a.Data[i*a.Stride:][:a.Cols], b.Data[j*b.Stride:][:b.Cols]
		switch {
		case overlap(ra, rb):
			return true
		case address(&ra[0]) < address(&rb[0]):
			i++
		default:
			j++
		}
	}
	return false
}

func overlap(a, b []float64) bool {
	return len(a) > 0 && len(b) > 0 && address(&a[0]) <= address(&b[len(b)-1]) && address(&b[0]) <= address(&a[len(a)-1])
}

func address(x *float64) uintptr { return uintptr(unsafe.Pointer(x)) }
