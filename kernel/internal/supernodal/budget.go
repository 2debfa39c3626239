package supernodal

import (
	"fmt"

	"github.com/scorekernel/scorekernel/internal/memory"
)

// A Budget is the memory for a factor. Each stage holds its share only while it runs,
// so the caller must then account for what it keeps.
type Budget struct {
	Account *memory.Account
	// Most is the caller's bound on the plan and the factor, or 0 for what is free.
	Most float64
	// Aside must stay free for other work.
	Aside float64
	// Released, if not nil, is called once Complete has no more use for the caller's ordering.
	Released func()
}

// room returns the most that a factor may take, of which some bytes are held already.
// It is negative if even what must stay free does not fit.
func (b Budget) room(held float64) float64 {
	if free := b.Account.Free() - b.Aside + held; b.Most == 0 || b.Most > free && b.Account.Check("", b.Most-held) != nil {
		return free
	}
	return b.Most
}

// refuse returns the error for a factor that needs more bytes than there is room for.
func (b Budget) refuse(bytes, room, held float64) error {
	if b.Most > 0 && room == b.Most {
		return tooLarge(memory.Exceeded("it", bytes, room))
	}
	return tooLarge(b.Account.Refuse("it", bytes+b.Aside-held, bytes-room))
}

// hold is that of the account, with an error that wraps ErrTooLarge too.
func (b Budget) hold(arrays ...float64) (*memory.Account, error) {
	stage, err := b.Account.Hold("it", arrays...)
	return stage, tooLarge(err)
}

func tooLarge(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrTooLarge, err)
}

// Bytes returns the memory of p, which may be nil.
func (p *Pencil) Bytes() float64 {
	if p == nil {
		return 0
	}
	return 8*float64(len(p.Ptr)) + 4*float64(cap(p.Col)) + 8*float64(cap(p.A)) + 8*float64(cap(p.B))
}

// Bytes returns the memory of the plan and one factor, if no pivot is put off.
func (p *Plan) Bytes() float64 { return p.Held() + memory.Sum(p.factorArrays(1)) }

// Held returns the memory of the plan alone, which may be nil.
func (p *Plan) Held() float64 {
	if p == nil {
		return 0
	}
	return 4*float64(p.nodes[len(p.nodes)-1].rows) + 12*float64(len(p.perm)) + 29*float64(len(p.nodes))
}

// factorArrays is what making a factor takes, if no pivot is put off.
func (p *Plan) factorArrays(threads int) []float64 {
	const columnBytes, nodeBytes = 56, 19
	scratch := float64(columnBytes+4*threads)*float64(len(p.perm)) + nodeBytes*float64(len(p.nodes))
	scratch += 8 * float64(min(threads, len(p.jobs))) * float64(min(p.tallest, strip)) * float64(p.tallest+min(p.tallest, band+strip))
	return []float64{8 * p.Entries, 4 * float64(p.nodes[len(p.nodes)-1].rows), scratch / 2, scratch / 2}
}

// Held returns the memory of the factor alone, which may be nil, with a Solver.
func (f *Factor) Held() float64 {
	if f == nil {
		return 0
	}
	return f.grown + 8*float64(len(f.data)) + 4*float64(len(f.index)) + 8*float64(2*len(f.inverse)+3*len(f.scale)+len(f.irregular))
}
