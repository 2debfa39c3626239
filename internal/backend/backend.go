// Package backend is the contract between the kernels and their back ends.
//
// A back end supplies primitives on one block of data. It starts no threads,
// and a primitive's result depends only on its arguments, not on their
// alignment. Splitting the work and ordering the sums is the caller's job.
package backend

// Primitives is what a back end implements. All methods are safe for
// concurrent use. Outputs do not overlap inputs.
type Primitives interface {
	// Name returns the back end's name, and Path its instruction set.
	Name() string
	Path() string
	// Library describes the BLAS in use, or returns "" if there is none. An
	// error means that the library cannot be used.
	Library() (string, error)

	Sparse
	Dense
	Level3
	Substitution
	Distance
}

// A Handle carries a back end through the public API. A public type embeds it,
// and so gains only unexported methods, which Of and As use. The zero value
// stands for the back end that D returns.
type Handle[D interface{ Default() Primitives }] struct{ p Primitives }

func (h *Handle[D]) hold(p Primitives) { h.p = p }

func (h Handle[D]) held() Primitives {
	if h.p == nil {
		var d D
		return d.Default()
	}
	return h.p
}

// A Holder is a type that embeds a Handle.
type Holder interface{ held() Primitives }

// Of returns the back end of h.
func Of(h Holder) Primitives { return h.held() }

// As returns the H that holds p.
func As[H any, P interface {
	*H
	hold(Primitives)
}](p Primitives) (h H) {
	P(&h).hold(p)
	return h
}
