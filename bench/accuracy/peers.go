package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os/exec"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

//go:embed peers.py
var peerScript string

// slowPeer takes minutes where the others take seconds, so it gets one seed.
const slowPeer = "graph-tool"

// peerNames are those that the script knows, in the table's order.
var peerNames = []string{"scikit-learn", "Leiden", slowPeer}

// A missingModule is the Python module for want of which a peer cannot run.
type missingModule string

func (m missingModule) Error() string { return "no module " + string(m) }

// runPeer returns a run of the peer for each seed.
func runPeer(ctx context.Context, python, peer string, g *workload.Graph, seeds []uint64) ([]run, error) {
	if peer == slowPeer {
		seeds = seeds[:1]
	}
	rowPtr, col, _ := g.CSR()
	var points []float64
	if g.Points != nil {
		points = g.Points.RawMatrix().Data
	}
	request, err := json.Marshal(map[string]any{"peer": peer, "rowPtr": rowPtr, "col": col, "points": points, "k": g.K, "seeds": seeds})
	if err != nil {
		return nil, err
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, python, "-c", peerScript)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(request), &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%sthe peers need a Python with SciPy; pass -python= to leave them out",
			python, err, stderr.Bytes())
	}
	var answer struct {
		Missing missingModule
		Runs    []run
	}
	switch err := json.Unmarshal(out, &answer); {
	case err != nil:
		return nil, fmt.Errorf("reading the answer: %w", err)
	case answer.Missing != "":
		return nil, answer.Missing
	case len(answer.Runs) != len(seeds):
		return nil, fmt.Errorf("%d answers for %d seeds", len(answer.Runs), len(seeds))
	}
	return answer.Runs, nil
}
