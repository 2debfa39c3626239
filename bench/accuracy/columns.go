package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/quality"
)

// methods are those for undirected networks.
var methods = []score.Method{score.Score, score.ScorePlus, score.RSC, score.Mixed, score.Robust, score.Spectral}

// A run is one division of a network.
type run struct {
	Labels  []int
	Seconds float64
}

// A column is one of our methods, or a peer.
type column struct {
	name    string
	divide  func(context.Context, *workload.Graph) ([]run, error)
	missing missingModule
}

// columns returns those that s asks for.
func (s study) columns() (all []*column, err error) {
	var names []string
	for _, m := range methods {
		all = append(all, &column{name: m.String(), divide: func(ctx context.Context, g *workload.Graph) ([]run, error) {
			return runMethod(ctx, m, g, s.seeds)
		}})
		names = append(names, m.String())
	}
	for _, peer := range peerNames {
		if s.python != "" {
			all = append(all, &column{name: peer, divide: func(ctx context.Context, g *workload.Graph) ([]run, error) {
				return runPeer(ctx, s.python, peer, g, s.seeds)
			}})
			names = append(names, peer)
		}
	}
	for _, name := range s.only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("-only %s: choose from %s", name, strings.Join(names, ", "))
		}
	}
	return slices.DeleteFunc(all, func(c *column) bool { return s.only != nil && !slices.Contains(s.only, c.name) }), nil
}

func runMethod(ctx context.Context, m score.Method, g *workload.Graph, seeds []uint64) (runs []run, err error) {
	for _, seed := range seeds {
		start := time.Now()
		r, err := g.Detect(ctx, g.K, score.Options{Method: m, Seed: seed})
		if err != nil {
			return nil, err
		}
		runs = append(runs, run{r.Labels, time.Since(start).Seconds()})
	}
	return runs, nil
}

// measure returns the mean error rate and seconds of c on g, or NaN for a peer
// that is missing.
func (c *column) measure(ctx context.Context, g *workload.Graph) (rate, seconds float64, err error) {
	var runs []run
	if c.missing == "" {
		runs, err = c.divide(ctx, g)
	}
	if c.missing != "" || errors.As(err, &c.missing) {
		return math.NaN(), math.NaN(), nil
	}
	for _, r := range runs {
		wrong, err := quality.Errors(g.Labels, r.Labels)
		if err != nil {
			return 0, 0, err
		}
		rate += float64(wrong) / float64(len(runs)*g.Nodes())
		seconds += r.Seconds / float64(len(runs))
	}
	return rate, seconds, err
}
