package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/score/quality"
)

// residualSlack leaves room above a tolerance, since solvers stop on an estimate
// of the residual.
const residualSlack = 1.1

var errWrong = errors.New("wrong answer")

// A check judges the answer of e, given our first one, and says what it saw.
type check func(e *entrant, answer, ours []float64) (note string, err error)

// agree returns an error unless got is within tol·max|want| of want.
func agree(what string, got, want []float64, tol float64) error {
	if len(got) != len(want) {
		return fmt.Errorf("%w: %d %s, want %d", errWrong, len(got), what, len(want))
	}
	limit := tol * floats.Norm(want, math.Inf(1))
	for i := range want {
		if math.IsNaN(got[i]) || math.Abs(got[i]-want[i]) > limit {
			return fmt.Errorf("%w: entry %d of the %s is %v, want %v", errWrong, i, what, got[i], want[i])
		}
	}
	return nil
}

// multiply returns m·x by the plain loop.
func multiply(m workload.Matrix, x []float64) []float64 {
	y := make([]float64, m.Rows())
	for i := range y {
		sum := 0.0
		for e := m.RowPtr[i]; e < m.RowPtr[i+1]; e++ {
			if m.Val == nil {
				sum += x[m.Col[e]]
			} else {
				sum += m.Val[e] * x[m.Col[e]]
			}
		}
		y[i] = sum
	}
	return y
}

// multiplyTransposed returns mᵀ·x by the plain loop, for an m with values.
func multiplyTransposed(m workload.Matrix, x []float64) []float64 {
	y := make([]float64, m.Cols())
	for i, weight := range x {
		for e := m.RowPtr[i]; e < m.RowPtr[i+1]; e++ {
			y[m.Col[e]] += m.Val[e] * weight
		}
	}
	return y
}

// sameValues holds the eigenvalues of e to ours, by their rank, which is higher
// for a value that is more wanted. The peers do not look for repeats, so one that
// passes over an eigenvalue gets a note and keeps its time.
func sameValues(e *entrant, values, ours []float64, rank func(float64) float64, within float64) (note string, err error) {
	for i, value := range values {
		switch lead := rank(value) - rank(ours[i]); {
		case math.Abs(lead) <= within:
		case lead < 0 && e.driver != goDriver:
			note = "missed an eigenvalue"
		default:
			return "", fmt.Errorf("%w: eigenvalue %d is %v, where ours is %v", errWrong, i+1, value, ours[i])
		}
	}
	return note, nil
}

// pairs describes the k eigenpairs that a job asks for.
type pairs struct {
	apply func(v []float64) []float64
	k     int
	norm  float64
	// rank is as for sameValues, and limit gives the largest residual allowed.
	rank, limit func(value float64) float64
}

// check holds each pair to its residual, the vectors of equal values to right
// angles, and the values to ours.
func (p pairs) check(e *entrant, answer, ours []float64) (string, error) {
	n, worst, within := len(answer)/p.k-1, 0.0, 10*p.limit(p.norm)
	vector := func(i int) []float64 { return answer[p.k+i*n:][:n] }
	for i, value := range answer[:p.k] {
		v := vector(i)
		r := p.apply(v)
		floats.AddScaled(r, -value, v)
		residual := floats.Norm(r, 2) / floats.Norm(v, 2)
		if math.IsNaN(residual) || residual > residualSlack*p.limit(value) {
			return "", fmt.Errorf("%w: pair %d has residual %.2g, want %.2g at most", errWrong, i+1, residual, p.limit(value))
		}
		worst = max(worst, residual)
		for j, other := range answer[:i] {
			if math.Abs(value-other) <= within && math.Abs(floats.Dot(v, vector(j))) > 1e-3 {
				return "", fmt.Errorf("%w: vectors %d and %d are not orthogonal", errWrong, j+1, i+1)
			}
		}
	}
	missed, err := sameValues(e, answer[:p.k], ours, p.rank, within)
	return list(fmt.Sprintf("residual %.1e·‖A‖", worst/p.norm), missed), err
}

// checkCenters holds the centres to ours, after as many steps. If they come to
// rest early, the peer also counts the step that finds so.
func checkCenters(e *entrant, answer, ours []float64) (string, error) {
	if answer[0] != ours[0] && answer[0] != min(ours[0]+1, float64(e.steps)) {
		return "", fmt.Errorf("%w: %v steps, where we take %v", errWrong, answer[0], ours[0])
	}
	return fmt.Sprint(answer[0], " steps"), agree("centres", answer[1:], ours[1:], 1e-6)
}

// checkLabels holds the eigenvalues to ours. Labels may differ where k-means
// finds another optimum, so they are counted: against ours, and the truth if known.
func checkLabels(in *input, e *entrant, answer, ours []float64) (string, error) {
	missed, err := sameValues(e, answer[:in.k], ours, math.Abs, 10*tolerance*math.Abs(ours[0]))
	if err != nil {
		return "", err
	}
	labels := convert[int](answer[in.k:])
	unlike, err := quality.Errors(convert[int](ours[in.k:]), labels)
	if err == nil && len(in.labels) > 0 {
		var misplaced int
		misplaced, err = quality.Errors(in.labels, labels)
		e.Misplaced = &misplaced
	}
	return list(fmt.Sprintf("%d labels unlike ours", unlike), missed), err
}

// list joins the parts that are not empty.
func list(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}
