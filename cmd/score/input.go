package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/score/netfile"
)

// An input is the network that a command reads, and the flags that say how.
type input struct {
	path        string
	options     netfile.Options
	format      choice
	text        textFlags
	columns     []string
	truth       filename
	truthColumn string
}

// addFlags adds those that only a network has. The command adds those of in.text.
func (in *input) addFlags(flags *pflag.FlagSet) {
	in.format = oneOf("auto", "auto")
	for _, format := range netfile.Formats() {
		in.format.names = append(in.format.names, string(format))
	}
	flags.BoolVar(&in.options.Weighted, "weighted", false, "use the edge weights")
	flags.StringVar(&in.options.WeightKey, "weight-column", "", "`NAME` or number of the column or attribute of weights; implies --weighted")
	flags.BoolVar(&in.options.TwoMode, "two-mode", false, "the two ends of an edge are different kinds of node, which may share names")
	flags.Var(&in.format, "format", "format of FILE: "+in.format.list())
	flags.StringSliceVar(&in.columns, "columns", nil, "columns `A,B` that hold an edge's ends, as names or numbers from 1")
	flags.StringSliceVar(&in.options.Missing, "missing", nil, "`MARKS` that stand for no node, such as NA,-1, or '' for none (default: detected)")
}

func (in *input) addTruthFlags(flags *pflag.FlagSet, use string) {
	flags.Var(&in.truth, "truth", "file or node attribute of true labels, "+use)
	flags.StringVar(&in.truthColumn, "truth-column", "", "`NAME` or number of the column of labels in the --truth file")
}

// prepare checks the flags against each other, and keeps outputs off the inputs.
func (in *input) prepare(j *job, path string) error {
	switch {
	case in.columns != nil && len(in.columns) != 2:
		return usagef("--columns takes two columns, as in --columns Source,Target or --columns 2,3")
	case in.truthColumn != "" && in.truth == "":
		return usagef("--truth-column needs --truth")
	case in.truth == "-" && path == "-":
		return usagef("FILE and --truth cannot both be standard input")
	}
	in.path = path
	copy(in.options.Columns[:], in.columns)
	in.options.Format, in.options.Header = netfile.Format(unlessAuto(in.format)), netfile.Header(unlessAuto(in.text.header))
	in.options.Decimal, in.options.Delimiter, in.options.Encoding = unlessAuto(in.text.decimal), in.text.delimiter, in.text.encoding
	in.options.Threads, in.options.Ranks, in.options.Budget = j.threads, j.ranks, j.config().Budget
	j.protect(path, string(in.truth))
	return nil
}

// protect keeps outputs off the inputs, each of which may be given as FILE:NAME.
func (j *job) protect(paths ...string) {
	for _, path := range paths {
		for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], ':') {
			j.outputs.Protect(path[:end])
		}
	}
}

// displayName returns what messages call the input at path.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// read returns the network, split across the ranks.
func (in *input) read(ctx context.Context, j *job) (f *netfile.File, err error) {
	var size int64
	if info, err := os.Stat(in.path); err == nil && j.ranks.Size() == 1 {
		size = info.Size()
	}
	meter := j.meter("reading", size)
	defer meter.Stop()
	in.options.Progress = func(done int64) {
		if meter.Done(done); done == size {
			meter.Stage("sorting the edges")
		}
	}
	if in.path == "-" {
		f, err = netfile.Read(ctx, os.Stdin, displayName(in.path), in.options)
	} else {
		f, err = netfile.Open(ctx, in.path, in.options)
	}
	if errors.Is(err, netfile.ErrOption) {
		err = usageError{err}
	}
	if err = j.agree(err); err != nil {
		return nil, err
	}
	// Describing it takes its components.
	n := float64(f.Network.Nodes())
	if err := j.fits("the components of the network", 4*n, 8*n, 8*n, 4*n); err != nil {
		return nil, inFile(in.path, err)
	}
	return f, nil
}

// readTruth returns the true labels on rank 0. It returns nil elsewhere, and
// without --truth.
func (in *input) readTruth(ctx context.Context, j *job, f *netfile.File) (labels *netfile.Labels, err error) {
	if in.truth == "" {
		return nil, nil
	}
	err = j.onRoot(func() error {
		if labels, err = in.findTruth(ctx, f); errors.Is(err, netfile.ErrOption) {
			return usageError{err}
		} else if err != nil {
			return err
		}
		j.announceNotices(labels.Notices, labels.Doubts)
		return nil
	})
	return labels, err
}

// announceNotices prints a reader's notices, and its doubts as warnings.
func (j *job) announceNotices(notices, doubts []string) {
	for _, notice := range notices {
		if slices.Contains(doubts, notice) {
			j.warnf("%s", notice)
		} else {
			j.summary().printf("note", "%s", notice)
		}
	}
}

func (in *input) findTruth(ctx context.Context, f *netfile.File) (*netfile.Labels, error) {
	name := string(in.truth)
	options := netfile.LabelOptions{Column: in.truthColumn, Encoding: in.options.Encoding, Budget: in.options.Budget}
	if name == "-" {
		return f.ReadLabels(ctx, os.Stdin, displayName(name), options)
	}
	attributes := f.Attributes()
	if info, err := os.Stat(name); len(attributes) == 0 || err == nil && !info.IsDir() {
		return f.OpenLabels(ctx, name, options)
	}
	if slices.ContainsFunc(attributes, func(a string) bool { return strings.EqualFold(a, name) }) {
		return f.Attribute(name)
	}
	return nil, fmt.Errorf("--truth %s is neither a file nor a node attribute of %s, which has %s",
		name, displayName(in.path), list("%q", attributes))
}
