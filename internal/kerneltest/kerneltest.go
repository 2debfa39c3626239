// Package kerneltest holds what tests and benchmarks of the kernels share.
package kerneltest

import (
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/scorekernel/scorekernel/blas"
	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel"
)

// A Path is a back end that is held to one instruction set.
type Path struct {
	kernel.Backend
	Path string
}

// Paths returns every back end on every instruction set that this CPU has.
func Paths() (all []Path) {
	for _, p := range slices.Concat(blas.Paths(fallback.Paths()...), fallback.Paths()) {
		all = append(all, Path{backend.As[kernel.Backend](p), p.Path()})
	}
	return all
}

// EachBackend runs f as a subtest on each back end. It fails if the default is
// not the one that SCORE_TEST_BACKEND names, so that CI cannot lose one.
func EachBackend(t *testing.T, f func(t *testing.T, cfg kernel.Config)) {
	t.Helper()
	if want, got := os.Getenv("SCORE_TEST_BACKEND"), kernel.Backends()[0].String(); want != "" && want != got {
		t.Fatalf("the default back end is %s, want %s", got, want)
	}
	for _, b := range kernel.Backends() {
		t.Run(b.String(), func(t *testing.T) { f(t, kernel.Config{Backend: b}) })
	}
}

// NoLeaks fails t if more goroutines remain after it than there are now.
func NoLeaks(t *testing.T) {
	before := runtime.NumGoroutine()
	t.Cleanup(func() {
		// A goroutine that has been waited for may still be on its way out.
		for try := 0; runtime.NumGoroutine() > before; try++ {
			if time.Sleep(time.Millisecond); try == 5000 {
				t.Fatalf("%d goroutines remain, %d at the start", runtime.NumGoroutine(), before)
			}
		}
	})
}
