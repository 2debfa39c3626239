package main

import (
	"fmt"
	"math"
	"strings"
)

// pythonJobs call a function of our Python package, and SciPy's of the same name.
var pythonJobs = []string{"python-eigsh", "python-eigs", "python-svds"}

// pythonContest asks for six values of an adjacency matrix. We get no other argument, and SciPy
// the tolerance that we then work to.
func (h *harness) pythonContest(r request) *contest {
	const pairs, finest = 6, 1e-13
	r.pairs, r.tol, r.library = pairs, finest, "scorekernel"
	ours := &entrant{driver: pythonDriver, request: r, outcome: outcome{Name: "go"}}
	r.basis = 20 // SciPy's default
	return &contest{
		title: "From Python, " + strings.TrimPrefix(r.job, "python-"), ours: []*entrant{ours},
		peers: []*entrant{h.widen(threaded("SciPy", pythonDriver, "scipy", r), 0, 20)},
		check: func(e *entrant, answer, ours []float64) (string, error) {
			residual := answer[pairs] / ours[0]
			if !(residual <= 10*finest) {
				return "", fmt.Errorf("%w: a residual is %.2g of the norm", errWrong, residual)
			}
			missed, err := sameValues(e, answer[:pairs], ours, math.Abs, 1e3*finest*ours[0])
			return list(fmt.Sprintf("residual %.1e·‖A‖", residual), missed), err
		},
	}
}
