package main

import (
	"cmp"
	"regexp"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/internal/mpi"
	"github.com/scorekernel/scorekernel/kernel"
)

// commit is set with -ldflags "-X main.commit=..." by builds that have no
// repository to ask, such as those from a source archive.
var commit string

// build identifies the binary.
type build struct {
	Version  string `json:"version"`
	Commit   string `json:"commit"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func thisBuild() build {
	b := build{Version: "(devel)", Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		b.Version, b.Commit = cmp.Or(info.Main.Version, b.Version), commitOf(info)
	}
	b.Commit = cmp.Or(commit, b.Commit, "unknown")
	return b
}

// commitOf returns the commit that the go command recorded, if any.
func commitOf(info *debug.BuildInfo) string {
	var revision, changed string
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			revision = s.Value
		} else if s.Key == "vcs.modified" && s.Value == "true" {
			changed = "+modified"
		}
	}
	if revision != "" {
		return revision + changed
	}
	// "go install module@commit" records it only in the pseudo-version.
	if match := pseudoVersion.FindStringSubmatch(info.Main.Version); match != nil {
		return match[1]
	}
	return ""
}

var pseudoVersion = regexp.MustCompile(`\d{14}-([0-9a-f]{12})`)

func (b build) String() string { return b.Version + ", commit " + b.Commit }

// setup is the result of the version command.
type setup struct {
	build
	Backend  string    `json:"backend"`
	Backends []backend `json:"backends"`
	Threads  int       `json:"threads"`
	MPI      string    `json:"mpi"`
	Ranks    int       `json:"ranks"`
}

type backend struct {
	Name   string `json:"name"`
	Detail string `json:"detail"`
	Calls  string `json:"blas_calls"`
}

func (j *job) versionCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "version",
		Short: "Show the build, its back ends and the threads in use",
		Long: `Version shows the commit that was built, each back end with its CPU path and BLAS, which
calls that library gets (all, small or none), the number of threads that would run, and
the MPI library.`,
		Example: `  score version
  mpirun -n 4 score version --json`,
		Args: noArguments,
		RunE: func(*cobra.Command, []string) error {
			s := &setup{build: thisBuild(), Backend: j.backend.value, Threads: j.config().Threads, MPI: mpi.Library(), Ranks: j.ranks.Size()}
			for _, b := range kernel.Backends() {
				s.Backends = append(s.Backends, backend{b.String(), b.Describe(), b.BLASCalls()})
			}
			if err := j.plan(standardOutput(s, asJSON)); err != nil {
				return err
			}
			return j.commit()
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (v *setup) print(s sheet) {
	s.printf("score", "%s", v.Version)
	s.printf("commit", "%s", v.Commit)
	s.printf("built with", "%s for %s", v.Go, v.Platform)
	for _, b := range v.Backends {
		s.printf("back end", "%s%s: %s", b.Name, when(b.Name == v.Backend, " (in use)"), b.Detail)
		if b.Calls != "" {
			s.printf("BLAS calls", "%s", b.Calls)
		}
	}
	s.printf("threads", "%d", v.Threads)
	if v.MPI == "" {
		s.printf("MPI", "not built in")
	} else {
		s.printf("MPI", "%s, %s", v.MPI, counted(v.Ranks, "rank"))
	}
}
