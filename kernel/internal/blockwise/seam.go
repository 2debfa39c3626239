package blockwise

import (
	"cmp"
	"context"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// A seam has at most mostSeam rows, of which one rank has at most mostOwn. Each takes a solve
// to set up, and they fill a dense block. Beyond a few, it is at most a sixteenth of all rows.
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
	links        []entry // from the inner rows to the seam, by column
	inner, schur solver

	y, z backend.Panel // on the inner rows
	u    []float64     // on the seam
}

type entry struct {
	i, j  int32
	value float64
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
				s.links = append(s.links, entry{int32(len(s.others)), j, m.Entry(q, sigma)})
			}
		}
		s.others = append(s.others, int32(i))
	}
	slices.SortStableFunc(s.links, func(a, b entry) int { return cmp.Compare(a.j, b.j) })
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

// touched returns the links to each row of the seam that has any.
func (s *seam) touched() (columns [][]entry) {
	for rest := s.links; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].j == rest[0].j {
			n++
		}
		columns, rest = append(columns, rest[:n]), rest[n:]
	}
	return columns
}

// arrays returns the memory of complement. Rank 0 gets about two blocks from each other.
func (s *seam) arrays() []float64 {
	own, all := float64(len(s.touched())), 0.0
	if s.ranks.Rank() == 0 {
		all = float64(s.total) * min(float64(s.total), 4*mostOwn)
	}
	return []float64{16 * own * own, 16 * all, 12 * all}
}

// complement returns the Schur complement of the inner rows on rank 0, and nil elsewhere.
func (s *seam) complement(ctx context.Context, m *supernodal.Pencil, sigma float64) *supernodal.Pencil {
	s.y, s.z, s.u = space.NewPanel(len(s.others), backend.MaxWidth), space.NewPanel(len(s.others), backend.MaxWidth), make([]float64, backend.MaxWidth*s.total)
	columns := s.touched()
	terms := make([]entry, 0, len(columns)*len(columns))
	for k, i := range s.own {
		centre, _ := m.Disc(i, sigma)
		terms = append(terms, entry{int32(s.start + k), int32(s.start + k), centre})
		for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
			if j, ok := s.place(m.Col[q]); ok && m.Col[q] != i {
				terms = append(terms, entry{int32(s.start + k), j, m.Entry(q, sigma)})
			}
		}
	}
	for block := range slices.Chunk(columns, backend.MaxWidth) {
		if ctx.Err() != nil {
			break
		}
		y := s.y.Vecs(0, len(block))
		for v, links := range block {
			clear(y.Vec(v))
			for _, l := range links {
				y.Vec(v)[l.i] = l.value
			}
		}
		_ = s.inner.solve(y, y)
		for v, links := range block {
			for _, other := range columns {
				term := entry{i: links[0].j, j: other[0].j}
				for _, l := range other {
					term.value -= l.value * y.Vec(v)[l.i]
				}
				terms = append(terms, term)
			}
		}
	}
	if terms = comm.Collect(s.ranks, terms); s.ranks.Rank() > 0 {
		return nil
	}
	schur := new(supernodal.Pencil)
	schur.Ptr, schur.Col, schur.A = entries.Collect(s.total, func(visit func(i, j int, v float64)) {
		for _, t := range terms {
			visit(int(t.i), int(t.j), t.value)
		}
	})
	return schur
}

// solve is block elimination: the inner rows, the seam, and the inner rows again.
func (s *seam) solve(dst, r backend.Panel) error {
	y, z := s.y.Vecs(0, r.Count), s.z.Vecs(0, r.Count)
	u := backend.Panel{Data: s.u[:r.Count*s.total], Len: s.total, Count: r.Count, Stride: s.total}
	clear(u.Data)
	for v := range r.Count {
		pick(y.Vec(v), r.Vec(v), s.others)
		pick(u.Vec(v)[s.start:], r.Vec(v), s.own)
	}
	_ = s.inner.solve(z, y)
	for v := range r.Count {
		for _, l := range s.links {
			u.Vec(v)[l.j] -= l.value * z.Vec(v)[l.i]
		}
	}
	s.ranks.Sum(u.Data) //nolint:forbidigo // Each rank has one term, which is no sum over rows.
	_ = s.schur.solve(u, u)
	comm.Broadcast(s.ranks, u.Data, 0)
	for v := range r.Count {
		for _, l := range s.links {
			y.Vec(v)[l.i] -= l.value * u.Vec(v)[l.j]
		}
	}
	_ = s.inner.solve(z, y)
	for v := range r.Count {
		put(dst.Vec(v), z.Vec(v), s.others)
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
