package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

const (
	// tolerance bounds the residual of a leading pair or triplet, as a share of
	// the matrix's norm. It and threshold are the defaults of score.Options.
	tolerance = 1e-8
	threshold = 0.1
	// smallestTolerance is the default of the eigensolvers. The smallest
	// eigenvalues of a road network are too near 0 for tolerance to part them.
	smallestTolerance = 1e-10
	// smallestPairs and triplets are how many the smallest and svd jobs find.
	smallestPairs, triplets = 6, 32
)

// roughTolerance gives values to about three digits.
const roughTolerance = 1e-3

// remembered returns values that depend on in and key alone, from the cache or find.
func (h *harness) remembered(in *input, key string, find func() ([]float64, error)) ([]float64, error) {
	dir, err := h.cached("values", filepath.Base(in.dir)+key, func(dir string) error {
		values, err := find()
		if err != nil {
			return err
		}
		return writeArray(values, dir, "values")
	})
	if err != nil {
		return nil, err
	}
	return readArray[float64](dir, "values")
}

// roughValues returns the leading eigenvalues of a matrix made from in, each no
// larger in magnitude than the true one.
func (h *harness) roughValues(ctx context.Context, in *input, name string, pairs int,
	matrix func(kernel.Config) (*kernel.Sparse, error),
) ([]float64, error) {
	return h.remembered(in, fmt.Sprint(name, pairs), func() ([]float64, error) {
		a, err := matrix(kernel.Config{})
		if err != nil {
			return nil, err
		}
		res, err := lanczos.Solve(ctx, a, pairs, lanczos.Options{Tol: roughTolerance, SkipRepeatCheck: true})
		if err != nil {
			return nil, err
		}
		return res.Values, nil
	})
}

// forPeers turns r into a request for len(values) pairs from ARPACK or Spectra.
// Their tolerance is relative to each eigenvalue and ours to the first, so theirs
// is loosened until it asks of the last pair what ours does, and less of the rest.
func forPeers(r request, values []float64) request {
	r.pairs = len(values)
	r.tol *= math.Abs(values[0] / values[r.pairs-1])
	r.basis = max(2*r.pairs+1, 20) // SciPy's default
	return r
}

// widen gives e bases of so many more vectors than its own: it starts at the
// first and tries the rest. A pair at the edge of the noise takes about half the
// products with 20 or 40 more.
func (h *harness) widen(e *entrant, first int, rest ...int) *entrant {
	if !h.stock {
		for _, more := range rest {
			e.otherBases = append(e.otherBases, e.basis+more)
		}
		e.basis += first
	}
	return e
}

func (h *harness) lanczosContest(ctx context.Context, ev event, in *input, r request) (*contest, error) {
	r.job, r.pairs, r.tol, r.delta = "lanczos", cmp.Or(ev.pairs, in.k), tolerance, workload.Delta
	if h.small && ev.job == "many" {
		r.pairs /= smallShare
	}
	values, err := h.roughValues(ctx, in, "score", r.pairs, in.Laplacian)
	if err != nil {
		return nil, err
	}
	loose := forPeers(r, values)
	c := &contest{title: fmt.Sprintf("Lanczos, %d pairs", r.pairs), ours: backends(r),
		peers: []*entrant{threaded("Spectra", eigenDriver, "spectra", loose), threaded("ARPACK", pythonDriver, "scipy", loose)}}
	for _, e := range c.peers {
		if ev.job == "many" {
			h.widen(e, 0, -r.pairs/2)
		} else if !ev.real && r.pairs > in.k {
			h.widen(e, 20, 40, 0)
		} else {
			h.widen(e, 0, 20, 40)
		}
	}
	scale := in.Scale()
	apply := func(v []float64) []float64 {
		y := multiply(in.Matrix, floats.MulTo(make([]float64, len(v)), scale, v))
		return floats.MulTo(y, y, scale)
	}
	if c.check = checkLeading(apply, r); ev.job == ranksJob {
		return c, h.acrossRanks(c, loose)
	}
	return c, nil
}

// checkLeading checks the pairs of largest magnitude that r asks for. A peer is
// held to its own tolerance, from forPeers.
func checkLeading(apply func([]float64) []float64, r request) check {
	return func(e *entrant, answer, ours []float64) (string, error) {
		norm := math.Abs(ours[0])
		p := pairs{apply: apply, k: r.pairs, norm: norm, rank: math.Abs, limit: func(float64) float64 { return r.tol * norm }}
		if e.driver != goDriver {
			p.limit = func(value float64) float64 { return e.tol * math.Abs(value) }
		}
		return p.check(e, answer, ours)
	}
}

// detectContest sets SCORE+ against a peer that converges K+1 pairs to test the
// gap, or for the job detect-k against one that finds K pairs and tests nothing.
func (h *harness) detectContest(ctx context.Context, ev event, in *input, r request) (*contest, error) {
	r.job, r.tol, r.delta, r.threshold = "detect", tolerance, workload.Delta, threshold
	c := &contest{title: fmt.Sprintf("SCORE+, K = %d", in.k), ours: backends(r),
		check: func(e *entrant, answer, ours []float64) (string, error) { return checkLabels(in, e, answer, ours) }}
	count := in.k + 1
	if ev.job == "detect-k" {
		c.title, count = c.title+", peer finds K pairs", in.k
	}
	values, err := h.roughValues(ctx, in, "score", count, in.Laplacian)
	if err != nil {
		return nil, err
	}
	peer := threaded("SciPy + scikit-learn", pythonDriver, "sklearn", forPeers(r, values))
	if c.peers = append(c.peers, peer); ev.job == optionalJob {
		h.widen(peer, 30, 0)
	} else {
		h.widen(peer, 0, 20)
	}
	return c, nil
}

func (h *harness) smallestContest(ctx context.Context, ev event, in *input, r request) (*contest, error) {
	largest, err := h.roughValues(ctx, in, "itself", 1, in.Sparse)
	if err != nil {
		return nil, err
	}
	r.pairs, r.tol, r.norm = smallestPairs, smallestTolerance, largest[0]
	factoring := []*entrant{
		threaded("eigsh", pythonDriver, "scipy", r), threaded("eigsh on a symmetric LU", pythonDriver, "superlu", r),
	}
	iterating := []*entrant{
		threaded("lobpcg + pyamg", pythonDriver, "pyamg", r), threaded("lobpcg + diagonal", pythonDriver, "diagonal", r),
	}
	// The likely winner goes first, so that the others are stopped early.
	peers := slices.Concat(iterating, factoring)
	if ev.workload == "roads_florida" || strings.Count(ev.workload, "x") == 1 {
		peers = slices.Concat(factoring, iterating)
	}
	p := pairs{apply: func(v []float64) []float64 { return multiply(in.Matrix, v) }, k: r.pairs, norm: r.norm,
		rank: func(value float64) float64 { return -value }, limit: func(float64) float64 { return r.tol * r.norm }}
	return &contest{title: fmt.Sprintf("%d smallest pairs", r.pairs), ours: backends(r), peers: peers, check: p.check}, nil
}

// svdContest judges a triplet as the pair σ, (u, v) of the matrix [0 A; Aᵀ 0].
func (h *harness) svdContest(ctx context.Context, in *input, r request) (*contest, error) {
	r.pairs, r.tol = triplets, tolerance
	values, err := h.remembered(in, fmt.Sprint("singular", r.pairs), func() ([]float64, error) {
		a, err := in.Sparse(kernel.Config{})
		if err != nil {
			return nil, err
		}
		res, err := lanczos.SVD(ctx, a, r.pairs, lanczos.SVDOptions{Tol: roughTolerance, SkipRepeatCheck: true})
		if err != nil {
			return nil, err
		}
		return res.Values, nil
	})
	if err != nil {
		return nil, err
	}
	// The PROPACK solver of svds is left out: its residuals stall near 10⁻⁷·‖A‖.
	peers, rows := []*entrant{h.widen(threaded("svds", pythonDriver, "scipy", forPeers(r, values)), 0, 20)}, in.Rows()
	apply := func(x []float64) []float64 {
		return slices.Concat(multiply(in.Matrix, x[rows:]), multiplyTransposed(in.Matrix, x[:rows]))
	}
	return &contest{title: fmt.Sprintf("%d singular triplets", r.pairs), ours: backends(r), peers: peers, check: checkLeading(apply, r)}, nil
}
