package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

const (
	// lowestModes is how many pairs the modes job finds.
	lowestModes = 20
	// backwardLimit bounds the backward error of a solve. A stable factor gives
	// a few units of rounding.
	backwardLimit = 1e-13
	// Two libraries' eigenvalues may differ by modeAgreement of their size, and by
	// modeRounding·‖K‖/‖M‖, which is more for the lowest modes of a slender part.
	modeAgreement, modeRounding = 1e-6, 2e-15
	// smallSides divides each side of a mesh under -small: about ∛smallShare.
	smallSides = 4
	// massFolder, inside the folder of a stiffness matrix, holds its mass matrix.
	massFolder = "mass"
)

// structure returns a stiffness matrix, with its mass matrix in massFolder if it
// has one.
func (h *harness) structure(ctx context.Context, ev event) (*input, error) {
	shrink := 1
	if h.small {
		shrink = smallSides
	}
	key := fmt.Sprint(shrink)
	files, _ := filepath.Glob(filepath.Join(h.data, "applied", ev.workload+"*")) // none for a generated mesh
	for _, path := range files {
		if info, err := os.Stat(path); err == nil {
			key += fmt.Sprint(path, info.Size(), info.ModTime().Unix())
		}
	}
	dir, err := h.cached("structure-"+ev.workload, key, func(dir string) error {
		s, err := workload.LoadStructure(ctx, ev.workload, h.data, shrink)
		if err != nil {
			return err
		}
		if s.Mass != nil {
			sub := filepath.Join(dir, massFolder)
			err = errors.Join(os.Mkdir(sub, 0o777), writeMatrix(sub, *s.Mass))
		}
		return errors.Join(err, writeMatrix(dir, s.Stiffness))
	})
	if err != nil {
		return nil, err
	}
	m, err := readMatrix(dir, ev.job)
	return &input{Matrix: m, dir: dir}, err
}

// readMass returns the mass matrix of the structure in dir, or nil if it has none.
func readMass(dir string) (*workload.Matrix, error) {
	m, err := readMatrix(filepath.Join(dir, massFolder), "modes")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return &m, err
}

func (h *harness) structureContest(ctx context.Context, ev event) (*contest, error) {
	in, err := h.structure(ctx, ev)
	if err != nil {
		return nil, err
	}
	r := request{job: ev.job, dir: in.dir}
	if ev.job == "modes" {
		return h.modesContest(ctx, ev, in, r)
	}
	return &contest{title: "Order, factor and solve", ours: backends(r), peers: cholmod("CHOLMOD", ev, r),
		check: checkSolution(in.Matrix, workload.Vector(in.Rows()))}, nil
}

// cholmod enters a peer under each of CHOLMOD's orders. The likely winner goes
// first, so that the other is stopped early.
func cholmod(name string, ev event, r request) []*entrant {
	peers := []*entrant{threaded(name+" (AMD)", pythonDriver, "amd", r), threaded(name+" (METIS)", pythonDriver, "metis", r)}
	if strings.Count(ev.workload, "x") == 2 {
		slices.Reverse(peers)
	}
	return peers
}

// checkSolution holds x to its backward error, ‖b − Ax‖ / (‖A‖·‖x‖ + ‖b‖) in the
// infinity norm.
func checkSolution(a workload.Matrix, b []float64) check {
	norm, inf := 0.0, math.Inf(1)
	for i := range a.Rows() {
		norm = max(norm, floats.Norm(a.Val[a.RowPtr[i]:a.RowPtr[i+1]], 1))
	}
	return func(_ *entrant, x, _ []float64) (string, error) {
		r := multiply(a, x)
		floats.Sub(r, b)
		backward := floats.Norm(r, inf) / (norm*floats.Norm(x, inf) + floats.Norm(b, inf))
		if floats.HasNaN(r) || math.IsNaN(backward) || backward > backwardLimit {
			return "", fmt.Errorf("%w: the backward error is %.2g, want %.2g at most", errWrong, backward, backwardLimit)
		}
		return fmt.Sprintf("backward error %.1e", backward), nil
	}
}

// modesContest gives every library our default tolerance. A peer's is relative to
// each eigenvalue of K⁻¹·M, which bounds the residual by about that share of ‖K‖.
func (h *harness) modesContest(ctx context.Context, ev event, in *input, r request) (*contest, error) {
	r.pairs, r.tol = lowestModes, smallestTolerance
	norm, err := h.roughValues(ctx, in, "itself", 1, in.Sparse)
	if err != nil {
		return nil, err
	}
	p := pencil{stiffness: in.Matrix, norm: norm[0], massNorm: 1}
	if p.mass, err = readMass(in.dir); err != nil {
		return nil, err
	}
	if p.mass != nil {
		if norm, err = h.roughValues(ctx, in, "mass", 1, p.mass.Sparse); err != nil {
			return nil, err
		}
		p.massNorm = norm[0]
	}
	c := &contest{title: fmt.Sprintf("%d lowest modes", r.pairs), ours: backends(r), check: p.check}
	r.basis = 2*r.pairs + 1 // SciPy's default, and one more than SLEPc's
	c.peers = append([]*entrant{threaded("SLEPc + MUMPS", pythonDriver, "slepc", r)}, cholmod("eigsh + CHOLMOD", ev, r)...)
	for _, e := range c.peers {
		h.widen(e, 0, 20)
	}
	return c, nil
}

// A pencil is the problem K·x = λ·M·x, with the 2-norms of K and M.
type pencil struct {
	stiffness      workload.Matrix
	mass           *workload.Matrix // nil for the identity
	norm, massNorm float64
}

// check holds each mode to its residual, as a share of (‖K‖ + |λ|·‖M‖)·‖x‖, the
// modes to being orthonormal in M, and the values to ours.
func (p pencil) check(e *entrant, answer, ours []float64) (string, error) {
	n, values, worst := p.stiffness.Rows(), answer[:lowestModes], 0.0
	vector := func(i int) []float64 { return answer[lowestModes+i*n:][:n] }
	for i, value := range values {
		x := vector(i)
		r, mx := multiply(p.stiffness, x), x
		if p.mass != nil {
			mx = multiply(*p.mass, x)
		}
		floats.AddScaled(r, -value, mx)
		residual := floats.Norm(r, 2) / ((p.norm + math.Abs(value)*p.massNorm) * floats.Norm(x, 2))
		if limit := residualSlack * e.tol; math.IsNaN(residual) || residual > limit {
			return "", fmt.Errorf("%w: mode %d has residual %.2g, want %.2g at most", errWrong, i+1, residual, e.tol)
		}
		worst = max(worst, residual)
		for j := range i + 1 {
			product := floats.Dot(mx, vector(j))
			if j == i {
				product--
			}
			if math.Abs(product) > 1e-3 {
				return "", fmt.Errorf("%w: modes %d and %d are not orthonormal", errWrong, j+1, i+1)
			}
		}
	}
	floor := modeRounding / modeAgreement * p.norm / p.massNorm
	missed, err := sameValues(e, values, ours, func(value float64) float64 { return -math.Log(value + floor) }, modeAgreement)
	return list(fmt.Sprintf("residual %.1e·‖K‖", worst), missed), err
}
