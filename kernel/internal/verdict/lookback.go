package verdict

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// nearlyParallel is the sine below which an eigenvector counts as lying in the span of earlier ones.
const nearlyParallel = 0.01

// lookBack finds the wanted values again, from the transpose. It sets how far each left eigenvector
// leans out of the locked vectors, as the factor by which that magnifies their errors.
//
// If that takes the run to its end, it also sets how far apart the two runs are. That is all that
// can be learnt without a transpose, for which it runs on the operator itself from another start.
func (u *Unsymmetric) lookBack(leaning, apart []float64) (done bool, err error) {
	it, err := u.it.Apart()
	if err != nil {
		return false, err
	}
	goal := &mirror{Leading: Leading{u}}
	for _, value := range u.schur.Values[:u.count] {
		goal.targets = append(goal.targets, u.T.Image(value))
	}
	if u.T.Back == nil {
		err = it.Begin(u.T.Forth, it.Random)
	} else {
		goal.share, err = 1e-3, it.Begin(u.T.Back, func(x []float64) {
			weights := make([]float64, u.count)
			u.A.S.Randomize(weights, 0, 0.5, it.B.Draw())
			u.A.S.Mix(backend.Single(x), u.it.B.V.Vecs(0, u.count), weights)
		})
	}
	for err == nil {
		if done, err = it.Run(goal, 1); !done {
			break
		}
		wanted, _ := goal.Judge(it)
		residual := floats.Norm(it.Residuals[:wanted], 2)
		vectors := it.Schur.Vectors(it.Schur.Whole(wanted+4), it.Floor()+residual)
		if u.T.Back != nil {
			u.lean(leaning, it, vectors, goal.targets)
		}
		// The first run may have only a part of a defective value, whose error only the end tells.
		needed, defective := 1/floats.Max(leaning), []complex128(nil)
		for j, x := range vectors {
			if own := cmplx.Abs(x[j]) + cmplx.Abs(x[partner(it.Schur.Values, j)]); own < nearlyParallel {
				needed, defective = min(needed, own*own), append(defective, it.Schur.Values[j])
			}
		}
		if it.Whole() || residual <= it.Floor() {
			for i, target := range goal.targets {
				miss := cmplx.Abs(it.Schur.Values[projected.Nearest(it.Schur.Values, target)] - target)
				for _, theta := range defective {
					if distance := cmplx.Abs(theta - target); distance < 1e-6*cmplx.Abs(target) {
						miss = max(miss, distance)
					}
				}
				apart[i] = u.pullBack(u.schur.Values[i], miss)
			}
			break
		} else if goal.share < needed/10 {
			break
		}
		goal.share = needed / 100
	}
	return done && err == nil, err
}

// lean sets the leaning of the Ritz vector that is nearest to each target, given those of the Schur form.
func (u *Unsymmetric) lean(leaning []float64, it *iteration.Arnoldi, vectors [][]complex128, targets []complex128) {
	d, q := it.Schur, u.it.B.V.Vecs(0, u.it.Locked)
	inner, z := make([]float64, q.Count*d.N), d.Columns(len(vectors))
	u.A.S.Inner(inner, it.Active(), q)
	var onSchur []float64 // the inner products of each locked vector with the Schur vectors
	for row := range slices.Chunk(inner, d.N) {
		for column := range slices.Chunk(z, d.N) {
			onSchur = append(onSchur, floats.Dot(row, column))
		}
	}
	for i, target := range targets {
		var length float64
		for row := range slices.Chunk(onSchur, len(vectors)) {
			var part complex128
			for l, x := range vectors[projected.Nearest(d.Values, target)] {
				part += x * complex(row[l], 0)
			}
			length = math.Hypot(length, cmplx.Abs(part))
		}
		leaning[i] = 1 / max(length, request.Epsilon)
	}
}

// pullBack returns about how far a value must move for its image to move by some distance.
func (u *Unsymmetric) pullBack(value complex128, distance float64) float64 {
	step := max(request.Epsilon*u.Norm, min(u.Norm, request.Tiny))
	for step < u.Norm && cmplx.Abs(u.T.Image(value+complex(step, 0))-u.T.Image(value)) < distance {
		step *= 2
	}
	return step
}

// A mirror is the Goal of a second run, which finds some eigenvalues again. A residual is small
// enough at some share of the distance to the other Ritz values.
type mirror struct {
	Leading
	targets []complex128
	share   float64
}

func (g *mirror) Merits(values []complex128) []float64 {
	merits := g.Leading.Merits(values)
	for _, target := range g.targets {
		merits[projected.Nearest(values, target)] = math.Inf(1)
	}
	return merits
}

func (g *mirror) Judge(a *iteration.Arnoldi) (wanted int, left float64) {
	values := a.Schur.Values
	for _, target := range g.targets {
		wanted = max(wanted, a.Schur.Whole(projected.Nearest(values, target)+1))
	}
	residual := floats.Norm(a.Residuals[:wanted], 2)
	if residual <= a.Floor() {
		return wanted, 0
	} else if wanted == len(values) {
		return wanted, math.Log(residual / a.Floor())
	}
	left = math.Inf(-1)
	for _, target := range g.targets {
		i := projected.Nearest(values, target)
		gap := cmplx.Abs(values[wanted+projected.Nearest(values[wanted:], target)] - target)
		left = max(left, math.Log(residual/(g.share*gap)), math.Log(cmplx.Abs(values[i]-target)/(gap/30)))
	}
	return wanted, min(left, math.Log(residual/a.Floor()))
}
