package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

// smallShare is how many times smaller a generated input is under -small.
const smallShare = 50

// generated holds the matrices that are not networks, by their sizes.
var generated = map[string]struct {
	size, small []int
	matrix      func(size ...int) workload.Matrix
}{
	"stencil1m":      {[]int{100}, []int{27}, func(size ...int) workload.Matrix { return workload.Stencil(size[0]) }},
	"grid500x600":    {[]int{500, 600}, []int{70, 85}, workload.Grid},
	"grid35x35x35":   {[]int{35, 35, 35}, []int{10, 10, 10}, workload.Grid},
	"grid50x60x70":   {[]int{50, 60, 70}, []int{13, 16, 19}, workload.Grid},
	"grid200x230":    {[]int{200, 230}, []int{29, 32}, workload.Grid},
	"grid28x31x34":   {[]int{28, 31, 34}, []int{8, 9, 10}, workload.Grid},
	"walk100k3":      {[]int{1e5, 3}, []int{2000, 3}, walk},
	"walk100k10":     {[]int{1e5, 10}, []int{2000, 10}, walk},
	"drift300x330":   {[]int{300, 330}, []int{42, 47}, workload.Drift},
	"lattice300x330": {[]int{300, 330}, []int{42, 47}, workload.Lattice},
	"words100kx30k":  {[]int{1e5, 3e4}, []int{2000, 600}, func(size ...int) workload.Matrix { return workload.Documents(size[0], size[1]) }},
}

func walk(size ...int) workload.Matrix { return workload.Walk(size[0], size[1]) }

// An input is a matrix that every driver can load from dir.
type input struct {
	workload.Matrix
	dir    string
	size   []int // of a generated matrix
	k      int
	labels []int // empty if they are not known
}

// matrix returns the input of ev: a generated matrix or a network's adjacency
// matrix, or for the jobs smallest and between the Laplacian of that.
func (h *harness) matrix(ctx context.Context, ev event) (*input, error) {
	var in input
	var err error
	if g, ok := generated[ev.workload]; ok {
		if h.small {
			g.size = g.small
		}
		in.size = g.size
		in.dir, err = h.cached(ev.workload, fmt.Sprint(g.size), func(dir string) error { return writeMatrix(dir, g.matrix(g.size...)) })
	} else {
		in.dir, in.k, err = h.network(ctx, ev.workload)
	}
	if err == nil && (ev.job == "smallest" || ev.job == "between") {
		in.dir, err = h.laplacian(in.dir)
	}
	if err != nil {
		return nil, err
	}
	if in.Matrix, err = readMatrix(in.dir, ev.job); err != nil {
		return nil, err
	}
	labels, err := readArray[int32](in.dir, "labels")
	if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	in.labels = convert[int](labels)
	return &in, err
}

func (h *harness) laplacian(adjacency string) (dir string, err error) {
	return h.cached("laplacian", filepath.Base(adjacency), func(dir string) error {
		m, err := readMatrix(adjacency, "product")
		if err != nil {
			return err
		}
		return writeMatrix(dir, m.PlainLaplacian())
	})
}

func (h *harness) network(ctx context.Context, name string) (dir string, k int, err error) {
	spec, err := workload.Find(name)
	if err != nil {
		return "", 0, err
	}
	key, err := h.recipe(&spec)
	if err != nil {
		return "", 0, err
	}
	dir, err = h.cached(strings.ReplaceAll(spec.Name, ":", "-"), key, func(dir string) error {
		g, err := spec.Load(ctx, h.data)
		if err != nil {
			return err
		}
		if g.Labels != nil {
			err = writeArray(convert[int32](g.Labels), dir, "labels")
		}
		return errors.Join(err, writeMatrix(dir, g.Adjacency()))
	})
	return dir, spec.K, err
}

// recipe returns a text that changes when the network of spec does. Under -small
// it shrinks a model.
func (h *harness) recipe(spec *workload.Spec) (string, error) {
	if d := &spec.Design; spec.File == "" {
		if h.small {
			d.Nodes /= smallShare
		}
		return fmt.Sprint(d.Nodes, d.MeanDegree, d.Tail, d.P.RawSymmetric()), nil
	}
	path, err := spec.Path(h.data)
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(path, info.Size(), info.ModTime().Unix()), nil
}

// text returns the folder that holds in as an edge list.
func (h *harness) text(in *input, prefix string) (dir string, err error) {
	return h.cached("text", filepath.Base(in.dir)+prefix, func(dir string) error {
		return writeFile(filepath.Join(dir, "edges.txt"), func(f *os.File) error { return in.WriteNamedEdges(f, prefix) })
	})
}

// points returns the folder that holds a point set and its starting centres.
func (h *harness) points(p workload.Points) (dir string, err error) {
	if h.small {
		p.Rows /= smallShare
	}
	return h.cached("points", p.Name(), func(dir string) error {
		x, centers := p.Sample()
		return errors.Join(writeArray(x.RawMatrix().Data, dir, "points"), writeArray(centers.RawMatrix().Data, dir, "centers"))
	})
}
