package workload

import (
	"context"
	"path"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

// pointSuffix ends the name of a file of points.
const pointSuffix = ".csv.gz"

// PointSpec returns the network of the labelled points in a folder of the data.
func PointSpec(folder, name string) Spec {
	return Spec{Name: name, File: path.Join(folder, name+pointSuffix), LabelFile: path.Join(folder, name+".labels")}
}

// Join returns the graph of the neighbours of some points.
func Join(ctx context.Context, x *mat.Dense, cfg kernel.Config) (*Graph, error) {
	nearest, err := neighbors.Find(ctx, neighbors.FromDense(x), Neighbors, neighbors.Options{Kernel: cfg})
	if err != nil {
		return nil, err
	}
	w, err := neighbors.NewGraph(ctx, nearest, cfg)
	if err != nil {
		return nil, err
	}
	g, err := network.FromCSR(w.RowPtr, w.Col, w.Weight)
	return &Graph{Network: g, Points: x}, err
}

// Detect divides g as the command does, which leaves no point unassigned.
func (g *Graph) Detect(ctx context.Context, k int, o score.Options) (*score.Result, error) {
	r, err := score.Detect(ctx, g.Network, k, o)
	if err == nil && g.Points != nil {
		err = r.AssignRest(ctx, g.Points, neighbors.Options{Kernel: o.Kernel})
	}
	return r, err
}

// readPoints returns the graph of the points in a file, which are named from 1.
func readPoints(ctx context.Context, path string) (*Graph, error) {
	m, err := matfile.Open(ctx, path, matfile.Options{})
	if err != nil {
		return nil, err
	}
	x, names := mat.NewDense(m.Rows, m.Cols, nil), make([]string, m.Rows)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			x.Set(i, int(m.Col[p]), m.Val[p])
		}
	}
	g, err := Join(ctx, x, kernel.Config{})
	if err == nil {
		g.Network, err = g.WithNames(names)
	}
	return g, err
}
