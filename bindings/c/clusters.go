package main

// #include "entry.h"
import "C"

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

// points is a sck_points, in the caller's memory.
type points struct {
	n, dim  int64
	doubles []float64
	singles []float32
}

func pointsAt(c *call, what string, address uintptr) points {
	p := structAt[C.sck_points](c, what, address)
	x := points{n: int64(p.n), dim: int64(p.dim)}
	if c.require(x.dim > 0, "%s have %d coordinates", what, x.dim); p.is_single != 0 {
		x.singles = arrayAt[float32](c, what, addressIn(&p.data), x.n, x.dim)
	} else {
		x.doubles = arrayAt[float64](c, what, addressIn(&p.data), x.n, x.dim)
	}
	return x
}

func (x points) rows() neighbors.Points {
	if x.singles != nil {
		return neighbors.FromRows(x.singles, int(x.dim))
	}
	return neighbors.FromRows(x.doubles, int(x.dim))
}

func convert[To, From float32 | float64 | int | int32](dst []To, src []From) []To {
	for i, v := range src {
		dst[i] = To(v)
	}
	return dst
}

//export goKMeans
func goKMeans(address uintptr, k int64, config, labelsAt, centersAt, clustersAt uintptr) C.int {
	return enter(config, func(c *call) error {
		x := pointsAt(c, "the points", address)
		labels, centers := outputAt[int32](c, "the labels", labelsAt, x.n), optionalAt[float64](c, "the centres", centersAt, k, x.dim)
		clusters := optionalAt[int64](c, "the number of clusters", clustersAt, 1)
		if x.singles != nil && c.room("the points as doubles", 8*float64(len(x.singles))) {
			x.doubles = convert(make([]float64, len(x.singles)), x.singles)
		}
		if err := c.ready(); err != nil {
			return err
		}
		var rows *mat.Dense
		if x.n > 0 {
			rows = mat.NewDense(int(x.n), int(x.dim), x.doubles)
		}
		r, err := kmeans.Fit(c.ctx, rows, int(k), kmeans.Options{Seed: c.seed, Kernel: c.cfg})
		if err == nil {
			convert(labels, r.Labels)
			copy(centers, r.Centers.RawMatrix().Data)
			copy(clusters, []int64{int64(r.Centers.RawMatrix().Rows)})
		}
		return err
	})
}

//export goNeighbors
func goNeighbors(address, queriesAt uintptr, k int64, metric int, config, indicesAt, distancesAt uintptr) C.int {
	return enter(config, func(c *call) (err error) {
		x, queries := pointsAt(c, "the points", address), pointsAt(c, "the queries", cmp.Or(queriesAt, address))
		indices, distances := outputAt[int32](c, "the indices", indicesAt, queries.n, k), optionalAt[float64](c, "the distances", distancesAt, queries.n, k)
		if err := c.ready(); err != nil {
			return err
		}
		var r *neighbors.Result
		var index *neighbors.Index
		if o := (neighbors.Options{Metric: neighbors.Metric(metric), Kernel: c.cfg}); queriesAt == 0 {
			r, err = neighbors.Find(c.ctx, x.rows(), int(k), o)
		} else if index, err = neighbors.NewIndex(c.ctx, x.rows(), o); err == nil {
			r, err = index.Query(c.ctx, queries.rows(), int(k))
		}
		if err == nil {
			copy(indices, r.Indices)
			copy(distances, r.Distances)
		}
		return err
	})
}

//export goDetect
func goDetect(rows uintptr, k int64, method, config, labelsAt uintptr) C.int {
	return enter(config, func(c *call) error {
		m, o := rowsAt(c, rows), score.Options{Seed: c.seed, CountWeights: true, Kernel: c.cfg}
		if name := textAt(c, "the method", method); name != "" && c.fault == nil {
			c.fault = o.Method.UnmarshalText([]byte(name))
		}
		ranks := comm.Of(c.cfg.Ranks)
		offset := ranks.Offsets(max(m.rows, 0))
		c.require(offset[ranks.Size()] == m.cols && !m.isComplex, "a network is a real square matrix, and this is %d×%d", offset[ranks.Size()], m.cols)
		labels := outputAt[int32](c, "the labels", labelsAt, int64(m.cols))
		c.room("the edges", 4*float64(len(m.col)))
		if err := c.ready(); err != nil {
			return err
		}
		g, err := m.network(c, offset[ranks.Rank()], o.Method.Traits().Directed)
		if err != nil {
			return err
		}
		if k == 0 {
			choice, err := score.ChooseK(c.ctx, g, o)
			if err != nil {
				return err
			}
			k = int64(choice.K)
		}
		r, err := score.Detect(c.ctx, g, int(k), o)
		if err == nil {
			convert(labels, r.Labels)
		}
		return err
	})
}

// network returns that of m, whose rows are numbered from first.
func (m compressed) network(c *call, first int, directed bool) (*network.Network, error) {
	if c.cfg.Ranks.Size() == 1 && !directed {
		return network.FromCSR(m.rowPtr, m.col, m.values)
	}
	from := make([]int32, len(m.col))
	for i := range m.rows {
		for at := m.rowPtr[i]; at < m.rowPtr[i+1]; at++ {
			from[at] = int32(first + i)
		}
	}
	if c.cfg.Ranks.Size() == 1 {
		return network.FromArcs(m.cols, from, m.col, m.values)
	}
	return network.Distribute(c.cfg.Ranks, m.cols, from, m.col, m.values)
}
