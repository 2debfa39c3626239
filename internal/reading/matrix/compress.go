package matrix

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// Compress returns the entries in compressed rows, with repeats added. If there are imaginary parts,
// each column has one for them after it. Each thread takes a run of the rows, and so reads all the entries.
func (p *Source) Compress(mirror float64) (rowPtr []int, col []int32, val []float64, err error) {
	const what, mostRuns = "the entries of the matrix", 8
	if err := p.Memory.Account.Take(what, 8*float64(p.Rows), 8*float64(p.Rows)); err != nil {
		return nil, nil, nil, err
	}
	runs := min(parallel.Threads(p.Threads), mostRuns, 1+p.Entries/entries.BlockEdges)
	each := func(f func(lo, hi int)) {
		parallel.For(runs, runs, func(run, _ int) {
			f(int(int64(p.Rows)*int64(run)/int64(runs)), int(int64(p.Rows)*int64(run+1)/int64(runs)))
		})
	}
	rowPtr = make([]int, p.Rows+1)
	each(func(lo, hi int) { p.visit(lo, hi, mirror, func(i, _ int32, _ float64) { rowPtr[i+1]++ }) })
	for i := range p.Rows {
		rowPtr[i+1] += rowPtr[i]
	}
	size := rowPtr[p.Rows]
	if err := p.Memory.Account.Take(what, 4*float64(size), 8*float64(size)); err != nil {
		return nil, nil, nil, err
	}
	next := slices.Clone(rowPtr)
	col, val = hugepage.Dirty[int32](size), hugepage.Dirty[float64](size)
	each(func(lo, hi int) {
		p.visit(lo, hi, mirror, func(i, j int32, v float64) {
			col[next[i]], val[next[i]] = j, v
			next[i]++
		})
		if lo < hi && p.Memory.Err() == nil && !entries.Sort(rowPtr[lo:hi+1], col, val) {
			next[lo] = -1
		}
	})
	if err = p.Memory.Err(); err == nil && slices.Contains(next, -1) {
		col, val = entries.Merge(rowPtr, col, val)
	}
	return rowPtr, col, val, err
}

// visit calls f with the entries of rows lo to hi−1. An image comes next to its entry, so that repeats
// of the two are added in the same order.
func (p *Source) visit(lo, hi int, mirror float64, f func(i, j int32, v float64)) {
	var width int32 = 1
	if p.hasImaginary {
		width = 2
	}
	for k := 0; k < len(p.Blocks) && p.Memory.Err() == nil; k++ {
		b := p.Blocks[k]
		for e, i := range b.From {
			j, image, part := b.To[e], mirror, int32(0)
			if j < 0 {
				if j, part = ^j, 1; p.Conjugate {
					image = -mirror
				}
			}
			if uint(int(i)-lo) < uint(hi-lo) {
				f(i, width*j+part, b.Weight[e])
			}
			if mirror != 0 && i != j && uint(int(j)-lo) < uint(hi-lo) {
				f(j, width*i+part, image*b.Weight[e])
			}
		}
	}
}

// Parts parts the real and the imaginary values of Compress's result, in place. If there are none of
// the second, it changes nothing.
func (p *Source) Parts(rowPtr []int, col []int32, val []float64) (_ []int32, re, im []float64, err error) {
	if !p.hasImaginary {
		return col, val, nil, nil
	} else if err := p.Memory.Account.Take("the entries of the matrix", 8*float64(len(val))); err != nil {
		return nil, nil, nil, err
	}
	im = make([]float64, 0, len(val))
	for i, q := 1, 0; i < len(rowPtr); i++ {
		for ; q < rowPtr[i]; q++ {
			j, v, n := col[q], val[q], len(im)
			if n == rowPtr[i-1] || col[n-1] != j/2 {
				col[n], val[n], im, n = j/2, 0, append(im, 0), n+1
			}
			[2][]float64{val, im}[j%2][n-1] = v
		}
		rowPtr[i] = len(im)
	}
	if col, val = col[:len(im)], val[:len(im)]; !slices.ContainsFunc(im, func(v float64) bool { return v != 0 }) {
		im = nil
	}
	return col, val, im, nil
}

// find returns the first entry for which f is true.
func (p *Source) find(f func(i, j int32) bool) (i, j int32, found bool) {
	for _, b := range p.Blocks {
		for e, i := range b.From {
			if j := max(b.To[e], ^b.To[e]); f(i, j) {
				return i, j, true
			}
		}
	}
	return 0, 0, false
}

// SettleMirror refuses a mirrored matrix that lists an entry on both sides. With triangle, it mirrors
// a square one whose entries are all on one side.
func (p *Source) SettleMirror(triangle bool) error {
	if p.Mirror == 0 && !triangle {
		return nil
	}
	_, _, lower := p.find(func(i, j int32) bool { return i > j })
	_, _, upper := p.find(func(i, j int32) bool { return i < j })
	if p.Mirror == 0 && p.Rows == p.Cols && lower != upper {
		p.Mirror, p.Conjugate = 1, true
	}
	if p.Mirror == 0 || !lower || !upper {
		return nil
	}
	images := map[[2]int32]bool{}
	p.find(func(i, j int32) bool {
		if i < j {
			images[[2]int32{j, i}] = true
		}
		return i < j && p.Memory.Charge(48) != nil
	})
	if i, j, found := p.find(func(i, j int32) bool { return images[[2]int32{i, j}] }); found {
		return text.Errorf(text.ErrAmbiguous, "the banner says that one triangle is listed, but (%d, %d) and (%d, %d) both are; "+
			"change the banner to general if the file lists the whole matrix", i+1, j+1, j+1, i+1)
	}
	return p.Memory.Err()
}
