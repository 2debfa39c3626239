package supernodal

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

// OwnRows returns this rank's rows of a, with their columns counted from its first row. Of
// the methods of a Pencil, only Part and those for one row or for joining apply. It is
// collective.
func OwnRows(e *space.Space, a space.Native, account *memory.Account) (_ *Pencil, err error) {
	p := new(Pencil)
	p.Ptr, p.Col, p.A, err = a.Compressed(e.Team, account)
	return p, e.Ranks.Agree(err, memory.ErrShort)
}

// Part returns the entries of A − σB that join the rows to keep, and have a mirror image. If
// B is the identity, it leaves the shift to be taken. The account gets the memory.
func (p *Pencil) Part(keep func(row int) bool, sigma float64, account *memory.Account) (_ *Pencil, shift float64, _ error) {
	if err := account.Take("a block of the matrix", 20*float64(p.Len()), 4*float64(len(p.Col)), 8*float64(len(p.Col))); err != nil {
		return nil, 0, err
	}
	place, count := make([]int32, p.Len()), int32(0)
	for i := range place {
		if place[i] = none; keep(i) {
			place[i], count = count, count+1
		}
	}
	part := &Pencil{A: make([]float64, 0, len(p.Col))}
	part.Ptr, part.Col = make([]int, 1, count+1), make([]int32, 0, len(p.Col))
	for i, at := range place {
		if at == none {
			continue
		}
		for q := p.Ptr[i]; q < p.Ptr[i+1]; q++ {
			if j := p.Col[q]; j >= 0 && int(j) < len(place) && place[j] != none {
				part.Col, part.A = append(part.Col, place[j]), append(part.A, p.Entry(q, sigma))
			}
		}
		part.Ptr = append(part.Ptr, len(part.Col))
	}
	if p.B == nil {
		shift = sigma
	}
	return part, shift, part.symmetrise(math.Inf(1), func(int, int, float64) bool { return false })
}
