package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/bench/internal/task"
	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

// A job is one row of the table.
type job struct {
	name    string
	prepare task.Preparer
}

// jobs are sized so that one run takes under a second on two cores.
var jobs = []job{
	{"sparse product", task.Product("strong100k")},
	{"Lanczos, 4 pairs", task.LeadingPairs("strong100k", 4)},
	{"Lanczos, 100 pairs", task.LeadingPairs("strong10k", 100)},
	{"2-D factor", task.Factor("grid400x450")},
	{"3-D factor", task.Factor("solid20x18x16")},
	{"block solve", task.BlockSolve("solid20x18x16", 8)},
	{"20 modes", task.Modes("solid16x14x12", 20)},
	{"k-means", task.Lloyd(workload.Points{Rows: 2e4, Cols: 128, K: 256}, 10)},
}

// choose returns the jobs whose names match pattern, in any case.
func choose(pattern string) (chosen []job, err error) {
	re, err := regexp.Compile("(?i)" + pattern)
	if err != nil {
		return nil, fmt.Errorf("%q is not a regular expression: %w", pattern, err)
	}
	var names []string
	for _, j := range jobs {
		if names = append(names, j.name); re.MatchString(j.name) {
			chosen = append(chosen, j)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no job matches %q; the jobs are:\n  %s", pattern, strings.Join(names, "\n  "))
	}
	return chosen, nil
}
