package memory

// A Handle carries an Account through the public API. A public type embeds it, and
// so gains only unexported methods, which Of and As use.
type Handle struct{ a *Account }

func (h Handle) account() *Account { return h.a }
func (h *Handle) draw(a *Account)  { h.a = a }

// A Holder is a type that embeds a Handle.
type Holder interface{ account() *Account }

// Of returns the account of h, which is nil for the zero value.
func Of(h Holder) *Account { return h.account() }

// As returns the H that draws on a.
func As[H any, P interface {
	*H
	draw(*Account)
}](a *Account) (h H) {
	P(&h).draw(a)
	return h
}
