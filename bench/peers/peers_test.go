package main

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// The test binary is the Go driver of the contests below.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == serveCommand {
		main()
		return
	}
	os.Exit(m.Run())
}

// goContest returns a small contest without the entrants that need C++ or Python.
func goContest(t *testing.T, ev event) (*harness, *contest) {
	t.Helper()
	h := &harness{small: true, rounds: 1, patience: time.Hour, tuning: time.Hour, limit: time.Hour, cache: t.TempDir(), log: io.Discard}
	h.scratch = h.cache
	c, err := h.contest(t.Context(), ev)
	if err != nil {
		t.Fatal(err)
	}
	c.peers = slices.DeleteFunc(c.peers, func(e *entrant) bool { return e.driver != goDriver })
	return h, c
}

func hold(t *testing.T, h *harness, c *contest) {
	t.Helper()
	if err := h.hold(t.Context(), c); err != nil {
		t.Fatal(err)
	}
}

func TestEachJobAcceptsOurAnswerAndRejectsASpoiltOne(t *testing.T) {
	for _, ev := range []event{
		{job: "product", workload: "strong100k"},
		{job: "valued", workload: "stencil1m"},
		{job: "lanczos", workload: "strong100k", pairs: 4},
		{job: "smallest", workload: "grid35x35x35"},
		{job: "svd", workload: "words100kx30k"},
		{job: "factor", workload: "solid26x23x21"},
		{job: "modes", workload: "solid26x23x21"},
		{job: "modes", workload: "grid44x47x50"}, // no mass
		{job: "lloyd", workload: "1mx3k4"},
		{job: "distances", workload: "20kx768k256"},
		{job: "neighbors", workload: "60kx12k10"},
		{job: "query", workload: "1mx3k10"},
		{job: "detect", workload: "strong100k"},
		{job: "read", workload: "strong100k"},
		{job: "read-names", workload: "strong100k"},
		{job: marketJob, workload: "strong100k"},
	} {
		t.Run(ev.job, func(t *testing.T) {
			t.Parallel()
			h, c := goContest(t, ev)
			hold(t, h, c)
			if err := newRow(ev, c, nil, false).err(); err != nil {
				t.Error(err)
			}
			places := []int{0, 1, len(c.first) - 1}
			if ev.job == "detect" {
				places = places[:2] // labels are counted, not refused
			}
			for _, i := range places {
				for _, by := range []float64{1e-4, math.NaN()} {
					spoilt := slices.Clone(c.first)
					if ev.job == "modes" {
						by *= max(1, spoilt[i]) // the eigenvalues of steel are near 10⁹
					}
					spoilt[i] += by
					if _, err := c.check(c.ours[0], spoilt, c.first); !errors.Is(err, errWrong) {
						t.Errorf("entry %d changed by %v: got %v, want a wrong answer", i, by, err)
					}
				}
			}
		})
	}
}

func TestARepeatedModeIsRejected(t *testing.T) {
	h, c := goContest(t, event{job: "modes", workload: "solid26x23x21"})
	c.ours = c.ours[:1]
	hold(t, h, c)
	spoilt := slices.Clone(c.first)
	vectors := spoilt[lowestModes:]
	n := len(vectors) / lowestModes
	spoilt[1] = spoilt[0]
	copy(vectors[n:], vectors[:n])
	if _, err := c.check(c.ours[0], spoilt, spoilt); !errors.Is(err, errWrong) {
		t.Errorf("got %v, want a wrong answer", err)
	}
}

func TestSlowEntrantsTakeOneTurn(t *testing.T) {
	for patience, want := range map[time.Duration]int{0: 1, time.Hour: 2} {
		h, c := goContest(t, event{job: "product", workload: "strong100k"})
		h.rounds, h.patience, c.ours, c.peers = 2, patience, c.ours[:1], nil
		hold(t, h, c)
		if got := len(c.ours[0].Times); got != want {
			t.Errorf("patience %v: %d turns, want %d", patience, got, want)
		}
	}
}

func TestSettingsAreTriedOnce(t *testing.T) {
	h, c := goContest(t, event{job: "product", workload: "strong100k"})
	fresh := *c.peers[0]
	fresh.otherThreads = []int{2, 3}
	for _, want := range []int{3, 1} {
		var log strings.Builder
		peer := fresh
		h.log, h.verbose, c.peers[0] = &log, true, &peer
		hold(t, h, c)
		if got := strings.Count(log.String(), jamesBowman); got != want || peer.Tried != 3 {
			t.Errorf("%d turns and %d settings tried, want %d and 3", got, peer.Tried, want)
		}
	}
}

func TestStoppedAndMissingPeersAreShown(t *testing.T) {
	ev := event{job: "product", workload: "strong100k"}
	h, c := goContest(t, ev)
	h.python, h.limit = filepath.Join(t.TempDir(), "python"), 10*time.Millisecond
	if err := os.WriteFile(h.python, []byte("#!/bin/sh\necho slow 1.0\nexec sleep 60\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	h.cxx, c.ours = filepath.Join(t.TempDir(), "none"), c.ours[:1]
	c.peers = []*entrant{serial("slow", pythonDriver, "", c.ours[0].request), serial("MKL", mklDriver, "", c.ours[0].request)}
	hold(t, h, c)
	r := newRow(ev, c, nil, false)
	cells := r.cells([]string{c.ours[0].Name})
	if cells[2] != "slow over 10 ms, MKL missing" || !strings.Contains(cells[4], "over") || r.err() != nil {
		t.Errorf("got %q, %v", cells, r.err())
	}
}

func TestMissingNetworksAreShownAndRunsAreMerged(t *testing.T) {
	t.Setenv("SCORE_TESTDATA", "")
	dir := t.TempDir()
	var out bytes.Buffer
	for _, name := range []string{"slashdot", "ucla", "slashdot"} {
		out.Reset()
		args := []string{"-cache", dir, "-results", filepath.Join(dir, "rows.json"), "-jobs", "lanczos", "-workloads", name}
		if err := run(t.Context(), args, &out, io.Discard); err != nil {
			t.Fatal(err)
		}
	}
	if !regexp.MustCompile(`^.*\n.*\n.* ucla \| missing: .*SCORE_TESTDATA.*\n.* slashdot \| missing: .*\n\n`).Match(out.Bytes()) {
		t.Errorf("got %s", &out)
	}
}

func TestMisplacedNodesAreCounted(t *testing.T) {
	in, e := &input{k: 2, labels: []int{0, 0, 1, 1, 1}}, &entrant{driver: pythonDriver}
	note, err := checkLabels(in, e, []float64{1, 0.4, 1, 1, 0, 1, 1}, []float64{1, 0.5, 0, 0, 1, 1, 0})
	if want := "1 labels unlike ours, missed an eigenvalue"; err != nil || note != want || *e.Misplaced != 2 {
		t.Errorf("got %q, %v, want %q and 2 misplaced", note, err, want)
	}
}

func TestTableShowsLossesAndMeans(t *testing.T) {
	ours := []outcome{{Name: "openblas", Times: []float64{8}}, {Name: "go", Times: []float64{1, 9, 2}}}
	rows := []row{
		{Job: "a", Real: true, Ours: ours, Peers: []outcome{{Name: "slow", Times: []float64{50}}, {Name: "fast", Times: []float64{4}}}},
		{Job: "a", Real: true, Ours: ours, Peers: []outcome{{Name: "slow", Times: []float64{16}}}},
		{Job: "a", Ours: ours, Peers: []outcome{{Name: "slow", Times: []float64{1000}}}},
		{Job: "a", Real: true, Failure: missing},
	}
	var out bytes.Buffer
	printRatios(&out, rows)
	printMeans(&out, rows)
	for _, want := range []string{
		"| fast 4 s, slow 50 s | 8 s | **0.50×** | 2 s | 2.00× |", "| a | `go` | 2 of 3 | 4.00× | 2.00× | 8.00× |",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("got %s, want it to hold %q", &out, want)
		}
	}
	path := filepath.Join(t.TempDir(), "ratios.svg")
	if err := drawRatios(path, rows); err != nil {
		t.Fatal(err)
	}
	if svg, err := os.ReadFile(path); err != nil || !bytes.Contains(svg, []byte("openblas")) {
		t.Errorf("the plot does not name the back end: %v", err)
	}
}

func TestBadFlags(t *testing.T) {
	for args, want := range map[string]string{
		"-jobs products":             `"products"; choose from between,`,
		"-jobs read -workloads ucla": `"ucla"; choose from skew1m`,
		"-rounds 0":                  "-rounds is 0",
		"-plot ratios.gif":           ".svg or .png",
		"product":                    "unexpected argument",
	} {
		err := run(t.Context(), strings.Fields(args), io.Discard, io.Discard)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", args, err, want)
		}
	}
}
