package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

const pointsHelp = `POINTS has a point in each row, in any format that 'score svd' reads. Points are called
by the names in a table, or else by their numbers from 1.`

// pointFlags are those of the commands that read points.
type pointFlags struct {
	metric choice
	table  tableFlags
	text   *textFlags
}

func (f *pointFlags) addFlags(flags *pflag.FlagSet) {
	f.metric = oneOf("euclidean", "euclidean", "cosine")
	flags.Var(&f.metric, "metric", "distance between points: "+f.metric.list())
	f.table.addFlags(flags)
}

// A cloud is the points of a file.
type cloud struct {
	path    string
	x       *mat.Dense
	names   []string // nil for numbers
	format  string
	notices []string
	options neighbors.Options
}

// read reads a file of points, and describes it in the summary under topic.
func (f *pointFlags) read(ctx context.Context, j *job, topic, path string) (*cloud, error) {
	o := f.table.options(f.text)
	o.Layout = cmp.Or(o.Layout, "dense") // Points of whole numbers are commoner than lists of their entries.
	m, err := j.openMatrix(ctx, path, o)
	if err != nil {
		return nil, err
	} else if m.Rows == 0 || m.Cols == 0 {
		return nil, inFile(path, fmt.Errorf("the matrix is %d × %d, so it holds no points", m.Rows, m.Cols))
	} else if err := j.fits("the points", 8*float64(m.Rows)*float64(m.Cols)); err != nil {
		return nil, inFile(path, err)
	}
	j.summary().printf(topic, "%s: %d in %s", displayName(path), m.Rows, counted(m.Cols, "dimension"))
	j.announceNotices(m.Notices, m.Doubts)
	c := &cloud{path: path, names: m.RowNames, format: m.Format, notices: m.Notices, options: neighbors.Options{Kernel: j.config()}}
	if f.metric.value == "cosine" {
		c.options.Metric = neighbors.Cosine
	}
	if len(m.Val) == m.Rows*m.Cols {
		c.x = mat.NewDense(m.Rows, m.Cols, m.Val)
	} else {
		c.x = mat.NewDense(m.Rows, m.Cols, nil)
		for i := range m.Rows {
			for p, row := m.RowPtr[i], c.x.RawRowView(i); p < m.RowPtr[i+1]; p++ {
				row[m.Col[p]] = m.Val[p]
			}
		}
	}
	seen := make(map[string]bool, len(c.names))
	for _, name := range c.names {
		if seen[name] || name == "" {
			j.warnf("%s: the points are numbered from 1, since the name %.40q does not tell one from the others", displayName(path), name)
			c.names = nil
			break
		}
		seen[name] = true
	}
	return c, nil
}

func (c *cloud) name(i int) string {
	if c.names == nil {
		return strconv.Itoa(i + 1)
	}
	return c.names[i]
}

func (c *cloud) appendName(line []byte, e *escaper, i int) []byte {
	if c.names == nil {
		return strconv.AppendInt(line, int64(i+1), 10)
	}
	return e.appendName(line, c.names[i])
}

// explain words an error of a search in terms of the file, which counts its points from 1.
func (c *cloud) explain(err error) error {
	if row, ok := errors.AsType[*neighbors.RowError](err); ok {
		return inFile(c.path, fmt.Errorf("point %d%s %s", row.Row+1, when(c.names != nil, ", %.40q,", c.name(row.Row)), row.Reason))
	} else if err != nil {
		return inFile(c.path, err)
	}
	return nil
}

// find returns the k neighbours of each point that a flag asks for.
func (c *cloud) find(ctx context.Context, j *job, flag string, k int) (*neighbors.Result, error) {
	if n, _ := c.x.Dims(); k >= n {
		return nil, inFile(c.path, fmt.Errorf("%s %d is too many: a point has only %s", flag, k, counted(n-1, "other")))
	}
	defer j.meter("finding neighbours", 0).Stop()
	r, err := neighbors.Find(ctx, neighbors.FromDense(c.x), k, c.options)
	return r, c.explain(err)
}

// join returns the weighted network that joins each point to its k nearest.
func (c *cloud) join(ctx context.Context, j *job, k int) (*netfile.File, error) {
	r, err := c.find(ctx, j, "--neighbors", k)
	if err != nil {
		return nil, err
	}
	w, err := neighbors.NewGraph(ctx, r, c.options.Kernel)
	if err != nil {
		return nil, c.explain(err)
	}
	names := make([]string, len(w.RowPtr)-1)
	for i := range names {
		names[i] = c.name(i)
	}
	g, err := network.FromCSR(w.RowPtr, w.Col, w.Weight)
	if err == nil {
		g, err = g.WithNames(names)
	}
	return &netfile.File{Network: g, Format: netfile.Format(c.format)}, c.explain(err)
}
