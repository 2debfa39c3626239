package score

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/score/internal/simplex"
)

// centersPerCorner sets how many k-means centres stand for the points in the
// search for corners. With fewer they lie inside the simplex, and with more
// they follow the noise out of it.
const centersPerCorner = 3

// mixedScore is Mixed-SCORE (Jin, Ke and Luo, arXiv:1708.07852). The rows of
// SCORE's ratios fill a simplex whose corners are the pure nodes.
func mixedScore(j *job, p *part) (*Result, error) {
	eig, err := j.solve(p, adjacency(j, p))
	if err != nil {
		return nil, err
	}
	r := j.describe(p, eig, p.k, j.ratios(p, eig, ones(p.k)))
	corners, err := j.findCorners(r.Ratios)
	if err != nil {
		return nil, err
	}
	if r.Memberships, err = memberships(j.space, r.Ratios, corners, eig.Values); err != nil {
		return nil, noSimplex(p.k, err)
	}
	r.Labels = make([]int, len(p.degree))
	for i := range r.Labels {
		r.Labels[i] = floats.MaxIdx(r.Memberships.RawRowView(i))
	}
	return r, nil
}

// findCorners removes the noise from the points by k-means, and takes the
// corners among the clusters' medians.
func (j *job) findCorners(points *mat.Dense) (*mat.Dense, error) {
	n, dim := points.Dims()
	centers := min(centersPerCorner*(dim+1), n)
	labels, err := j.kmeans(points, centers, j.Starts)
	if err != nil {
		return nil, err
	}
	corners, err := simplex.Corners(j.space, simplex.Medians(j.space, points, labels, centers))
	if err != nil {
		return nil, noSimplex(dim+1, err)
	}
	return corners, nil
}

func noSimplex(k int, cause error) error {
	return fmt.Errorf("%w: Mixed-SCORE cannot tell %d kinds of pure node apart (%w); try a smaller K", ErrInvalid, k, cause)
}

// memberships returns Π. A point's barycentric weight on corner v is its share
// of that community times b = (λ₁ + v′·diag(λ₂…λ_K)·v)^(-1/2), up to a factor.
//
// That takes every community's inside rate as 1. If one is 0, as in a bipartite
// network, no b exists, and the weights themselves are returned.
func memberships(s *space.Space, points, corners *mat.Dense, values []float64) (*mat.Dense, error) {
	const zero = 1e-6 // relative to λ₁, above the error of the eigenvectors
	scale := ones(len(values))
	for c := range scale {
		for i, v := range corners.RawRowView(c) {
			scale[c] += values[i+1] / values[0] * v * v
		}
		if scale[c] <= zero {
			return simplex.Mixtures(s, points, corners, ones(len(values)))
		}
		scale[c] = math.Sqrt(scale[c])
	}
	return simplex.Mixtures(s, points, corners, scale)
}
