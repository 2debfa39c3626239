package score_test

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
)

// throughJSON returns what v is after a round trip, and its text.
func throughJSON[T any](t *testing.T, v T) (back T, text string) {
	t.Helper()
	data, err := json.Marshal(v)
	if err == nil {
		err = json.Unmarshal(data, &back)
	}
	if err != nil {
		t.Fatal(err)
	}
	return back, string(data)
}

func TestResultsSurviveJSON(t *testing.T) {
	g := cliques(5, 5, 5).link(0, 5).link(6, 10).network(t)
	for _, method := range score.Methods() {
		for _, k := range []int{1, 3} {
			r, err := score.Detect(t.Context(), g, k, score.Options{Method: method})
			if err != nil {
				t.Fatal(err)
			}
			r.Takeover = &score.Takeover{Cause: score.CauseHub, Node: 1, Nodes: 2}
			back, text := throughJSON(t, *r)
			if math.IsNaN(r.Gap) && math.IsNaN(back.Gap) && strings.Contains(text, `"Gap":null`) {
				r.Gap, back.Gap = 0, 0
			}
			if !reflect.DeepEqual(&back, r) || strings.Contains(text, `"Ratios":[[`) != (k > 1) {
				t.Errorf("%v, K = %d: %s gives %+v", method, k, text, back)
			}
		}
	}
	s := spectrumOf(t, g, 15, score.SpectrumOptions{})
	back, text := throughJSON(t, s)
	if !math.IsNaN(back.Gap) {
		t.Errorf("the gap is %v", back.Gap)
	}
	if s.Gap, back.Gap = 0, 0; !reflect.DeepEqual(back, s) {
		t.Errorf("%s gives %+v", text, back)
	}
	c := choose(t, g, score.Options{})
	if back, text := throughJSON(t, c); !reflect.DeepEqual(back, c) {
		t.Errorf("%s gives %+v", text, back)
	}
}

func TestOptionsSurviveJSON(t *testing.T) {
	progress, cfg := func(score.Progress) {}, kernel.Config{Threads: 3}
	o := score.Options{Method: score.DScore, Delta: 0.2, NoClip: true, Seed: math.MaxUint64, Progress: progress, Kernel: cfg}
	back, text := throughJSON(t, o)
	if o.Progress = nil; !reflect.DeepEqual(back, o) || !strings.Contains(text, `"dscore"`) {
		t.Errorf("%s gives %+v", text, back)
	}
	s := score.SpectrumOptions{Adjacency: true, Truth: []int{0, 1}, Progress: progress, Kernel: cfg}
	again, text := throughJSON(t, s)
	if s.Progress = nil; !reflect.DeepEqual(again, s) {
		t.Errorf("%s gives %+v", text, again)
	}
}

func TestMatricesInJSON(t *testing.T) {
	for text, want := range map[string]error{"{}": nil, "[]": nil, "[[]]": score.ErrInvalid, "[[1],[2,3]]": score.ErrInvalid} {
		var r score.Result
		if err := json.Unmarshal([]byte(`{"Ratios":`+text+`}`), &r); !errors.Is(err, want) || r.Ratios != nil {
			t.Errorf("%s: got %v, %v", text, r.Ratios, err)
		}
	}
}
