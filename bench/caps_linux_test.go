// The race detector and the C libraries map memory of their own.

//go:build !race && !openblas && !cblas && !mpi

package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/network"
)

const childVariable = "BENCH_TEST_CHILD"

// inChild runs f in a copy of the test, since a resource limit holds for a whole process.
func inChild(t *testing.T, f func()) {
	if os.Getenv(childVariable) == t.Name() {
		f()
		return
	} else if os.Getenv(childVariable) != "" {
		return
	}
	top, _, _ := strings.Cut(t.Name(), "/")
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+top+"$", fmt.Sprint("-large=", *large))
	cmd.Env = append(os.Environ(), childVariable+"="+t.Name())
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, out)
	}
	t.Logf("%s", out)
}

// leave limits the process to so many bytes beyond those that it has mapped.
func leave(t *testing.T, bytes uint64) {
	mapped := must(strconv.ParseUint(string(regexp.MustCompile(`VmData:\s*(\d+)`).FindSubmatch(must(os.ReadFile("/proc/self/status")))[1]), 10, 64))
	if err := unix.Setrlimit(unix.RLIMIT_DATA, &unix.Rlimit{Cur: mapped<<10 + bytes, Max: unix.RLIM_INFINITY}); err != nil {
		t.Fatal(err)
	}
}

func TestWorkBeyondTheProcessLimitIsRefused(t *testing.T) {
	inChild(t, func() {
		g, a := planted(100_000, 4), must(plane(300_000).Sparse(kernel.Config{}))
		x, _ := workload.Points{Rows: 100_000, Cols: 2, K: 2}.Sample()
		leave(t, 1<<30)
		const k = 1000
		ctx := t.Context()
		calls := map[string]func() (any, error){
			"Solve": func() (any, error) { return eigen.Solve(ctx, a, k, eigen.Options{}) },
			"LOBPCG": func() (any, error) {
				return eigen.Solve(ctx, a, 100, eigen.Options{Which: eigen.Smallest, Method: eigen.LOBPCG})
			},
			"SVD":       func() (any, error) { return eigen.SVD(ctx, a, k, eigen.SVDOptions{}) },
			"Detect":    func() (any, error) { return score.Detect(ctx, g, k, score.Options{}) },
			"Spectrum":  func() (any, error) { return score.Spectrum(ctx, g, k, score.SpectrumOptions{}) },
			"Fit":       func() (any, error) { return kmeans.Fit(ctx, x, 2, kmeans.Options{Starts: 1 << 28}) },
			"FromEdges": func() (any, error) { return network.FromEdges(1<<30, []int32{0}, []int32{1}, nil) },
			"Model":     func() (any, error) { return dcbm.Experiment(dcbm.StrongP(), 1<<30, 1) },
			"SqDists": func() (_ any, err error) {
				defer func() { err, _ = recover().(error) }()
				kernel.SqDists(new(mat.Dense), x, x, kernel.Config{})
				return nil, nil
			},
		}
		for name, c := range calls {
			_, err := c()
			if short, ok := errors.AsType[kernel.MemoryError](err); !ok {
				t.Errorf("%s: %v", name, err)
			} else if needed, free := short.Bytes(); needed <= free || free < 1<<29 || free > 3<<29 {
				t.Errorf("%s: %v", name, err)
			}
		}
	})
}

// The limit rises until a call fits, and the host never collects.
func TestEveryCallFinishesOrIsRefusedUnderALimit(t *testing.T) {
	if !*large {
		t.Skip("takes minutes; pass -large")
	}
	for _, r := range requests() {
		t.Run(r.name, func(t *testing.T) {
			inChild(t, func() {
				fresh := r.prepare(500_000)
				for room, fits := uint64(32<<20), 0; fits < 2; room += room / 4 {
					leave(t, 1<<40)
					c := fresh()
					leave(t, room)
					ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
					start := time.Now()
					_, err := c(ctx, kernel.Config{})
					if cancel(); err == nil || errors.Is(err, context.DeadlineExceeded) {
						fits++
					} else if !errors.Is(err, kernel.ErrMemory) {
						t.Fatal(err)
					}
					fmt.Printf("%4d MiB, %.1f s: %v\n", room>>20, time.Since(start).Seconds(), err)
				}
			})
		})
	}
}
