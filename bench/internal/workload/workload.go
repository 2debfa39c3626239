// Package workload defines the inputs of the benchmarks: block models, real
// networks, grids, a table of word counts and point sets. A name always gives the
// same input.
package workload

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

const seed = 1

// A Spec says how to get a network. It is a block model unless File is set.
type Spec struct {
	Name string
	// K is the number of communities to look for.
	K int
	// Design is the block model.
	Design dcbm.Design
	// File is a real network's edge list, and LabelFile its labels, if it has
	// any. Both are slash-separated paths inside the data folder, unless File is
	// absolute.
	File, LabelFile string
}

func model(name string, nodes int, p *mat.SymDense, tail, degree float64) Spec {
	return Spec{Name: name, K: p.SymmetricDim(), Design: dcbm.Design{Nodes: nodes, P: p, Tail: tail, MeanDegree: degree}}
}

// labelled is a network in a folder of the data, whose labels name k communities.
func labelled(folder, name string, k int) Spec {
	return Spec{Name: name, K: k, File: folder + "/" + name + ".edges", LabelFile: folder + "/" + name + ".labels"}
}

func paper(name string, k int) Spec { return labelled("paper", name, k) }

func specs() []Spec {
	return []Spec{
		model("strong1k", 1e3, dcbm.StrongP(), 5, 50),
		model("strong10k", 1e4, dcbm.StrongP(), 5, 50),
		model("strong100k", 1e5, dcbm.StrongP(), 5, 50),
		model("weak100k", 1e5, dcbm.WeakP(), 5, 100),
		model("many100k", 1e5, dcbm.PlantedP(32, 1, 0.02), 3, 50),
		model("strong1m", 1e6, dcbm.StrongP(), 5, 40),
		model("skew1m", 1e6, dcbm.PlantedP(8, 1, 0.05), 2.2, 20),
		paper("karate", 2), paper("dolphins", 2), paper("ukfaculty", 3), paper("polbooks", 2),
		paper("football", 11), paper("caltech", 8), paper("simmons", 4), paper("polblogs", 2),
		labelled("labelled", "haverford76_year", 4), labelled("labelled", "swarthmore42_year", 4), labelled("labelled", "us_legislators", 50),
		labelled("labelled", "cora", 7), labelled("labelled", "acm_papers", 3), labelled("labelled", "rice31_dorm", 9), labelled("labelled", "pubmed", 3),
		labelled("varied", "astral", 86), labelled("varied", "cora_os", 4), labelled("varied", "wiki", 17), labelled("varied", "flights", 6),
		labelled("varied", "walmart", 11), labelled("varied", "amazon_photo", 8), labelled("varied", "flickr", 9), labelled("varied", "usps_knn", 10),
		{Name: "ucla", K: 4, File: "large/ucla26_year.edges.gz", LabelFile: "large/ucla26_year.labels"},
		// These have no labels, so their K is arbitrary.
		{Name: "cornell_all", K: 8, File: "large/cornell_all.edges.gz"},
		{Name: "slashdot", K: 8, File: "large/slashdot0902.edges.gz"},
		{Name: "amazon_cds", K: 16, File: "large/amazon_cds.edges.gz"},
		{Name: "web_notre_dame", K: 8, File: "large/web_notre_dame.edges.gz"},
		{Name: "roads_florida", K: 8, File: "large/roads_florida.edges.gz"},
		// These stand for many communities, far more than their labels have.
		{Name: "pubmed128", K: 128, File: "labelled/pubmed.edges"},
		{Name: "amazon_photo128", K: 128, File: "varied/amazon_photo.edges"},
	}
}

// Real names the real networks on which the product is timed, smallest first.
func Real() []string {
	return []string{"simmons", "ucla", "cornell_all", "slashdot", "amazon_cds", "web_notre_dame", "roads_florida"}
}

// Middle names the real networks of 1000 to 5000 nodes, smallest first.
func Middle() []string {
	return []string{"haverford76_year", "astral", "simmons", "swarthmore42_year", "polblogs", "cora_os", "us_legislators", "wiki", "cora", "acm_papers", "rice31_dorm", "flights"}
}

// Larger names those above 5000 nodes, smallest first.
func Larger() []string {
	return []string{"walmart", "amazon_photo", "flickr", "usps_knn", "ucla", "cornell_all", "pubmed", "amazon_cds", "slashdot", "web_notre_dame", "roads_florida"}
}

// Find returns the network of the given name. A name of the form PATH:K is the
// largest component of any network file, with K communities.
func Find(name string) (Spec, error) {
	if colon := strings.LastIndexByte(name, ':'); colon >= 0 {
		k, err := strconv.Atoi(name[colon+1:])
		if err != nil || k < 2 {
			return Spec{}, fmt.Errorf("workload %q: want PATH:K, with K at least 2", name)
		}
		path, err := filepath.Abs(name[:colon])
		return Spec{Name: filepath.Base(name), K: k, File: path}, err
	}
	all := specs()
	if i := slices.IndexFunc(all, func(s Spec) bool { return s.Name == name }); i >= 0 {
		return all[i], nil
	}
	names := make([]string, len(all))
	for i, s := range all {
		names[i] = s.Name
	}
	return Spec{}, fmt.Errorf("unknown workload %q; choose from %s, or give PATH:K", name, strings.Join(names, ", "))
}

// A Graph is a network with its true communities.
type Graph struct {
	*network.Network
	K      int
	Labels []int      // nil if they are not known
	Points *mat.Dense // nil unless it joins neighbours
}

// Load samples the model, or reads the real network from the folder data.
func (s Spec) Load(ctx context.Context, data string) (*Graph, error) {
	if s.File != "" {
		return s.read(ctx, data)
	}
	m, err := s.Design.Model(seed)
	if err != nil {
		return nil, err
	}
	g, err := m.Sample(ctx, seed)
	if err != nil {
		return nil, err
	}
	return &Graph{Network: g, K: s.K, Labels: m.Labels}, nil
}

// Path returns the file of a real network, given the data folder. If there is no
// such folder, the error wraps fs.ErrNotExist.
func (s Spec) Path(data string) (string, error) {
	switch {
	case filepath.IsAbs(s.File):
		return s.File, nil
	case data == "":
		return "", fmt.Errorf("%s: %w; set SCORE_TESTDATA to the data folder", s.File, fs.ErrNotExist)
	}
	return filepath.Join(data, s.File), nil
}

func (s Spec) read(ctx context.Context, data string) (*Graph, error) {
	path, err := s.Path(data)
	if err != nil {
		return nil, err
	}
	f, g := new(netfile.File), new(Graph)
	if strings.HasSuffix(path, pointSuffix) && !filepath.IsAbs(s.File) {
		g, err = readPoints(ctx, path)
	} else if f, err = netfile.Open(ctx, path, netfile.Options{}); err == nil {
		g.Network = f.Network
	}
	if err != nil {
		return nil, err
	}
	if f.Network, g.K = g.Network, s.K; filepath.IsAbs(s.File) {
		g.Network, err = largestComponent(g.Network)
		return g, err
	}
	if s.LabelFile != "" {
		labels, err := f.OpenLabels(ctx, filepath.Join(data, s.LabelFile), netfile.LabelOptions{})
		if err != nil {
			return nil, err
		}
		g.Labels = labels.Of
	}
	return g, nil
}

func largestComponent(g *network.Network) (*network.Network, error) {
	label, count := g.Components()
	members := make([][]int32, max(count, 1))
	for i, c := range label {
		members[c] = append(members[c], int32(i))
	}
	return g.Subgraph(slices.MaxFunc(members, func(a, b []int32) int { return len(a) - len(b) }))
}

// Adjacency returns the 0/1 matrix of g, which shares its storage.
func (g *Graph) Adjacency() Matrix {
	rowPtr, col, _ := g.CSR()
	return Matrix{RowPtr: rowPtr, Col: col}
}
