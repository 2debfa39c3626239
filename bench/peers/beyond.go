package main

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// The job between finds inInterval eigenvalues, which follow twice as many others. The jobs with
// complex answers find complexPairs.
const inInterval, complexPairs = 500, 6

// betweenContest places the ends in gaps of a grid's spectrum, which is known.
func (h *harness) betweenContest(in *input, r request, sides []int) *contest {
	spectrum := []float64{0}
	for _, side := range sides {
		var sums []float64
		for j := range side {
			for _, x := range spectrum {
				sums = append(sums, x+2-2*math.Cos(math.Pi*float64(j)/float64(side)))
			}
		}
		spectrum = sums
	}
	slices.Sort(spectrum)
	end := func(i int) (int, float64) {
		for ; spectrum[i]-spectrum[i-1] < 1e-9; i++ {
		}
		return i, (spectrum[i] + spectrum[i-1]) / 2
	}
	count := inInterval
	if h.small {
		count /= smallShare
	}
	first, lo := end(2 * count)
	last, hi := end(first + count)
	r.lo, r.hi, r.pairs, r.tol, r.norm = lo, hi, last-first, smallestTolerance, spectrum[len(spectrum)-1]
	p := pairs{apply: func(v []float64) []float64 { return multiply(in.Matrix, v) }, k: r.pairs, norm: r.norm,
		rank: func(value float64) float64 { return -value }, limit: func(float64) float64 { return smallestTolerance * r.norm }}
	c := &contest{title: fmt.Sprintf("%d pairs in an interval", r.pairs), ours: backends(r), check: p.check}
	// That basis is SLEPc's default. Its residuals reach 50 times its tolerance.
	r.basis, r.tol = 80, r.tol/64
	c.peers = []*entrant{h.widen(threaded("SLEPc + MUMPS", pythonDriver, "slepc", r), 0, 80)}
	return c
}

// complexContest is for the jobs general, general-near, hermitian and hermitian-smallest. A peer's
// tolerance is relative to each eigenvalue, of the matrix or of its inverse.
func (h *harness) complexContest(in *input, r request) *contest {
	r.pairs, r.tol = complexPairs, smallestTolerance
	c := &contest{ours: backends(r), check: checkComplex(in.Matrix, r), title: map[string]string{
		"general": "Unsymmetric, 6 pairs", "general-near": "Unsymmetric, 6 pairs near 0",
		"hermitian": "Hermitian, 6 pairs", "hermitian-smallest": "Hermitian, 6 smallest pairs",
	}[r.job]}
	r.basis = 20 // SciPy's default
	c.peers = []*entrant{threaded("ARPACK", pythonDriver, "scipy", r)}
	if r.job == "general" || r.job == "general-near" {
		c.peers = append(c.peers, threaded("Spectra", eigenDriver, "spectra", r))
	}
	for _, e := range c.peers {
		h.widen(e, 20, 0, 40)
	}
	return c
}

// checkComplex holds each pair to its residual, and the magnitudes of the values to ours. The answer
// has complex values and then each vector, with the two parts of a number in turn.
func checkComplex(m workload.Matrix, r request) check {
	val, norm := cmplxs.Complex(make([]complex128, len(m.Col)), m.Val[:len(m.Col)], make([]float64, len(m.Col))), 0.0
	if len(m.Val) > len(m.Col) {
		val = workload.Complex(m.Val)
	}
	for i := range m.Rows() {
		norm = max(norm, cmplxs.Norm(val[m.RowPtr[i]:m.RowPtr[i+1]], 2))
	}
	sizes := func(answer []float64) []float64 {
		all := make([]float64, r.pairs)
		cmplxs.Abs(all, workload.Complex(answer)[:r.pairs])
		if slices.Sort(all); r.job == "general" || r.job == "hermitian" {
			slices.Reverse(all)
		}
		return all
	}
	rank := func(size float64) float64 { return size }
	if r.job != "general" && r.job != "hermitian" {
		rank = func(size float64) float64 { return -size }
	}
	return func(e *entrant, answer, ours []float64) (string, error) {
		all, n, worst := workload.Complex(answer), m.Rows(), 0.0
		for j, value := range all[:r.pairs] {
			x, square := all[r.pairs+j*n:][:n], 0.0
			for i := range n {
				sum := -value * x[i]
				for q := m.RowPtr[i]; q < m.RowPtr[i+1]; q++ {
					sum += val[q] * x[m.Col[q]]
				}
				square += real(sum * cmplx.Conj(sum))
			}
			// The norm of a row may be half that of the matrix.
			residual := math.Sqrt(square) / cmplxs.Norm(x, 2) / max(2*norm, cmplx.Abs(value))
			if worst = max(worst, residual); !(residual <= residualSlack*r.tol) {
				return "", fmt.Errorf("%w: pair %d has residual %.2g, want %.2g at most", errWrong, j+1, residual, r.tol)
			}
		}
		missed, err := sameValues(e, sizes(answer), sizes(ours), rank, 1e3*r.tol*norm)
		return list(fmt.Sprintf("residual %.1e·‖A‖", worst), missed), err
	}
}

func (r request) between(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	var res *eigen.Result
	return task{
		run: func() error {
			a, err := m.Sparse(cfg)
			if err == nil {
				res, err = eigen.Between(ctx, a, r.lo, r.hi, eigen.Options{Kernel: cfg})
			}
			return err
		},
		answer: func() ([]float64, int) { return withVectors(res.Values, res.Vectors), res.MatVecs },
	}, err
}

// complexPairs is the task of the jobs of complexContest.
func (r request) complexPairs(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	var res *eigen.Result
	run := func() error {
		a, err := m.Sparse(cfg)
		if err == nil {
			res, err = eigen.General(ctx, a, r.pairs, eigen.GeneralOptions{Near: r.job == "general-near", Kernel: cfg})
		}
		return err
	}
	if o := (eigen.Options{Kernel: cfg}); len(m.Val) > len(m.Col) {
		if r.job == "hermitian-smallest" {
			o.Which = eigen.Smallest
		}
		run = func() error {
			a, err := m.Hermitian(cfg)
			if err == nil {
				res, err = eigen.Solve(ctx, a, r.pairs, o)
			}
			return err
		}
	}
	return task{run: run, answer: func() ([]float64, int) { return withComplexVectors(res, r.pairs, res.ComplexVectors), res.MatVecs }}, err
}

func withComplexVectors(r *eigen.Result, k int, vectors mat.CMatrix) []float64 {
	all := make([]float64, 2*k)
	for j := range k {
		if all[2*j] = r.Values[j]; r.Imag != nil {
			all[2*j+1] = r.Imag[j]
		}
	}
	n, _ := vectors.Dims()
	for i := range n * k {
		all = append(all, real(vectors.At(i%n, i/n)), imag(vectors.At(i%n, i/n)))
	}
	return all
}
