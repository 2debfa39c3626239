package main

import (
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// A task is a job with its input loaded. Only run is timed.
type task struct {
	run    func() error
	answer func() (values []float64, products int)
}

func (r request) product(_ context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	if err != nil {
		return task{}, err
	}
	var apply func(dst, x []float64)
	if r.library == jamesBowman {
		apply = m.JamesBowman()
	} else {
		a, err := m.Sparse(cfg)
		if err != nil {
			return task{}, err
		}
		apply = a.Apply
	}
	x, err := readArray[float64](r.dir, "x")
	y := make([]float64, len(x))
	return task{
		run:    func() error { apply(y, x); return nil },
		answer: func() ([]float64, int) { return y, 0 },
	}, err
}

func (r request) lanczos(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	var res *lanczos.Result
	return task{
		run: func() error {
			a, err := m.Laplacian(cfg)
			if err != nil {
				return err
			}
			res, err = lanczos.Solve(ctx, a, r.pairs, lanczos.Options{Tol: r.tol, Kernel: cfg})
			return err
		},
		answer: func() ([]float64, int) {
			return withVectors(res.Values, res.Vectors), res.MatVecs
		},
	}, err
}

// withVectors returns values, and then each column of vectors.
func withVectors(values []float64, vectors mat.Matrix) []float64 {
	return slices.Concat(values, mat.DenseCopyOf(vectors.T()).RawMatrix().Data)
}

func (r request) smallest(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	var res *eigen.Result
	return task{
		run: func() error {
			a, err := m.Sparse(cfg)
			if err != nil {
				return err
			}
			res, err = eigen.Solve(ctx, a, r.pairs, eigen.Options{Which: lanczos.Smallest, Tol: r.tol, Kernel: cfg})
			return err
		},
		answer: func() ([]float64, int) { return withVectors(res.Values, res.Vectors), res.MatVecs },
	}, err
}

func (r request) svd(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	var res *lanczos.SVDResult
	return task{
		run: func() error {
			a, err := m.Sparse(cfg)
			if err != nil {
				return err
			}
			res, err = lanczos.SVD(ctx, a, r.pairs, lanczos.SVDOptions{Tol: r.tol, Kernel: cfg})
			return err
		},
		answer: func() ([]float64, int) {
			var both mat.Dense
			both.Stack(res.U, res.V)
			return withVectors(res.Values, &both), res.MatVecs
		},
	}, err
}

func (r request) factor(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	if err != nil {
		return task{}, err
	}
	b, err := readArray[float64](r.dir, "x")
	x := make([]float64, len(b))
	return task{
		run: func() error {
			a, err := m.Sparse(cfg)
			if err != nil {
				return err
			}
			f, err := ldl.Factorize(ctx, a, ldl.Options{Kernel: cfg})
			if err != nil {
				return err
			}
			return f.Solve(x, b)
		},
		answer: func() ([]float64, int) { return x, 0 },
	}, err
}

func (r request) modes(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	if err != nil {
		return task{}, err
	}
	mass, err := readMass(r.dir)
	var res *eigen.Result
	return task{
		run: func() error {
			a, err := m.Sparse(cfg)
			if err != nil {
				return err
			}
			o := eigen.Options{Which: eigen.Smallest, Kernel: cfg}
			if mass != nil {
				if o.Mass, err = mass.Sparse(cfg); err != nil {
					return err
				}
			}
			res, err = eigen.Solve(ctx, a, r.pairs, o)
			return err
		},
		answer: func() ([]float64, int) { return withVectors(res.Values, res.Vectors), res.MatVecs },
	}, err
}

func (r request) distances(_ context.Context, cfg kernel.Config) (task, error) {
	x, centers, err := readPoints(r.dir, r.k)
	var dst *mat.Dense
	return task{
		// The peer allocates its result too.
		run: func() error {
			dst = new(mat.Dense)
			kernel.SqDists(dst, x, centers, cfg)
			return nil
		},
		answer: func() (sample []float64, _ int) {
			for i := 0; i < dst.RawMatrix().Rows; i += r.stride {
				sample = append(sample, dst.RawRowView(i)...)
			}
			return sample, 0
		},
	}, err
}

func (r request) lloyd(ctx context.Context, cfg kernel.Config) (task, error) {
	x, centers, err := readPoints(r.dir, r.k)
	if err != nil {
		return task{}, err
	}
	o := kmeans.Options{Init: centers, MaxIter: r.steps, Kernel: cfg}
	var res *kmeans.Result
	return task{
		run: func() (err error) { res, err = kmeans.Fit(ctx, x, r.k, o); return err },
		answer: func() ([]float64, int) {
			return append([]float64{float64(res.Iterations)}, mat.DenseCopyOf(res.Centers).RawMatrix().Data...), 0
		},
	}, nil
}

func (r request) detect(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	if err != nil {
		return task{}, err
	}
	g, err := network.FromCSR(m.RowPtr, m.Col, nil)
	var res *score.Result
	return task{
		run: func() (err error) { res, err = score.Detect(ctx, g, r.k, score.Options{Kernel: cfg}); return err },
		answer: func() ([]float64, int) {
			return slices.Concat(res.Values[:min(r.k, len(res.Values))], convert[float64](res.Labels)), res.MatVecs
		},
	}, err
}

func (r request) read(ctx context.Context, cfg kernel.Config) (task, error) {
	var f *netfile.File
	return task{
		run: func() (err error) {
			f, err = netfile.Open(ctx, filepath.Join(r.dir, "edges.txt"), netfile.Options{Threads: cfg.Threads})
			return err
		},
		answer: func() ([]float64, int) { return degreesByID(f.Network, r.prefix), 0 },
	}, nil
}

// degreesByID leaves out a node whose name is not an id, which the check sees.
func degreesByID(g *network.Network, prefix string) []float64 {
	var byID []float64
	for i, d := range g.Degrees() {
		if id, err := strconv.Atoi(strings.TrimPrefix(g.Name(i), prefix)); err == nil && id >= 0 {
			byID = append(byID, make([]float64, max(0, id+1-len(byID)))...)
			byID[id] = d
		}
	}
	return byID
}
