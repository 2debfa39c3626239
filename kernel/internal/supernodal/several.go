package supernodal

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// substituteBlock is substitute for several columns. They fill a backend.Row, with zeros
// for the rest. Between the two sweeps it calls divide.
func (s *Solver) substituteBlock(dst, b backend.Strided, divide func()) {
	n := len(s.perm)
	if s.rows == nil {
		s.rows = hugepage.Make[backend.Row](n + len(s.copies))
	}
	x := s.rows
	s.e.Rows(n, 8*b.Cols, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			row, weight := &x[s.place[i]], s.weight(int32(i))
			*row = backend.Row{}
			for k := range row[:b.Cols] {
				row[k] = weight * b.Data[i*b.Down+k*b.Across]
			}
		}
	})
	clear(x[n:])
	s.overTasks(func(nodes []int32, _ int) { s.forwardBlock(nodes, false) })
	for c, i := range s.copies {
		for k, part := range x[n+c] {
			x[i][k] += part
		}
	}
	s.forwardBlock(s.top, true)
	divide()
	s.backwardBlock(s.top, true)
	for c, i := range s.copies {
		x[n+c] = x[i]
	}
	s.overTasks(func(nodes []int32, _ int) { s.backwardBlock(nodes, false) })
	s.e.Rows(n, 8*b.Cols, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			weight := s.weight(int32(i))
			for k, entry := range x[s.place[i]][:b.Cols] {
				dst.Data[i*dst.Down+k*dst.Across] = weight * entry
			}
		}
	})
}

func (s *Solver) forwardBlock(nodes []int32, threaded bool) {
	var b block
	for _, node := range nodes {
		s.load(&b, node)
		for lo := 0; lo < b.pivots; lo += strip {
			index := b.index[lo:]
			l := b.panel(lo, len(b.index), lo, stripEnd(lo, b.pivots))
			below := l.Len - l.Count
			if !threaded || below <= band {
				s.e.Forward(s.rows, index, l, 0)
				continue
			}
			s.e.Forward(s.rows, index, l.Rows(0, l.Count), 0)
			bands := bandsOf(below)
			s.e.Run(bands, func(i, _ int) {
				s.e.Forward(s.rows, index, l.Rows(0, l.Count+(i+1)*below/bands), l.Count+i*below/bands)
			})
		}
	}
}

// divideBlock solves with D.
func (s *Solver) divideBlock() {
	for i, inverse := range s.inverse {
		for k := 0; inverse != 1 && k < backend.MaxWidth; k++ {
			s.rows[i][k] *= inverse
		}
	}
	for _, p := range s.pairs {
		x, y := &s.rows[p.i], &s.rows[p.j]
		for k := range x {
			x[k], y[k] = p.apply(x[k], y[k])
		}
	}
}

func (s *Solver) backwardBlock(nodes []int32, threaded bool) {
	var b block
	for _, node := range slices.Backward(nodes) {
		s.load(&b, node)
		for lo := (b.pivots - 1) &^ (strip - 1); lo >= 0; lo -= strip {
			index := b.index[lo:]
			l := b.panel(lo, len(b.index), lo, stripEnd(lo, b.pivots))
			if !threaded || l.Len-l.Count <= band {
				s.e.Backward(s.rows, index, l, 0)
				continue
			}
			s.e.Run((l.Count+group-1)/group, func(i, _ int) {
				first := i * group
				s.e.Backward(s.rows, index[first:], l.Vecs(first, min(first+group, l.Count)).Rows(first, l.Len), l.Count-first)
			})
			s.e.Backward(s.rows, index, l.Rows(0, l.Count), 0)
		}
	}
}
