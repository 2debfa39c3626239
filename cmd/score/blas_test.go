//go:build openblas && linux

package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// A library that is loaded before the BLAS counts the flops of the calls that a factor makes.
func TestTheBLASGetsMostOfAFactor(t *testing.T) {
	const side, n = 36, 36 * 36 * 36
	dir := t.TempDir()
	matrix, counter, count, command := filepath.Join(dir, "cube.mtx"), filepath.Join(dir, "count.so"), filepath.Join(dir, "flops"), filepath.Join(dir, "score")
	var text bytes.Buffer
	fmt.Fprintf(&text, "%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n", n, n, n+3*side*side*(side-1))
	for i := range n {
		fmt.Fprintln(&text, i+1, i+1, 6)
		for step := 1; step < n; step *= side {
			if i/step%side > 0 {
				fmt.Fprintln(&text, i+1, i+1-step, -1)
			}
		}
	}
	if err := errors.Join(os.WriteFile(matrix, text.Bytes(), 0o600), os.WriteFile(count, make([]byte, 8), 0o600)); err != nil {
		t.Fatal(err)
	}
	do := func(env []string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Env = append(os.Environ(), env...)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	do(nil, append([]string{"cc", "-shared", "-fPIC", "-o", counter, "testdata/count.c", "-ldl", "-Wl,--no-as-needed"},
		strings.Fields(do(nil, "pkg-config", "--libs", "openblas"))...)...)
	do(nil, "go", "build", "-tags", "openblas", "-o", command, ".")
	if out := do(nil, command, "version", "--json"); !strings.Contains(out, `"blas_calls": "all"`) {
		t.Errorf("the library does not get all calls:\n%s", out)
	}
	if out := do(nil, "sh", "-c", `ulimit -d 8000000; "$0" version --json`, command); !strings.Contains(out, `"blas_calls": "none"`) {
		t.Errorf("the library gets calls under a limit on memory:\n%s", out)
	}
	do([]string{"LD_PRELOAD=" + counter, "FLOPS_FILE=" + count}, command, "eigen", matrix, "-k", "2", "--which", "smallest", "--method", "shift-invert")

	a, err := netfile.OpenMatrix(t.Context(), matrix)
	if err != nil {
		t.Fatal(err)
	}
	sparse, err := kernel.NewSparse(n, n, a.RowPtr, a.Col, a.Val, kernel.Config{})
	if err != nil {
		t.Fatal(err)
	}
	plan, err := ldl.Analyze(t.Context(), sparse, ldl.Options{})
	counted, readErr := os.ReadFile(count)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	const factors = 2 // one to solve with, and one for the inertia
	share := float64(binary.NativeEndian.Uint64(counted)) / (factors * plan.Flops())
	if t.Logf("the library got %.3f of the flops", share); share < 0.8 || share > 1.2 {
		t.Error("want 0.8 or more, and not far above 1")
	}
}
