package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/kernel/neighbors"
)

// search is one run of the neighbors command.
type search struct {
	*job
	pointFlags
	k          int
	query, csv filename
	names      escaper

	points, queries *cloud
	result          *neighbors.Result
}

func (j *job) neighborsCommand() *cobra.Command {
	s := &search{job: j, csv: "-"}
	cmd := &cobra.Command{
		Use:   "neighbors POINTS -k N",
		Short: "Find the nearest neighbours of points",
		Long: `Neighbors finds the N nearest other points of each point, exactly. It writes CSV with the
header point,neighbor,distance: N rows for each point, nearest first, and of two at the same
distance the earlier first. That is also an edge list for 'score detect'.

` + pointsHelp,
		Example: `  score neighbors cells.csv -k 10 -o edges.csv
  score neighbors corpus.npy -k 5 --query questions.npy --metric cosine`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := require(cmd, "count", "the number of neighbours"); err != nil {
				return err
			} else if err := j.alone("neighbors"); err != nil {
				return err
			} else if args[0] == "-" && s.query == "-" {
				return usagef("POINTS and --query cannot both be standard input")
			}
			j.protect(args[0], string(s.query))
			if err := j.plan(output{string(s.csv), s.write}); err != nil {
				return err
			}
			return s.run(cmd.Context(), args[0])
		},
	}
	flags := cmd.Flags()
	flags.VarP(atLeastOne(&s.k), "count", "k", "number of neighbours `N` (required)")
	flags.Var(&s.query, "query", "find the neighbours of the points in this file instead, among all of POINTS")
	flags.VarP(&s.csv, "output", "o", "write the CSV here; - is standard output")
	s.text = new(textFlags)
	addFlagGroup(cmd, s.addFlags, s.text.addFlags)
	s.names.addFlag(flags)
	return cmd
}

func (s *search) run(ctx context.Context, path string) (err error) {
	start := time.Now()
	if s.points, err = s.read(ctx, s.job, "points", path); err != nil {
		return err
	}
	if s.queries = s.points; s.query == "" {
		s.result, err = s.points.find(ctx, s.job, "-k", s.k)
	} else {
		err = s.answer(ctx)
	}
	if err != nil {
		return err
	}
	s.names.warnOf(s.job, len(s.points.names), s.points.name)
	if s.query != "" {
		s.names.warnOf(s.job, len(s.queries.names), s.queries.name)
	}
	if err := s.commit(); err != nil {
		return err
	}
	s.summary().printf("time", "%.2f s; back end %s, %s", time.Since(start).Seconds(), s.backend.value, counted(s.config().Threads, "thread"))
	return nil
}

// answer finds the neighbours of the points of --query.
func (s *search) answer(ctx context.Context) (err error) {
	if s.queries, err = s.read(ctx, s.job, "queries", string(s.query)); err != nil {
		return err
	} else if n, _ := s.points.x.Dims(); s.k > n {
		return inFile(s.points.path, fmt.Errorf("-k %d is more than its %s", s.k, counted(n, "point")))
	}
	defer s.meter("finding neighbours", 0).Stop()
	index, err := neighbors.NewIndex(ctx, neighbors.FromDense(s.points.x), s.points.options)
	if err != nil {
		return s.points.explain(err)
	}
	s.result, err = index.Query(ctx, neighbors.FromDense(s.queries.x), s.k)
	return s.queries.explain(err)
}

func (s *search) write(w io.Writer) error {
	return lines(w, "point,neighbor,distance\n", len(s.result.Indices), func(line []byte, at int) []byte {
		line = append(s.queries.appendName(line, &s.names, at/s.k), ',')
		line = append(s.points.appendName(line, &s.names, int(s.result.Indices[at])), ',')
		return append(strconv.AppendFloat(line, s.result.Distances[at], 'g', -1, 64), '\n')
	})
}
