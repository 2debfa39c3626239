package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	// serveCommand is the first argument that makes this program a driver, for
	// each of our back ends and for jamesBowman.
	serveCommand = "serve"
	jamesBowman  = "james-bowman"
)

func serve(ctx context.Context, args []string, stdout io.Writer) error {
	var r request
	if err := r.flags().Parse(args); err != nil {
		return err
	}
	return kernel.RunRanks(func(ranks kernel.Ranks) error { return r.serve(ctx, ranks, stdout) })
}

func (r request) serve(ctx context.Context, ranks kernel.Ranks, stdout io.Writer) error {
	cfg, about, err := r.config()
	if err != nil {
		return err
	}
	if cfg.Ranks = ranks; ranks.Rank() > 0 {
		stdout = io.Discard
	}
	load, ok := map[string]func(context.Context, kernel.Config) (task, error){
		"product": r.product, "valued": r.product, "lanczos": r.lanczos, "smallest": r.smallest, "svd": r.svd,
		"factor": r.factor, "modes": r.modes, ranksJob: r.splitLanczos, "between": r.between,
		"general": r.complexPairs, "general-near": r.complexPairs, "hermitian": r.complexPairs, "hermitian-smallest": r.complexPairs,
		"lloyd": r.lloyd, "distances": r.distances, "neighbors": r.neighbors, "query": r.query, "spectral": r.spectral,
		"detect": r.detect, "read": r.read, marketJob: r.readMarket,
	}[r.job]
	if !ok {
		return fmt.Errorf("unknown job %q", r.job)
	}
	t, err := load(ctx, cfg)
	if err != nil {
		return err
	}
	// The job must not be spared page faults by memory left over from loading.
	debug.FreeOSMemory()
	fmt.Fprintln(stdout, about)
	var rep reply
	for spent := 0.0; comm.Of(ranks).All(len(rep.Seconds) == 0 || spent < r.seconds); spent += rep.Seconds[len(rep.Seconds)-1] {
		start := time.Now()
		if err := t.run(); err != nil {
			return err
		}
		rep.Seconds = append(rep.Seconds, time.Since(start).Seconds())
		if len(rep.Seconds) == 1 {
			rep.Peak = peakMemory()
		}
	}
	var answer []float64
	if answer, rep.Products = t.answer(); ranks.Rank() > 0 {
		return nil
	}
	return errors.Join(json.NewEncoder(stdout).Encode(rep), writeArray(answer, r.out))
}

// peakMemory returns the most bytes that have been resident, or 0 if that is not
// known. What getrusage gives includes the parent's.
func peakMemory() int {
	kibibytes, _ := strconv.Atoi(strings.TrimSuffix(procField("/proc/self/status", "VmHWM"), " kB"))
	return kibibytes << 10
}

func (r request) config() (cfg kernel.Config, about string, err error) {
	if r.library == jamesBowman {
		return cfg, "james-bowman/sparse, " + runtime.Version(), nil
	}
	for _, b := range kernel.Backends() {
		if b.String() == r.library {
			about = fmt.Sprintf("scorekernel %s: %s", b, b.Describe())
			if calls := b.BLASCalls(); calls != "" {
				about += ", BLAS calls: " + calls
			}
			return kernel.Config{Backend: b, Threads: r.threads}, list(about, runtime.Version()), nil
		}
	}
	return cfg, "", fmt.Errorf("no back end %q in this build", r.library)
}
