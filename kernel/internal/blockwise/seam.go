package blockwise

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// A seam has at most mostSeam rows, of which one rank has at most mostOwn. They fill a dense
// block. Beyond a few, it is at most a sixteenth of all rows.
const fewSeam, mostSeam, mostOwn = 256, 8192, 1024

// A seam is the rows that have an entry in a column of a lower rank. Without them, no entry
// joins the inner rows of two ranks.
type seam struct {
	ranks        comm.Group
	first        int     // the number of this rank's row 0 among those of all
	rows         []int32 // of all ranks, by those numbers
	total        int     // of them; 0 if there is no seam
	own, others  []int32 // this rank's rows that are in the seam, and that are not
	start        int     // the place of own[0] among the rows
	inner, schur solver

	touched []int32           // the places of the rows that border on this rank's inner ones
	links   []supernodal.Link // from the inner rows to those

	y backend.Panel // on the inner rows and their border
	u []float64     // on the seam
}

// findSeam returns that of m − σB, which is empty if it would be too long.
func findSeam(g comm.Group, m *supernodal.Pencil, sigma float64) *seam {
	offset := g.Offsets(m.Len())
	s := &seam{ranks: g, first: offset[g.Rank()]}
	for i := range int32(m.Len()) {
		if row := m.Row(i); len(row) > 0 && row[0] < 0 {
			s.own, s.rows = append(s.own, i), append(s.rows, int32(s.first)+i)
		}
	}
	starts := g.Offsets(len(s.own))
	if s.start, s.total = starts[g.Rank()], starts[g.Size()]; !g.All(len(s.own) <= mostOwn) || s.total > max(fewSeam, min(mostSeam, offset[g.Size()]/16)) {
		return new(seam)
	}
	s.rows = comm.Gather(g, s.rows)
	for i := range m.Len() {
		if !s.isInner(i) {
			continue
		}
		for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
			if j, ok := s.place(m.Col[q]); ok {
				s.links, s.touched = append(s.links, supernodal.Link{I: int32(len(s.others)), J: j, Value: m.Entry(q, sigma)}), append(s.touched, j)
			}
		}
		s.others = append(s.others, int32(i))
	}
	slices.Sort(s.touched)
	s.touched = slices.Compact(s.touched)
	for k, l := range s.links {
		j, _ := slices.BinarySearch(s.touched, l.J)
		s.links[k].J = int32(j)
	}
	return s
}

func (s *seam) isInner(row int) bool {
	_, found := slices.BinarySearch(s.own, int32(row))
	return !found
}

// place returns that of a column in the seam, if it is there.
func (s *seam) place(column int32) (int32, bool) {
	j, found := slices.BinarySearch(s.rows, int32(s.first)+column)
	return int32(j), found
}

// arrays returns the memory of complement and solve. Rank 0 gets about two blocks from each other.
func (s *seam) arrays() []float64 {
	own, all := float64(len(s.touched)), 0.0
	if s.ranks.Rank() == 0 {
		all = float64(s.total) * min(float64(s.total), 4*mostOwn)
	}
	return []float64{16 * own * own, 16 * all, 12 * all, footprint.Vectors(len(s.others)+2*s.total, backend.MaxWidth)}
}

// complement returns the Schur complement of the inner rows on rank 0, and nil elsewhere.
func (s *seam) complement(m *supernodal.Pencil, sigma float64) *supernodal.Pencil {
	s.y, s.u = space.NewPanel(len(s.others)+len(s.touched), backend.MaxWidth), make([]float64, backend.MaxWidth*s.total)
	var lower []supernodal.Link
	if len(s.touched) > 0 {
		taken := s.inner.Condensed()
		lower = make([]supernodal.Link, 0, len(taken))
		for r, i := range s.touched {
			for _, j := range s.touched[:r+1] {
				lower = append(lower, supernodal.Link{I: i, J: j, Value: -taken[len(lower)]})
			}
		}
	}
	for k, i := range s.own {
		centre, _ := m.Disc(i, sigma)
		lower = append(lower, supernodal.Link{I: int32(s.start + k), J: int32(s.start + k), Value: centre})
		for q := m.Ptr[i]; q < m.Ptr[i+1] && m.Col[q] < i; q++ {
			if j, ok := s.place(m.Col[q]); ok {
				lower = append(lower, supernodal.Link{I: int32(s.start + k), J: j, Value: m.Entry(q, sigma)})
			}
		}
	}
	if lower = comm.Collect(s.ranks, lower); s.ranks.Rank() > 0 {
		return nil
	}
	schur := new(supernodal.Pencil)
	schur.Ptr, schur.Col, schur.A = entries.Collect(s.total, func(visit func(i, j int, v float64)) {
		for _, t := range lower {
			if visit(int(t.I), int(t.J), t.Value); t.I != t.J {
				visit(int(t.J), int(t.I), t.Value)
			}
		}
	})
	return schur
}

// solve is block elimination: forward through the inner rows, the seam, and back.
func (s *seam) solve(dst, r backend.Panel) error {
	y, u := s.y.Vecs(0, r.Count), backend.Panel{Data: s.u[:r.Count*s.total], Len: s.total, Count: r.Count, Stride: s.total}
	clear(u.Data)
	for v := range r.Count {
		pick(y.Vec(v), r.Vec(v), s.others)
		clear(y.Vec(v)[len(s.others):])
		pick(u.Vec(v)[s.start:], r.Vec(v), s.own)
	}
	across := func(border []backend.Row) {
		for v := range r.Count {
			for k, j := range s.touched {
				u.Vec(v)[j] += border[k][v]
			}
		}
		s.ranks.Sum(u.Data) //nolint:forbidigo // Each rank has one term, which is no sum over rows.
		_ = s.schur.solve(u, u)
		comm.Broadcast(s.ranks, u.Data, 0)
		for v := range r.Count {
			for k, j := range s.touched {
				border[k][v] = u.Vec(v)[j]
			}
		}
	}
	if s.inner.Solver == nil {
		across(nil)
	} else {
		s.inner.SolveBordered(y.Columns(), across)
	}
	for v := range r.Count {
		put(dst.Vec(v), y.Vec(v), s.others)
		put(dst.Vec(v), u.Vec(v)[s.start:], s.own)
	}
	return nil
}

func pick(dst, x []float64, rows []int32) {
	for k, i := range rows {
		dst[k] = x[i]
	}
}

func put(dst, x []float64, rows []int32) {
	for k, i := range rows {
		dst[i] = x[k]
	}
}
