package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

// A task is the timed part of a job, on one back end.
type task func() error

// A preparer makes the input of a job, untimed, and returns its task.
type preparer func(context.Context, kernel.Config) (task, error)

// A job is one row of the table.
type job struct {
	name    string
	prepare preparer
}

// jobs are sized so that one run takes under a second on two cores.
var jobs = []job{
	{"sparse product", product("strong100k")},
	{"Lanczos, 4 pairs", leadingPairs("strong100k", 4)},
	{"Lanczos, 100 pairs", leadingPairs("strong10k", 100)},
	{"2-D factor", factor("grid400x450")},
	{"3-D factor", factor("solid20x18x16")},
	{"block solve", blockSolve("solid20x18x16", 8)},
	{"20 modes", modes("solid16x14x12", 20)},
	{"k-means", lloyd(workload.Points{Rows: 2e4, Cols: 128, K: 256}, 10)},
}

// choose returns the jobs whose names match pattern, in any case.
func choose(pattern string) (chosen []job, err error) {
	re, err := regexp.Compile("(?i)" + pattern)
	if err != nil {
		return nil, fmt.Errorf("%q is not a regular expression: %w", pattern, err)
	}
	var names []string
	for _, j := range jobs {
		if names = append(names, j.name); re.MatchString(j.name) {
			chosen = append(chosen, j)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no job matches %q; the jobs are:\n  %s", pattern, strings.Join(names, "\n  "))
	}
	return chosen, nil
}

// laplacian returns the matrix of SCORE+ for a block model.
func laplacian(ctx context.Context, model string, cfg kernel.Config) (*kernel.Sparse, error) {
	spec, err := workload.Find(model)
	if err != nil {
		return nil, err
	}
	g, err := spec.Load(ctx, "")
	if err != nil {
		return nil, err
	}
	return g.Adjacency().Laplacian(cfg)
}

// structure returns the stiffness matrix of a mesh, and its mass matrix or nil.
func structure(ctx context.Context, mesh string, cfg kernel.Config) (a *kernel.Sparse, mass kernel.Operator, err error) {
	s, err := workload.LoadStructure(ctx, mesh, "", 1)
	if err == nil && s.Mass != nil {
		mass, err = s.Mass.Sparse(cfg)
	}
	if err == nil {
		a, err = s.Stiffness.Sparse(cfg)
	}
	return a, mass, err
}

func product(model string) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		a, err := laplacian(ctx, model, cfg)
		if err != nil {
			return nil, err
		}
		n, _ := a.Dims()
		x, y := workload.Vector(n), make([]float64, n)
		return func() error { a.Apply(y, x); return nil }, nil
	}
}

func leadingPairs(model string, k int) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		a, err := laplacian(ctx, model, cfg)
		return func() error {
			_, err := lanczos.Solve(ctx, a, k, lanczos.Options{Tol: 1e-8, Kernel: cfg})
			return err
		}, err
	}
}

func factor(mesh string) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		a, _, err := structure(ctx, mesh, cfg)
		return func() error {
			_, err := ldl.Factorize(ctx, a, ldl.Options{Kernel: cfg})
			return err
		}, err
	}
}

func blockSolve(mesh string, columns int) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		a, _, err := structure(ctx, mesh, cfg)
		if err != nil {
			return nil, err
		}
		f, err := ldl.Factorize(ctx, a, ldl.Options{Kernel: cfg})
		n, _ := a.Dims()
		x, b := mat.NewDense(n, columns, nil), mat.NewDense(n, columns, workload.Vector(n*columns))
		return func() error { return f.SolveBlock(x, b) }, err
	}
}

func modes(mesh string, k int) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		a, mass, err := structure(ctx, mesh, cfg)
		return func() error {
			_, err := eigen.Solve(ctx, a, k, eigen.Options{Which: eigen.Smallest, Mass: mass, Kernel: cfg})
			return err
		}, err
	}
}

func lloyd(p workload.Points, steps int) preparer {
	return func(ctx context.Context, cfg kernel.Config) (task, error) {
		x, centers := p.Sample()
		return func() error {
			_, err := kmeans.Fit(ctx, x, p.K, kmeans.Options{Init: centers, MaxIter: steps, Kernel: cfg})
			return err
		}, nil
	}
}
