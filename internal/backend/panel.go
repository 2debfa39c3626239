package backend

// A Panel is Count vectors of length Len that start Stride ≥ Len apart.
type Panel struct {
	Data               []float64
	Len, Count, Stride int
}

// Stride returns a good stride for vectors of length n: an odd number of cache
// lines, which spreads them over the cache's sets.
func Stride(n int) int { return (n+7)&^7 | 8 }

// Single returns the panel of one vector.
func Single(x []float64) Panel { return Panel{x, len(x), 1, len(x)} }

// Vec returns vector i.
func (p Panel) Vec(i int) []float64 {
	if p.Len == 0 {
		return nil
	}
	return p.Data[i*p.Stride:][:p.Len:p.Len]
}

// Vecs returns vectors lo to hi-1.
func (p Panel) Vecs(lo, hi int) Panel {
	return Panel{p.Data[min(lo*p.Stride, len(p.Data)):], p.Len, hi - lo, p.Stride}
}

// Rows returns entries lo to hi-1 of every vector.
func (p Panel) Rows(lo, hi int) Panel {
	return Panel{p.Data[min(lo, len(p.Data)):], hi - lo, p.Count, p.Stride}
}

// Span returns Data up to the end of the last vector. It panics if Data is too
// short, which makes it the bounds check before a call to assembly or C.
func (p Panel) Span() []float64 {
	if p.Count == 0 || p.Len == 0 {
		return nil
	}
	return p.Data[: (p.Count-1)*p.Stride+p.Len : len(p.Data)]
}

// Columns returns the matrix whose columns are the vectors.
func (p Panel) Columns() Strided {
	return Strided{Data: p.Data, Rows: p.Len, Cols: p.Count, Down: 1, Across: p.Stride}
}
