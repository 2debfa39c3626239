package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/matfile"
)

// textFlags say how a table is written, whatever it holds.
type textFlags struct {
	header, decimal     choice
	delimiter, encoding string
}

func (t *textFlags) addFlags(flags *pflag.FlagSet) {
	t.header, t.decimal = oneOf("auto", "auto", "yes", "no"), oneOf("auto", "auto", "point", "comma")
	flags.Var(&t.header, "header", "`auto|yes|no` says whether a table starts with column names")
	flags.StringVar(&t.delimiter, "delimiter", "", "`CHAR` between the cells of a table (default: detected)")
	flags.Var(&t.decimal, "decimal", "`auto|point|comma` is the decimal mark of a table")
	flags.StringVar(&t.encoding, "encoding", "", "`NAME` of the text encoding (default: detected)")
}

// unlessAuto returns the value of c as the readers take it.
func unlessAuto(c choice) string { return when(c.value != "auto", "%s", c.value) }

// tableFlags say how a table holds a matrix.
type tableFlags struct {
	layout choice
	names  int
	flags  *pflag.FlagSet
}

func (t *tableFlags) addFlags(flags *pflag.FlagSet) {
	t.layout, t.flags = oneOf("auto", "auto", "dense", "entries"), flags
	flags.Var(&t.layout, "layout", "`auto|dense|entries` says whether a table holds rows, or a row, a column and a value on each line")
	flags.Var(count(&t.names, 0, 1<<20), "names", "the first `N` columns of a table are names, whatever they hold (default: detected)")
}

// options returns those for a table that is written as text says.
func (t *tableFlags) options(text *textFlags) matfile.Options {
	o := matfile.Options{
		Layout: unlessAuto(t.layout), Names: t.names,
		Header: unlessAuto(text.header), Decimal: unlessAuto(text.decimal), Delimiter: text.delimiter, Encoding: text.encoding,
	}
	if t.names == 0 && t.flags.Changed("names") {
		o.Names = matfile.NoNames
	}
	return o
}

// openMatrix reads the matrix at path, or on standard input.
func (j *job) openMatrix(ctx context.Context, path string, o matfile.Options) (m *matfile.File, err error) {
	defer j.meter("reading", 0).Stop()
	if o.Threads, o.Budget = j.threads, j.config().Budget; path == "-" {
		m, err = matfile.Read(ctx, os.Stdin, displayName(path), o)
	} else {
		m, err = matfile.Open(ctx, path, o)
	}
	if errors.Is(err, matfile.ErrOption) {
		err = usageError{err}
	}
	return m, err
}
