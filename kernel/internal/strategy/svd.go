package strategy

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// holdSVD takes the memory of the SVD beside its iteration, if there is room for both.
func holdSVD(a *operator.Operator, center bool, r *request.Request) error {
	s, short, long := a.S, a.Cols, a.Rows
	if a.N < a.Width {
		short, long = long, short
	}
	arrays := footprint.Triplets(short, long, r.K)
	if center {
		arrays = append(arrays, footprint.Vectors(short+long, 5))
	}
	if r.Guess != nil && a.N < a.Width {
		arrays = append(arrays, footprint.Vectors(short, r.Guess.RawMatrix().Cols))
	}
	if a.Native() != nil {
		arrays = append(arrays, a.Native().TransposeBytes()...)
	}
	all := slices.Concat(arrays, iteration.LanczosArrays(&operator.Operator{S: s, Cols: short}, basis.Metric{Dim: min(a.N, a.Width)}, r))
	if err := s.Check("the singular vectors", all...); err != nil {
		return err
	}
	blocks := footprint.Vectors(long, 3*operator.MaxWidth)
	if r.Narrow = s.Check("", append(all, blocks, blocks)...) != nil; !r.Narrow {
		arrays = append(arrays, blocks/3, blocks/3, blocks/3)
	}
	return s.Take("the singular vectors", arrays...)
}

// SVD finds singular triplets of a, and the means of its columns if it centres them.
// The Guess of r is of right vectors.
func SVD(s *space.Space, a kernel.TransOperator, center bool, r *request.Request) (report *verdict.Report, means []float64, err error) {
	_, cols := a.Dims()
	if err := s.Ranks.Agree(cmp.Or(s.CheckRanks(a, true), r.CheckStart(cols)), space.ErrInvalid, space.ErrNotFinite); err != nil {
		return nil, nil, err
	}
	forward := operator.New(s, a)
	short := min(forward.N, forward.Width)
	if r.K < 1 || r.K > short {
		return nil, nil, fmt.Errorf("%w: k is %d, want 1 to the shorter side of the %d×%d matrix", space.ErrInvalid, r.K, forward.N, forward.Width)
	} else if err := r.Check(short); err != nil {
		return nil, nil, err
	} else if err := holdSVD(forward, center, r); err != nil {
		return nil, nil, err
	}
	t, err := transform.NewNormal(forward, a, center, r)
	if err != nil {
		return nil, nil, err
	}
	if t.Wide {
		r.Guess = toLeft(t, r.Guess)
	}
	if center {
		means = t.Centring.Means
	}
	report, err = twice(r, func() (*verdict.Report, error) {
		report, _, err := lanczos(t, t.Forth, basis.Metric{Dim: short}, request.Largest, &verdict.Verdict{R: r, Gauge: &verdict.Triplets{Normal: t}})
		return report, err
	})
	return report, means, err
}

// toLeft returns the products of a wide matrix with some right vectors, or nil if this rank
// has no rows of those.
func toLeft(t *transform.Normal, right *mat.Dense) (left *mat.Dense) {
	own, u := 0, make([]float64, t.Back.Rows)
	if right != nil {
		_, own = right.Dims()
	}
	count := slices.Max(comm.Each(t.Back.S.Ranks, own))
	if count > 0 && len(u) > 0 {
		left = mat.NewDense(len(u), count, nil)
	}
	for j := range count {
		v := make([]float64, t.Back.Cols)
		if j < own {
			mat.Col(v, j, right)
		}
		if t.Multiply(backend.Single(u), backend.Single(v), false, operator.Options{}); left != nil {
			left.SetCol(j, u)
		}
	}
	return left
}
