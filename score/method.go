package score

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Method is a way to find communities. Its text form is the name that the
// command's --method flag takes.
type Method int

// The methods. [Method.Traits] says what each supports.
const (
	ScorePlus Method = iota // "score+": SCORE+
	Score                   // "score": the original SCORE
	RSC                     // "rsc": regularised spectral clustering (Qin and Rohe 2013)
	Robust                  // "robust": a spectral start refined under the block model
	Mixed                   // "mixed": Mixed-SCORE, for nodes in several communities
	DScore                  // "dscore": D-SCORE, for directed and two-mode networks
	Spectral                // "spectral": normalised spectral clustering, for graphs of neighbours
)

// Traits describes a method.
type Traits struct {
	// Summary is a line for people.
	Summary string
	// Distributed methods work on a network that is split across ranks.
	Distributed bool
	// Directed methods use a network's arcs or sides, if it has them.
	Directed bool
	// Delta reports that Options.Delta and Options.Threshold matter.
	Delta bool
	// UnitRows reports that the points are rows of length 1, whose first column
	// comes from ξ₁. If not, they are ratios, and Options.NoClip matters.
	UnitRows bool
	// Confidence and Memberships report that a Result has those fields.
	Confidence, Memberships bool

	_ [0]func() // not comparable, so that slices and functions can be added
}

// A method says how one Method works.
type method struct {
	id   Method
	name string
	// matrix returns the matrix of p whose spectrum the method ranks, and how
	// it solves for that.
	matrix func(j *job, p *part) problem
	// run divides a connected part into p.k ≥ 2 communities. It returns the
	// labels of this rank's rows, and the other fields that describe a part.
	run func(j *job, p *part) (*Result, error)
	// copies is how many arrays as large as its vectors it makes from them.
	copies int
	Traits
}

// methods is in the order in which help lists them.
var methods = []method{
	{ScorePlus, "score+", laplacian, scorePlus, 1, Traits{
		Summary: "SCORE+ of Jin, Ke and Luo, made for weak signals", Distributed: true, Delta: true}},
	{Score, "score", adjacency, plainScore, 1, Traits{
		Summary: "the original SCORE", Distributed: true}},
	{Robust, "robust", roughRidge, robust, 1, Traits{
		Summary: "a spectral start refined under the block model; try it on unfamiliar networks", UnitRows: true, Confidence: true}},
	{RSC, "rsc", meanRidge, rsc, 1, Traits{
		Summary: "regularised spectral clustering", Distributed: true, UnitRows: true}},
	{Mixed, "mixed", adjacency, mixedScore, 2, Traits{
		Summary: "Mixed-SCORE, which gives each node a share in each community", Memberships: true}},
	{DScore, "dscore", directedRidge, dScore, 7, Traits{
		Summary: "D-SCORE, which uses the direction of the edges, or the sides of a two-mode network", Directed: true}},
	{Spectral, "spectral", noRidge, spectral, 1, Traits{
		Summary: "spectral clustering with no ridge, for graphs of neighbours and meshes", Distributed: true, UnitRows: true}},
}

// Methods returns all the methods, the default first.
func Methods() (all []Method) {
	for _, m := range methods {
		all = append(all, m.id)
	}
	return all
}

// lookUp returns the zero method if m is unknown.
func (m Method) lookUp() method {
	if i := slices.Index(Methods(), m); i >= 0 {
		return methods[i]
	}
	return method{}
}

// Traits returns what m supports. It is zero for an unknown method.
func (m Method) Traits() Traits { return m.lookUp().Traits }

// String returns the method's text form.
func (m Method) String() string { return cmp.Or(m.lookUp().name, fmt.Sprintf("Method(%d)", int(m))) }

// MarshalText returns the method's text form.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText sets m from its text form, in any letter case.
func (m *Method) UnmarshalText(text []byte) error {
	var names []string
	for _, known := range methods {
		names = append(names, known.name)
	}
	i := slices.Index(names, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%w: unknown method %q; choose from %s", ErrInvalid, text, strings.Join(names, ", "))
	}
	*m = methods[i].id
	return nil
}
