package memory

import (
	"context"
	"math"
	"sync"
)

const (
	// between is the bytes that may be taken before the system is consulted, or an
	// eighth of the room that it last showed. That takes as long as clearing a megabyte.
	between = 8 << 20
	// muchGarbage is the least that repays a collection.
	muchGarbage = 16 << 20
)

// An Account holds the bytes of a call, or of a stage of one, until it is closed.
// They also count in the accounts above it. It is safe for concurrent use.
//
// A need is given as the bytes of each large array, which must lie in one piece.
// Small ones may be added together.
type Account struct {
	*pool
	parent *Account
	held   float64
	ctx    context.Context
}

// A pool is what all the accounts under one budget share.
type pool struct {
	mu           sync.Mutex
	limit, total float64
	collect      func() // or nil
	look         func(pessimist bool) room

	// start is the room that the process had before the total was promised. Fresh
	// pages do not count as used until they are written.
	start           float64
	seen, objects   float64 // the room at the last look, and the bytes in the heap
	unseen, garbage float64 // bytes since the last look, and the last collection
}

// NewBudget returns the account from which calls open theirs.
func NewBudget(bytes float64) *Account {
	return &Account{pool: &pool{limit: bytes, look: look}, ctx: context.Background()}
}

// NewOwned returns a budget with no limit of its own, for a program that owns its
// process. It calls collect to free garbage that would otherwise add to a new stage.
func NewOwned(collect func()) *Account {
	a := NewBudget(math.Inf(1))
	a.collect = collect
	return a
}

// System returns an account that only the system limits, for a call without a budget.
func System() *Account { return (*Account)(nil).Open() }

// Open returns an empty account under a. Under nil, only the system limits it.
func (a *Account) Open() *Account {
	if a == nil {
		a = NewBudget(math.Inf(1))
	}
	return &Account{pool: a.pool, parent: a, ctx: a.ctx}
}

// OpenCall is Open for a call that has a context.
func (a *Account) OpenCall(ctx context.Context) *Account {
	a = a.Open()
	a.ctx = ctx
	return a
}

// Context returns that of the call which a is part of. So a function that takes a budget
// but no context still stops when its caller's ends. a may be nil.
func (a *Account) Context() context.Context {
	if a == nil {
		return context.Background()
	}
	return a.ctx
}

// Hold opens an account under a, which may be nil, and takes the arrays in it.
func (a *Account) Hold(what string, arrays ...float64) (*Account, error) {
	stage := a.Open()
	return stage, stage.Take(what, arrays...)
}

// Check reports whether Hold would succeed.
func (a *Account) Check(what string, arrays ...float64) error {
	a = a.Open()
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.admit(what, arrays, 1)
}

// Take adds the arrays to a, or returns an *Error that says what they were for.
func (a *Account) Take(what string, arrays ...float64) error { return a.take(what, arrays, 1) }

// Spare is Take for arrays that only make the work faster. It succeeds if there is
// room for them twice, so that they do not crowd out what must come.
func (a *Account) Spare(arrays ...float64) bool { return a.take("", arrays, 2) == nil }

func (a *Account) take(what string, arrays []float64, times float64) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	err := a.admit(what, arrays, times)
	if err == nil {
		a.add(Sum(arrays))
		a.unseen += Sum(arrays)
	}
	return err
}

// Sum returns the bytes of all the arrays.
func Sum(arrays []float64) (bytes float64) {
	for _, size := range arrays {
		bytes += math.Ceil(size) // whole numbers cancel exactly when they are given back
	}
	return bytes
}

func (a *Account) admit(what string, arrays []float64, times float64) error {
	bytes, largest := times*Sum(arrays), 0.0
	if over := a.total + bytes - a.limit; over > 0 {
		return a.refuse(what, bytes, over, true)
	}
	if !a.due(bytes / times) {
		return nil
	}
	for _, size := range arrays {
		largest = max(largest, size)
	}
	over := a.shortfall(bytes, largest, times == 1)
	if over > 0 {
		return a.refuse(what, bytes, over, false)
	}
	return nil
}

// due reports whether the system must be consulted about so many more bytes.
func (p *pool) due(bytes float64) bool {
	if p.total == 0 {
		p.start, p.seen, p.unseen = 0, 0, 0
	}
	return p.unseen+bytes >= max(between, p.seen/8) || p.collect != nil && p.garbage >= muchGarbage && bytes >= between
}

// shortfall returns the bytes by which the system lacks room for a need.
func (p *pool) shortfall(bytes, largest float64, swap bool) (over float64) {
	for collected := p.tidy(false); ; collected = p.tidy(true) {
		r := p.measure()
		if !swap {
			r.swap = 0
		}
		over = max(bytes-min(r.mapped, r.resident+r.swap), p.total+bytes-p.start-r.swap, largest-r.piece)
		if over <= 0 || collected || p.collect == nil || !swap {
			return over
		}
	}
}

// tidy collects, if that is allowed and is worth while or forced.
func (p *pool) tidy(force bool) bool {
	if p.collect == nil || !force && p.garbage < max(muchGarbage, p.total/8) {
		return false
	}
	p.collect()
	p.garbage = 0
	return true
}

func (p *pool) measure() room {
	r := p.look(p.collect != nil)
	if p.total == 0 {
		p.start = 0
	}
	p.seen, p.objects, p.unseen = min(r.piece, r.resident), r.objects, 0
	p.start = max(p.start, min(r.mapped, r.resident))
	return r
}

// Refuse returns the error for a need of which so many bytes are over what is free.
func (a *Account) Refuse(what string, bytes, over float64) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.refuse(what, bytes, over, a.total+bytes > a.limit)
}

// refuse counts in all that the call holds.
func (a *Account) refuse(what string, bytes, over float64, budget bool) error {
	for a.parent != nil && a.parent.parent != nil {
		a = a.parent
	}
	err := Exceeded(what, a.held+bytes, a.held+bytes-over)
	err.budget, err.garbage = budget, a.collect == nil && a.objects-a.total > over
	return err
}

func (a *Account) add(bytes float64) {
	a.total, a.garbage = a.total+bytes, a.garbage-min(bytes, 0)
	for ; a != nil; a = a.parent {
		a.held += bytes
	}
}

// Set makes a hold so many bytes, which are allocated already. The accounts under it
// must be closed.
func (a *Account) Set(bytes float64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.add(math.Ceil(max(bytes, 0)) - a.held)
}

// Keep adds bytes that are allocated already, such as the result of an inner call.
func (a *Account) Keep(bytes float64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.add(max(math.Ceil(bytes), -a.held))
}

// Drop gives back so many of the bytes that a has taken.
func (a *Account) Drop(bytes float64) { a.Keep(-bytes) }

// Close gives back all that a holds.
func (a *Account) Close() { a.Set(0) }

// Free returns the most bytes that a can take without swapping.
func (a *Account) Free() float64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.tidy(false)
	r := a.measure()
	return max(0, min(a.limit-a.total, a.start-a.total, r.mapped, r.resident))
}

// Collects reports whether the garbage of one stage is gone before the next.
func (a *Account) Collects() bool { return a.collect != nil }

// Churn notes bytes that a loop allocates and drops. The collector knows nothing of
// the process's limits unless GOMEMLIMIT tells it, so it may let them pile up. Churn
// fails shortly before they would end the program. A nil account never does.
func (a *Account) Churn(bytes float64) error {
	if a == nil {
		return nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.unseen += bytes; a.total < between || !a.due(0) {
		return nil
	}
	for collected := false; ; collected = true {
		r := a.measure()
		if over := bytes - min(r.mapped, r.resident+r.swap); over <= 0 {
			return nil
		} else if collected || !a.tidy(true) {
			return a.refuse("garbage that awaits collection, which GOMEMLIMIT would bound", bytes, over, false)
		}
	}
}
