// Package task makes the timed parts of the jobs that bench/compare and bench/span share.
package task

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// A Task is the timed part of a job, on one back end and number of threads.
type Task func() error

// A Preparer makes the input of a job, untimed, and returns its task.
type Preparer func(context.Context, *Inputs, kernel.Config) (Task, error)

// Inputs keeps the last network that was asked for.
type Inputs struct {
	// Data is the folder of the real networks, and Scratch one for files.
	Data, Scratch string

	name string
	last *workload.Graph
}

func (in *Inputs) graph(ctx context.Context, name string) (*workload.Graph, error) {
	if name != in.name {
		spec, err := workload.Find(name)
		if in.name, in.last = "", nil; err == nil {
			in.last, err = spec.Load(ctx, in.Data)
		}
		if err != nil {
			return nil, err
		}
		in.name = name
	}
	return in.last, nil
}

// laplacian returns the matrix of SCORE+ for a network.
func (in *Inputs) laplacian(ctx context.Context, name string, cfg kernel.Config) (*kernel.Sparse, error) {
	g, err := in.graph(ctx, name)
	if err != nil {
		return nil, err
	}
	return g.Adjacency().Laplacian(cfg)
}

// structure returns the stiffness matrix of a mesh, and its mass matrix or nil.
func (in *Inputs) structure(ctx context.Context, mesh string, cfg kernel.Config) (a *kernel.Sparse, mass kernel.Operator, err error) {
	s, err := workload.LoadStructure(ctx, mesh, in.Data, 1)
	if err == nil && s.Mass != nil {
		mass, err = s.Mass.Sparse(cfg)
	}
	if err == nil {
		a, err = s.Stiffness.Sparse(cfg)
	}
	return a, mass, err
}

// Product multiplies a vector by the matrix of SCORE+.
func Product(network string) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		a, err := in.laplacian(ctx, network, cfg)
		if err != nil {
			return nil, err
		}
		n, _ := a.Dims()
		x, y := workload.Vector(n), make([]float64, n)
		return func() error { a.Apply(y, x); return nil }, nil
	}
}

// LeadingPairs finds k of that matrix.
func LeadingPairs(network string, k int) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		a, err := in.laplacian(ctx, network, cfg)
		return func() error {
			_, err := lanczos.Solve(ctx, a, k, lanczos.Options{Tol: 1e-8, Kernel: cfg})
			return err
		}, err
	}
}

// Detect runs SCORE+.
func Detect(network string) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		g, err := in.graph(ctx, network)
		return func() error {
			_, err := score.Detect(ctx, g.Network, g.K, score.Options{Kernel: cfg})
			return err
		}, err
	}
}

// Read turns an edge list in the page cache into a network.
func Read(network string) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		g, err := in.graph(ctx, network)
		if err != nil {
			return nil, err
		}
		out, err := os.Create(filepath.Join(in.Scratch, "edges.txt"))
		if err != nil {
			return nil, err
		}
		return func() error {
			_, err := netfile.Open(ctx, out.Name(), netfile.Options{Threads: cfg.Threads})
			return err
		}, errors.Join(g.Adjacency().WriteEdges(out), out.Close())
	}
}

// Factor orders and factors the stiffness matrix of a mesh.
func Factor(mesh string) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		a, _, err := in.structure(ctx, mesh, cfg)
		return func() error {
			_, err := ldl.Factorize(ctx, a, ldl.Options{Kernel: cfg})
			return err
		}, err
	}
}

// BlockSolve solves with that factor, for so many right-hand sides.
func BlockSolve(mesh string, columns int) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		a, _, err := in.structure(ctx, mesh, cfg)
		if err != nil {
			return nil, err
		}
		f, err := ldl.Factorize(ctx, a, ldl.Options{Kernel: cfg})
		n, _ := a.Dims()
		x, b := mat.NewDense(n, columns, nil), mat.NewDense(n, columns, workload.Vector(n*columns))
		return func() error { return f.SolveBlock(x, b) }, err
	}
}

// Modes finds the k lowest of a mesh.
func Modes(mesh string, k int) Preparer {
	return func(ctx context.Context, in *Inputs, cfg kernel.Config) (Task, error) {
		a, mass, err := in.structure(ctx, mesh, cfg)
		return func() error {
			_, err := eigen.Solve(ctx, a, k, eigen.Options{Which: eigen.Smallest, Mass: mass, Kernel: cfg})
			return err
		}, err
	}
}

// Lloyd takes up to so many steps of k-means from given centres.
func Lloyd(p workload.Points, steps int) Preparer {
	return func(ctx context.Context, _ *Inputs, cfg kernel.Config) (Task, error) {
		x, centers := p.Sample()
		return func() error {
			_, err := kmeans.Fit(ctx, x, p.K, kmeans.Options{Init: centers, MaxIter: steps, Kernel: cfg})
			return err
		}, nil
	}
}

// KMeans is a whole fit, with its starts.
func KMeans(p workload.Points) Preparer {
	return func(ctx context.Context, _ *Inputs, cfg kernel.Config) (Task, error) {
		x, _ := p.Sample()
		return func() error {
			_, err := kmeans.Fit(ctx, x, p.K, kmeans.Options{Kernel: cfg})
			return err
		}, nil
	}
}
