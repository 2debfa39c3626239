package memory

import (
	"errors"
	"math"
	"testing"
)

const mb = 1 << 20

func refusal(t *testing.T, err error, needed, free int64) {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok || !errors.Is(err, ErrShort) {
		t.Fatalf("want a refusal, got %v", err)
	}
	if n, f := e.Bytes(); n != needed || f != free {
		t.Errorf("%d needed and %d free, want %d and %d", n, f, needed, free)
	}
}

func TestCallsShareABudget(t *testing.T) {
	budget := NewBudget(1000)
	first, err := budget.Hold("a", 300, 100)
	second, _ := budget.Hold("b", 200)
	if err != nil {
		t.Fatal(err)
	}
	// The error speaks of the whole call, and of what the other leaves to it.
	stage, err := second.Hold("c", 500)
	refusal(t, err, 700, 600)
	if stage.Spare(201) || !stage.Spare(200) {
		t.Error("spare memory must fit twice")
	}
	first.Close()
	if err := stage.Take("c", 600); err != nil {
		t.Error(err)
	}
	if second.Close(); budget.Check("d", 1000) != nil {
		t.Error("closing a call does not give back its stages")
	}
}

// machine returns a budget whose system has the given room, which the test may change.
func machine(r *room, collect func()) *Account {
	a := NewOwned(collect)
	a.look = func(bool) room { return *r }
	return a
}

func TestPagesThatArePromisedCountAsUsed(t *testing.T) {
	call := machine(&room{resident: 100 * mb, mapped: math.MaxInt, piece: math.MaxInt}, nil).Open()
	if err := call.Take("a", 60*mb); err != nil {
		t.Fatal(err)
	}
	refusal(t, call.Take("b", 60*mb), 120*mb, 100*mb)
}

func TestAnArrayMustLieInOnePiece(t *testing.T) {
	call := machine(&room{resident: 900 * mb, mapped: 100 * mb, piece: 50 * mb}, nil).Open()
	refusal(t, call.Check("a", 80*mb), 80*mb, 50*mb)
	if err := call.Check("a", 40*mb, 40*mb); err != nil {
		t.Error(err)
	}
}

func TestSwapIsALastResort(t *testing.T) {
	call := machine(&room{resident: 50 * mb, swap: 200 * mb, mapped: math.MaxInt, piece: math.MaxInt}, nil).Open()
	if call.Spare(30*mb) || call.Free() != 50*mb || call.Take("a", 200*mb) != nil {
		t.Error("only what must be had may be swapped")
	}
}

func TestAnOwnerCollectsBeforeItRefuses(t *testing.T) {
	r, collections := room{resident: 10 * mb, mapped: math.MaxInt, piece: math.MaxInt}, 0
	call := machine(&r, func() { r.resident, collections = 100*mb, collections+1 }).Open()
	if err := call.Take("a", 50*mb); err != nil || collections != 1 {
		t.Errorf("%d collections, and the error %v", collections, err)
	}
}

func TestChurnFailsWhenGarbageHasFilledTheRoom(t *testing.T) {
	r := room{resident: 100 * mb, mapped: 100 * mb, piece: 100 * mb}
	call, err := machine(&r, nil).Hold("a", 20*mb)
	for r.mapped -= 20 * mb; err == nil && r.mapped > -slack; r.mapped -= mb {
		r.piece = r.mapped
		err = call.Churn(mb)
	}
	if !errors.Is(err, ErrShort) || r.mapped > mb {
		t.Errorf("with %.0f bytes left: %v", r.mapped, err)
	}
}
