package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// errUsage marks a mistake in the command line, as opposed to one in the data.
var errUsage = errors.New("wrong usage")

type usageError struct{ error }

func (usageError) Is(target error) bool { return target == errUsage }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func (j *job) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "score",
		Short: "Find communities in networks",
		Long: `Score finds communities in networks with SCORE+ and related spectral methods.

Results go to standard output or to files; summaries, warnings and progress go to
standard error. The exit status is 0 when done, 1 after a failure and 2 for wrong usage.`,
		Example: `  score info network.csv
  score detect network.csv -k auto -o communities.csv`,
		Args:                       unknownCommand,
		RunE:                       func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		Version:                    thisBuild().String(),
		SuggestionsMinimumDistance: 2,
		SilenceErrors:              true,
		SilenceUsage:               true,
	}
	root.SetOut(j.stdout)
	root.SetErr(j.stderr)
	root.SetFlagErrorFunc(explainFlag)

	flags := root.PersistentFlags()
	flags.Var(&j.backend, "backend", "back end to compute with: "+j.backend.list())
	flags.Var(count(&j.threads, 0, maxThreads), "threads", "threads to use; 0, the default, is one for each CPU allowed")
	flags.Var(&j.seed, "seed", "seed of every random choice (default 0)")
	flags.BoolVarP(&j.quiet, "quiet", "q", false, "print no summary or progress, only warnings and errors")
	completeChoices(root, flags)

	for _, cmd := range []*cobra.Command{
		j.detectCommand(), j.spectrumCommand(), j.infoCommand(), j.eigenCommand(), j.svdCommand(), j.neighborsCommand(),
		j.simulateCommand(), j.versionCommand(),
	} {
		cmd.Flags().SortFlags = false
		cmd.PreRunE = func(*cobra.Command, []string) error {
			if err := j.meet(cmd, nil); err != nil {
				return err
			}
			j.started = true
			j.warnOfCopies()
			j.warnOfSuffixes(cmd)
			return nil
		}
		completeChoices(cmd, cmd.Flags())
		root.AddCommand(cmd)
	}
	// Left alone, cobra answers an unknown shell with help text and status 0.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Args, completion.RunE, completion.SuggestionsMinimumDistance = unknownCommand, root.RunE, 2
	}
	return root
}

// singleDash refuses a long flag with one dash, as the go command takes them.
// The parser would read -output=x as -o with the value "utput=x".
func singleDash(root *cobra.Command, args []string) (*cobra.Command, error) {
	cmd, _, err := root.Find(args)
	if err != nil || len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		return root, err
	}
	for _, arg := range args {
		if arg == "--" {
			break
		}
		name, _, _ := strings.Cut(arg, "=")
		if name, dashed := strings.CutPrefix(name, "-"); dashed && (name == "help" || cmd.Flag(name) != nil) {
			return cmd, fmt.Errorf("-%s needs two dashes: --%s", name, name)
		}
	}
	return cmd, nil
}

// unknownCommand refuses what is left when the first word is no command.
func unknownCommand(parent *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	hint := ""
	if near := parent.SuggestionsFor(args[0]); len(near) > 0 {
		hint = fmt.Sprintf("; did you mean %q?", near[0])
	} else if _, err := os.Stat(args[0]); err == nil {
		hint = fmt.Sprintf("; to find its communities, run 'score detect %s -k auto'", args[0])
	}
	return fmt.Errorf("unknown command %q%s", args[0], hint)
}

// explainFlag adds to the flag parser's error what was probably meant.
func explainFlag(cmd *cobra.Command, err error) error {
	if !cmd.HasParent() && cmd.Flags().NArg() > 0 {
		return unknownCommand(cmd, cmd.Flags().Args()) // The flag may suit the command that was meant.
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("%s %s: %w", spelling(invalid.GetFlag()), invalid.GetValue(), invalid.Unwrap())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	name := unknown.GetSpecifiedName()
	var near *pflag.Flag
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if near == nil && (strings.EqualFold(name, f.Shorthand) || name == "json" && f.Name == "report" ||
			len(name) > 2 && (strings.HasPrefix(f.Name, name) || strings.HasPrefix(name, f.Name))) {
			near = f
		}
	})
	if near == nil {
		return err
	}
	return fmt.Errorf("%w; did you mean %s?", err, spelling(near))
}

// spelling returns a flag as the manual writes it.
func spelling(f *pflag.Flag) string {
	if f.Shorthand == "k" {
		return "-k"
	}
	return "--" + f.Name
}

// oneFile is the argument rule of the commands that read a file.
func oneFile(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0 || args[0] == "":
		return errors.New("name the FILE to read, or - for standard input")
	case len(args) > 1:
		return fmt.Errorf("unexpected argument %q after the FILE %q; everything else is given by flags", args[1], args[0])
	}
	return nil
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("unexpected argument %q; %s takes only flags", args[0], cmd.Name())
	}
	return nil
}
