//go:build mpi

package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/dataset"
)

// mpirun returns an Open MPI job that stays on shared memory and loopback. A job
// that hangs is ended and fails the test.
func mpirun(t *testing.T, ranks int, command ...string) *exec.Cmd {
	return mpirunBound(t, "--bind-to none", ranks, command...)
}

func mpirunBound(t *testing.T, binding string, ranks int, command ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(func() {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			t.Errorf("%v hung", command)
		}
		cancel()
	})
	args := strings.Fields(binding + " --quiet --host localhost --oversubscribe --mca mpi_yield_when_idle 1 " +
		"--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo")
	if os.Geteuid() == 0 {
		args = append(args, "--allow-run-as-root")
	}
	cmd := exec.CommandContext(ctx, "mpirun", slices.Concat(args, []string{"-n", strconv.Itoa(ranks)}, command)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	return cmd
}

func TestMPIAgreesWithOneProcess(t *testing.T) {
	agree := func(t *testing.T, path, k string) {
		want, table := detect(t, 1, path, "-k", k)
		wantRows := strings.Split(table, "\n")
		for _, ranks := range []int{1, 2, 3, 7} {
			out, reportPath := filepath.Join(t.TempDir(), "out.csv"), filepath.Join(t.TempDir(), "report.json")
			if text, err := mpirun(t, ranks, "score", "detect", path, "-k", k, "-o", out, "--report", reportPath).CombinedOutput(); err != nil {
				t.Fatalf("%d ranks: %v\n%s", ranks, err, text)
			}
			var got report
			if err := json.Unmarshal([]byte(readFile(t, reportPath)), &got); err != nil {
				t.Fatal(err)
			}
			rows, differ := strings.Split(readFile(t, out), "\n"), 0
			for i := range min(len(rows), len(wantRows)) {
				if rows[i] != wantRows[i] {
					differ++
				}
			}
			// One process solves a tiny network whole, and so has λ(K+1) even where a bound would do.
			sameValues := len(got.Values) >= max(2, len(want.Values)-1) && floats.EqualApprox(got.Values, want.Values[:min(len(got.Values), len(want.Values))], 1e-8)
			if got.Options.Ranks != ranks || len(rows) != len(wantRows) || differ > len(rows)/500 || !sameValues {
				t.Errorf("%d ranks ran as %d: %d of %d rows differ, values %v, want %v", ranks, got.Options.Ranks, differ, len(rows), got.Values, want.Values)
			}
		}
	}
	t.Run("karate", func(t *testing.T) { agree(t, dataset.Path(t, "paper", "karate.edges"), "2") })
	t.Run("simmons", func(t *testing.T) { agree(t, dataset.Path(t, "paper", "simmons.edges"), "4") })
	t.Run("two triangles, so a rank has no rows", func(t *testing.T) { agree(t, writeFile(t, "1 2\n2 3\n1 3\n4 5\n5 6\n4 6\n"), "2") })
	t.Run("60,000 nodes and a stray pair", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "edges")
		if status, stderr := runOn(t, 1, "simulate", "--preset", "strong", "-n", "60000", "--degree", "40", "-o", path); status != 0 {
			t.Fatal(stderr)
		}
		agree(t, path, "4")
		agree(t, writeFile(t, readFile(t, path)+"70000 70001\n"), "4")
	})
}

func TestMPIDecompositionsAgreeWithOneProcess(t *testing.T) {
	for _, args := range decompositions(t) {
		for _, ranks := range []int{2, 3, 7} {
			agreeAcrossRanks(t, args, func(args []string) (r eigenvalues) {
				text, err := mpirun(t, ranks, slices.Concat([]string{"score"}, args, []string{"--json"})...).Output()
				if err != nil || json.Unmarshal(text, &r) != nil {
					t.Fatalf("%v on %d ranks: %v\n%s", args, ranks, err, text)
				}
				return r
			})
		}
	}
}

func TestMPIEndsAfterAUsageErrorOnOneRank(t *testing.T) {
	edges := writeFile(t, chain(10))
	for odd, want := range map[string]string{"--unknown": "unknown flag", "--seed=2": "different commands or flags", "--help": "different commands"} {
		job := mpirun(t, 2, "score", "detect", edges, "-k", "2", ":", "-n", "1", "score", "detect", edges, "-k", "2", odd)
		if text, _ := job.CombinedOutput(); job.ProcessState.ExitCode() != exitUsage || !strings.Contains(string(text), want) {
			t.Errorf("%s: %v\n%s", odd, job.ProcessState, text)
		}
	}
}

// expectOnlyEarlier checks that the folder of out holds just the earlier result.
func expectOnlyEarlier(t *testing.T, out string) {
	t.Helper()
	if files, err := os.ReadDir(filepath.Dir(out)); err != nil || len(files) != 1 || readFile(t, out) != "earlier" {
		t.Errorf("the job left %v (%v)", files, err)
	}
}

func TestMPIFailsWithOneMessage(t *testing.T) {
	for want, args := range map[string][]string{
		":300000:":            {writeFile(t, chain(300000)+"broken\n"+chain(10))},
		"does not run across": {writeFile(t, chain(10)), "--method", "robust"},
	} {
		out := writeFile(t, "earlier")
		text, err := mpirun(t, 3, append([]string{"score", "detect", "-k", "2", "-o", out}, args...)...).CombinedOutput()
		if err == nil || strings.Count(string(text), "score: ") != 1 || !strings.Contains(string(text), want) {
			t.Errorf("got %v, want one message with %q:\n%s", err, want, text)
		}
		expectOnlyEarlier(t, out)
	}
}

func TestMPIEndsWhenARankIsKilled(t *testing.T) {
	slow := writeFile(t, chain(200000)) // Its eigenvalues crowd together.
	for victim := range 2 {
		out, pids := writeFile(t, "earlier"), t.TempDir()
		job := mpirun(t, 2, "sh", "-c", `echo $$ >"$0/$OMPI_COMM_WORLD_RANK" && exec "$@"`, pids, "score", "detect", slow, "-k", "2", "-o", out)
		if err := job.Start(); err != nil {
			t.Fatal(err)
		}
		pid := 0
		for try := 0; pid == 0 && try < 60; try++ {
			time.Sleep(time.Second)
			text, _ := os.ReadFile(filepath.Join(pids, strconv.Itoa(victim)))
			pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		}
		if pid == 0 || syscall.Kill(pid, syscall.SIGKILL) != nil {
			t.Fatalf("rank %d is not running", victim)
		}
		if job.Wait() == nil {
			t.Errorf("the job succeeded without rank %d", victim)
		}
		expectOnlyEarlier(t, out)
	}
}

// program builds a user's program.
func program(t *testing.T, source string) string {
	path := filepath.Join(t.TempDir(), "program")
	if text, err := exec.Command("go", "build", "-tags", "mpi", "-o", path, source).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return path
}

func TestMPIThatTheHostStarted(t *testing.T) {
	text, err := mpirun(t, 3, program(t, "./testdata/host")).CombinedOutput()
	if err != nil || strings.Count(string(text), "mean 1\n") != 6 || strings.Count(string(text), "total 3\n") != 3 {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestMPIOnTheHostsCommunicators(t *testing.T) {
	text, err := mpirun(t, 6, program(t, "./testdata/split")).Output()
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	slices.Sort(lines)
	if want := []string{"2 ranks: 200.0 199.0", "3 ranks: 300.0 299.0", "refused: true true"}; err != nil || !slices.Equal(lines, want) {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestMPIExamplesOfTheManual(t *testing.T) {
	examples := regexp.MustCompile("(?s)```go\n(.*?Println[^\n]* // ([^\n]*)\n.*?)```").FindAllStringSubmatch(readFile(t, "../../docs/hpc.md"), -1)
	if len(examples) < 2 {
		t.Fatal("docs/hpc.md lacks its examples")
	}
	for _, example := range examples {
		source := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(source, []byte(example[1]), 0o666); err != nil {
			t.Fatal(err)
		}
		job := mpirun(t, 3, program(t, source))
		job.Dir = "../.."
		if text, err := job.CombinedOutput(); err != nil || string(text) != example[2]+"\n" {
			t.Errorf("got %v, want %s\n%s", err, example[2], text)
		}
	}
}

func TestMPIAbortEndsTheWaitingRanks(t *testing.T) {
	job := mpirun(t, 3, program(t, "./testdata/abort"))
	if text, err := job.CombinedOutput(); job.ProcessState.ExitCode() != 7 {
		t.Errorf("got %v, want exit status 7\n%s", err, text)
	}
}

func TestMPIBindingsOfTheManualGiveARankThreads(t *testing.T) {
	bindings := regexp.MustCompile(`(?m)^mpirun -n \d+ (--.*) score `).FindAllStringSubmatch(readFile(t, "../../docs/hpc.md"), -1)
	if len(bindings) == 0 {
		t.Fatal("docs/hpc.md shows no binding")
	}
	for _, binding := range bindings {
		var got setup
		text, err := mpirunBound(t, binding[1], 1, "score", "version", "--json").Output()
		if err != nil || json.Unmarshal(text, &got) != nil || got.Threads < min(2, runtime.GOMAXPROCS(0)) {
			t.Errorf("%s: %v\n%s", binding[1], err, text)
		}
	}
}
