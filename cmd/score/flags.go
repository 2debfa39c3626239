package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/cmd/score/internal/figure"
	"github.com/scorekernel/scorekernel/internal/space"
)

// The flag types below refuse a value out of range as it is parsed. So no zero
// or NaN that the user wrote can reach a library option where zero is "default".

// A choice is one of a few names, in any letter case.
type choice struct {
	value string
	names []string
	hint  string // added to the error for any other name
}

func oneOf(value string, names ...string) choice { return choice{value: value, names: names} }

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "NAME" }
func (c *choice) list() string   { return strings.Join(c.names, ", ") }
func (c *choice) index() int     { return slices.Index(c.names, c.value) }

func (c *choice) Set(s string) error {
	if s = strings.ToLower(s); !slices.Contains(c.names, s) {
		return fmt.Errorf("choose from %s%s", c.list(), c.hint)
	}
	c.value = s
	return nil
}

// completeChoices has the shell complete the names of every choice among flags.
func completeChoices(cmd *cobra.Command, flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) {
		if c, ok := f.Value.(*choice); ok {
			// This fails only for a flag that is missing or registered twice.
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(c.names, cobra.ShellCompDirectiveNoFileComp)))
		}
	})
}

// A number is a finite real that ok accepts.
type number struct {
	value *float64
	want  string
	ok    func(float64) bool
}

func positive(value *float64) number {
	return number{value, "a number above 0", func(x float64) bool { return x > 0 }}
}

// tolerance starts where the eigensolver would raise a smaller one.
func tolerance(value *float64) number {
	return number{value, "a number of at least 1e-13 and below 1", func(x float64) bool { return x >= space.FinestTol && x < 1 }}
}

func (n number) String() string { return fmt.Sprint(*n.value) }
func (n number) Type() string   { return "X" }

func (n number) Set(s string) error {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || !n.ok(x) {
		return errors.New("want " + n.want)
	}
	*n.value = x
	return nil
}

// A whole is a whole number in a range. It may be written like 1e6.
type whole struct {
	value  *int
	lo, hi int
}

func count(value *int, lo, hi int) whole { return whole{value, lo, hi} }

func atLeastOne(value *int) whole { return count(value, 1, math.MaxInt32) }

func (w whole) String() string { return strconv.Itoa(*w.value) }
func (w whole) Type() string   { return "N" }

func (w whole) Set(s string) error {
	x, err := strconv.ParseFloat(s, 64)
	switch {
	case x > float64(w.hi):
		return fmt.Errorf("want a whole number of at most %d", w.hi)
	case err != nil || x != math.Trunc(x) || x < float64(w.lo):
		return fmt.Errorf("want a whole number of at least %d", w.lo)
	}
	*w.value = int(x)
	return nil
}

// wholeOrAuto is a whole that may also be "auto", which leaves it 0.
type wholeOrAuto struct{ whole }

func (w wholeOrAuto) Set(s string) error {
	if strings.EqualFold(s, "auto") {
		*w.value = 0
	} else if err := w.whole.Set(s); err != nil {
		return fmt.Errorf("%w, or auto", err)
	}
	return nil
}

type seed uint64

func (s *seed) String() string { return strconv.FormatUint(uint64(*s), 10) }
func (s *seed) Type() string   { return "N" }

func (s *seed) Set(text string) error {
	x, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return fmt.Errorf("want a whole number from 0 to %d", uint64(math.MaxUint64))
	}
	*s = seed(x)
	return nil
}

// A filename is not empty, as it would be from an unset shell variable, and is
// not the next flag, as it would be if the name had been forgotten.
type filename string

func (f *filename) String() string { return string(*f) }
func (f *filename) Type() string   { return "FILE" }

func (f *filename) Set(s string) error {
	if s == "" || len(s) > 1 && s[0] == '-' {
		return errors.New("want a file name")
	}
	*f = filename(s)
	return nil
}

// A picture is the name of a file that a figure can be written to.
type picture struct{ filename }

func (p *picture) Set(s string) error {
	if !figure.Supports(s) {
		return errors.New("want a file name that ends in .svg or .png")
	}
	return p.filename.Set(s)
}

// require reports a missing flag by what it should hold.
func require(cmd *cobra.Command, name, what string) error {
	if f := cmd.Flag(name); !f.Changed {
		return usagef("%s is required: give %s", spelling(f), what)
	}
	return nil
}

// warnIgnored warns of each named flag that was given, although for the stated
// reason it has no effect.
func (j *job) warnIgnored(cmd *cobra.Command, reason string, names ...string) {
	for _, name := range names {
		if cmd.Flag(name).Changed {
			j.warnf("--%s has no effect %s", name, reason)
		}
	}
}

// An interval is two numbers, the lower first. Either may be infinite.
type interval struct {
	lo, hi float64
	given  bool
}

func (in *interval) String() string { return when(in.given, "%v,%v", in.lo, in.hi) }
func (in *interval) Type() string   { return "LO,HI" }

func (in *interval) Set(s string) (err error) {
	lo, hi, _ := strings.Cut(s, ",")
	if in.lo, err = strconv.ParseFloat(strings.TrimSpace(lo), 64); err == nil {
		in.hi, err = strconv.ParseFloat(strings.TrimSpace(hi), 64)
	}
	if in.given = true; err != nil || !(in.lo <= in.hi) || math.IsInf(in.lo, 1) || math.IsInf(in.hi, -1) {
		return errors.New("want two numbers with the lower first, as in 2.5,3.5")
	}
	return nil
}

// addFlagGroup gives cmd the flags that add defines, and returns them as a set of their own.
func addFlagGroup(cmd *cobra.Command, add ...func(*pflag.FlagSet)) *pflag.FlagSet {
	group := pflag.NewFlagSet("", pflag.ContinueOnError)
	group.SortFlags = false
	for _, f := range add {
		f(group)
	}
	cmd.Flags().AddFlagSet(group)
	return group
}

// refuseGroup returns an error if a flag of the group was given. why follows its name.
func refuseGroup(group *pflag.FlagSet, why string) (err error) {
	group.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			err = usagef("--%s %s", f.Name, why)
		}
	})
	return err
}
