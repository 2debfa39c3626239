package score

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/network"
	"github.com/scorekernel/scorekernel/score/quality"
)

// SpectrumOptions adjusts Spectrum. A field left zero takes its default.
type SpectrumOptions struct {
	// Adjacency asks for the spectrum of A instead of that of L_δ.
	Adjacency bool
	// Truth, if not nil, holds each node's true community, or a negative
	// number where it is unknown, and asks for the Rayleigh quotients.
	Truth []int

	// The other fields are those of Options.
	Delta, Threshold, Tol float64
	Seed                  uint64
	Progress              func(Progress) `json:"-"`
	Kernel                kernel.Config
}

// SpectrumResult is the outcome of Spectrum. Its JSON is like that of a [Result].
type SpectrumResult struct {
	// Values holds the K+3 leading eigenvalues by falling magnitude, or all n
	// if that is fewer. Of +λ and −λ, the positive one comes first.
	Values []float64
	// Vectors has a unit eigenvector in the column of each value, and a row
	// for each node. Across ranks it has this rank's rows, if any.
	Vectors *mat.Dense
	// Gap is 1 − λ(K+1)/λ(K), which exceeds 1 if their signs differ. It is
	// NaN if λ(K) is 0 to within Tol, or if λ(K+1) does not exist.
	Gap float64
	// Weak reports that Gap is at most the threshold, which is the paper's
	// sign of a weak signal.
	Weak bool
	// SNR is the signal-to-noise ratio |λ(K)|/√λ(1). These eigenvalues are
	// always those of A.
	SNR float64
	// Rayleigh holds, for each vector, the share of its variance that lies
	// between the true communities. It is nil without Truth.
	Rayleigh []float64
}

// Spectrum returns the diagnostics by which Jin, Ke and Luo tell whether the
// signal of k communities in g is weak, where 1 ≤ k ≤ g.Nodes(). It uses the
// weights of g, if there are any.
//
// It describes the whole matrix, whereas Detect works inside each component.
// It often takes far longer than Detect, since the eigenvalues after the k-th
// tend to lie close together.
//
// Errors are those of [Detect]. If g is split across ranks, all of them call
// Spectrum together, with all of Truth.
func Spectrum(ctx context.Context, g *network.Network, k int, o SpectrumOptions) (*SpectrumResult, error) {
	options := Options{Delta: o.Delta, Threshold: o.Threshold, Tol: o.Tol, Seed: o.Seed, Progress: o.Progress, Kernel: o.Kernel}
	return do(ctx, g, k, options, o.spectrum)
}

func (o SpectrumOptions) spectrum(j *job, whole *part) (*SpectrumResult, error) {
	g, k := whole.g, whole.k
	if err := j.ranks.Agree(checkTruth(o.Truth, g.Nodes()), ErrInvalid); err != nil {
		return nil, err
	}

	// The SNR needs A whichever matrix is asked for.
	plain, asked := adjacency(j, whole), laplacian(j, whole)
	asked.k, asked.minGap = min(k+3, g.Nodes()), 0
	if o.Adjacency {
		plain.k = asked.k
		asked = plain
	}
	eig, err := j.solve(whole, plain)
	if err != nil {
		return nil, err
	}
	snr := math.Abs(eig.Values[k-1]) / math.Sqrt(math.Abs(eig.Values[0]))
	if eig, err = j.solve(whole, asked); err != nil {
		return nil, err
	}

	r := &SpectrumResult{Values: eig.Values, Vectors: eig.Vectors, Gap: math.NaN(), SNR: snr}
	if v := r.Values; k < len(v) && math.Abs(v[k-1]) > max(j.Tol, space.FinestTol)*math.Abs(v[0]) {
		r.Gap = 1 - v[k]/v[k-1]
	}
	r.Weak = r.Gap <= j.Threshold
	if o.Truth == nil {
		return r, nil
	}
	r.Rayleigh = make([]float64, len(r.Values))
	for c := range r.Rayleigh {
		var rows []float64
		if !r.Vectors.IsEmpty() {
			rows = mat.Col(nil, c, r.Vectors)
		}
		if r.Rayleigh[c], err = quality.Rayleigh(comm.Gather(j.ranks, rows), o.Truth); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func checkTruth(truth []int, nodes int) error {
	switch {
	case truth == nil:
	case len(truth) != nodes:
		return fmt.Errorf("%w: Truth has %d labels for %d nodes", ErrInvalid, len(truth), nodes)
	case slices.Max(truth) < 0:
		return fmt.Errorf("%w: Truth labels no node", ErrInvalid)
	}
	return nil
}
