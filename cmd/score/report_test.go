package main

import (
	"fmt"
	"strings"
	"testing"
)

// repeated returns format filled in with each number below n.
func repeated(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func TestLinksAreSparseForManyCommunities(t *testing.T) {
	for _, k := range []int{mostDenseLinks, mostDenseLinks + 1} {
		path := writeFile(t, repeated("a%d b%d\n", k))
		r, _ := detect(t, 1, path, "-k", fmt.Sprint(k), "--header", "no")
		if k == mostDenseLinks {
			if len(r.Links) != k || r.Links[k-1][k-1] != 1 || r.SparseLinks != nil {
				t.Errorf("K = %d: %d rows and %d entries", k, len(r.Links), len(r.SparseLinks))
			}
		} else if r.Links != nil || len(r.SparseLinks) != k || r.SparseLinks[k-1] != (link{k, k, 1}) {
			t.Errorf("K = %d: %d rows and %d entries", k, len(r.Links), len(r.SparseLinks))
		}
	}
}
