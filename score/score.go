// Package score finds communities in a network by SCORE+ and related spectral
// methods.
//
// SCORE is from Jin, "Fast community detection by SCORE" (2015), and SCORE+
// from Jin, Ke and Luo, "Improvements on SCORE, especially for weak signals"
// (arXiv:1811.05927).
package score

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
)

var (
	// ErrInvalid is wrapped by the error for a K or an option out of range.
	ErrInvalid = errors.New("invalid argument")
	// ErrNoEdges is wrapped by the error for a network without an edge.
	ErrNoEdges = errors.New("the network has no edges")
)

// A KError reports a K out of range. It wraps [ErrInvalid].
type KError struct {
	K     int
	Nodes int  // the most that K can be
	Side  bool // Nodes are those of the smaller side of a two-mode network.

	_ [0]func() // not comparable, so that slices and functions can be added
}

func (e *KError) Error() string {
	where := ""
	if e.Side {
		where = " on the smaller side"
	}
	return fmt.Sprintf("%v: K is %d, want 1 to the number of nodes%s, %d", ErrInvalid, e.K, where, e.Nodes)
}

// Unwrap returns ErrInvalid.
func (e *KError) Unwrap() error { return ErrInvalid }

// The defaults of [Options].
const (
	DefaultDelta     = 0.1
	DefaultThreshold = 0.1
	DefaultTol       = 1e-8
)

// Options adjusts Detect. A field left zero takes its default.
//
// JSON carries all but what belongs to one process: Progress, and the back end
// and ranks of Kernel.
type Options struct {
	Method Method

	// Delta is δ of SCORE+, which adds δ times the largest degree to every
	// degree before normalising. The default is 0.1.
	Delta float64
	// Threshold is t of SCORE+, which uses K+1 eigenvectors when the gap is
	// at most t. The default is 0.1.
	Threshold float64
	// NoClip leaves the eigenvector ratios unclipped. By default they are
	// limited to ±log n, so that a few remote nodes do not take a community.
	NoClip bool

	// Tol is the eigensolver's tolerance, relative to the largest eigenvalue.
	// The default is 1e-8. Robust only starts from eigenvectors, and takes a
	// Tol below 1e-3 as 1e-3.
	Tol float64
	// Starts is the number of k-means starts. The default is that of
	// kmeans.Options, and 1 or 2 for the further starts in Robust's search.
	Starts int
	// CountWeights makes ChooseK use the weights, as Detect always does.
	CountWeights bool
	// Seed fixes every random choice.
	Seed uint64

	// Progress, if not nil, is called often from the calling goroutine.
	Progress func(Progress) `json:"-"`
	// Kernel chooses the back end, threads and memory budget. The ranks are the network's.
	Kernel kernel.Config
}

// Progress describes a call that is under way.
type Progress struct {
	Stage   string // what is being done, in words for people
	MatVecs int    // sparse products so far
}

// Result is the outcome of Detect.
//
// In a disconnected network the method runs inside each component that gets a
// community. K, Values, Gap, GapIsBound, Vectors, Support and UnitRows then
// describe the one that gets the most, or the largest of those.
//
// In JSON a Result has the names of its fields. NaN is null, and a matrix is a
// list of rows.
type Result struct {
	// Labels holds each node's community, numbered from 0 in order of first
	// appearance, or -1 for a node whose component got none. Across ranks,
	// every rank gets all the labels.
	Labels []int
	// Communities is the number found. It is below K only if the method
	// cannot tell K groups of nodes apart: there are fewer distinct points or,
	// for Robust, the block model finds every node likelier elsewhere.
	Communities int
	// Unassigned is the number of nodes labelled -1.
	Unassigned int

	// K is the number of communities that were sought in the component.
	K int
	// Values holds the eigenvalues that were computed, by falling magnitude, or by
	// falling value for Spectral. For DScore they are singular values.
	Values []float64
	// Gap is 1 − λ(K+1)/λ(K), which exceeds 1 if their signs differ. It is
	// NaN unless the method is SCORE+, K > 1, λ(K) ≠ 0 and λ(K+1) exists.
	Gap float64
	// GapIsBound reports that λ(K+1) was not computed, because the gap could
	// be shown to exceed the threshold without it. Gap is then a lower bound.
	GapIsBound bool
	// Vectors is the number of eigenvectors used.
	Vectors int
	// Support is the share of the nodes on which those vectors sit, if any were
	// used. It is (Σℓ)²/(n·Σℓ²), where ℓ is the squared length of a node's row.
	// Below about 0.01 they describe a few small groups, and not the network.
	Support float64
	// Weak reports that SCORE+ found the gap at most the threshold, and so
	// used an extra eigenvector.
	Weak bool
	// Takeover, if not nil, warns that a few nodes have taken over a vector or a
	// community, in any component, so that the labels are probably poor. Spectral gives none.
	Takeover *Takeover

	// Ratios holds the points that were clustered, a row for each node:
	// eigenvector ratios, unless UnitRows is set. For DScore
	// the ratios of left vectors come before those of right ones, and in a
	// two-mode network a node has only those of its side. Entries that a
	// node's component did not use are 0, and Ratios is nil if there are no
	// points, as for K = 1. Across ranks it has this rank's rows, if any.
	Ratios *mat.Dense
	// UnitRows reports that the points are rows of length 1, and not ratios. It
	// holds for RSC, Robust and Spectral, and for DScore on a network in layers. Its points
	// then have all K left vectors, followed by the right ones.
	UnitRows bool
	// Confidence holds, for Robust, the probability of each node's label.
	Confidence []float64
	// Memberships holds, for Mixed, each node's share in each community. A
	// row sums to 1, or is 0 for an unassigned node.
	Memberships *mat.Dense

	// MatVecs counts the eigensolver's sparse products.
	MatVecs int
	// EigenTime is the time spent preparing matrices and solving for
	// eigenvectors, and ClusterTime is the rest.
	EigenTime, ClusterTime time.Duration
}
