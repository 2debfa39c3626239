package score_test

import (
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/score"
)

// ring adds a separate cycle, whose eigenvalues are small beside those of cliques.
func (s sketch) ring(nodes int) sketch {
	first := s.n
	s.n++
	return s.tail(nodes-1).link(first, first+nodes-1)
}

func TestLargeSparseComponentGetsACommunity(t *testing.T) {
	barbell := func() sketch { return cliques(12, 12).link(0, 12) }
	none := func(nodes int) []int { return slices.Repeat([]int{-1}, nodes) }
	for name, c := range map[string]struct {
		s    sketch
		want []int
	}{
		"n/(2K) nodes":          {barbell().ring(8), blockLabels(24, 8)},
		"one node fewer":        {barbell().ring(7), append(blockLabels(12, 12), none(7)...)},
		"two of them":           {cliques(12, 12, 12).link(0, 12).link(13, 24).ring(15).ring(15), blockLabels(36, 15, 15)},
		"the weaker cut gives":  {cliques(20, 20, 9, 9).link(0, 20).link(40, 49).ring(21), blockLabels(20, 20, 18, 21)},
		"none has one to spare": {cliques(12, 12).ring(30), append(blockLabels(12, 12), none(30)...)},
		"enough for all":        {barbell().ring(9), blockLabels(12, 12, 9)},
		"a small one stays out": {barbell().ring(15).ring(3), append(blockLabels(24, 15), none(3)...)},
	} {
		for _, method := range []score.Method{score.Score, score.RSC} {
			r, err := score.Detect(t.Context(), c.s.network(t), slices.Max(c.want)+1, score.Options{Method: method})
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(r.Labels, c.want) {
				t.Errorf("%s, %v: got %v", name, method, r.Labels)
			}
		}
	}
}
