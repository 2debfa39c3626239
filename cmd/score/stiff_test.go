package main

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/dataset"
)

// expected is a case of a folder's expected.json.
type expected struct {
	Arguments []string
	Values    []float64
	Imag      []float64
	Tolerance float64
	Products  int `json:"products_at_most"`

	Kind         string
	Says         []string
	MayRefuse    string `json:"may_refuse"`
	Nodes, Edges int
}

// expectations reads the cases of a folder, and gives their files whole paths.
func expectations(t *testing.T, folder string) map[string]expected {
	text, err := os.ReadFile(dataset.Path(t, folder, "expected.json"))
	var raw map[string]json.RawMessage
	if err != nil || json.Unmarshal(text, &raw) != nil {
		t.Fatalf("%s: %v", folder, err)
	}
	cases := map[string]expected{}
	for name, text := range raw {
		var c expected
		if json.Unmarshal(text, &c) != nil {
			continue // one of another kind
		}
		for i, arg := range c.Arguments {
			if _, err := os.Stat(filepath.Join(dataset.Path(t, folder), arg)); err == nil {
				c.Arguments[i] = dataset.Path(t, folder, arg)
			}
		}
		cases[name] = c
	}
	return cases
}

// check runs the case, and compares the values in any order. Those under a
// thousandth of the largest are judged as that large.
func (c expected) check(t *testing.T, args ...string) eigenvalues {
	t.Helper()
	r, want := solved(t, args...), slices.Sorted(slices.Values(c.Values))
	if len(r.Values) != len(want) || len(r.Bounds) != len(want) || r.Complete == "unchecked" || c.Products > 0 && r.Products > c.Products {
		t.Fatalf("%+v, want %v", r, want)
	}
	from := make([]int, len(want))
	floats.Argsort(r.Values, from)
	for i, value := range r.Values {
		size, bound := max(math.Abs(want[i]), floats.Norm(want, math.Inf(1))/1000), r.Bounds[from[i]]
		// The expected values have rounding errors of their own.
		if miss := math.Abs(value - want[i]); miss > cmp.Or(c.Tolerance, 1e-6)*size || miss > bound+1e-7*size || bound > 1e-3*size {
			t.Errorf("%v by %s: %v ± %.1e, want %v", args, r.Method, value, bound, want[i])
		}
	}
	return r
}

func TestStiffProblems(t *testing.T) {
	count := 0
	for name, c := range expectations(t, "stiff") {
		count++
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			args := append([]string{"eigen"}, c.Arguments...)
			c.check(t, args...)
			if r := c.check(t, append(args, "--method", "shift-invert")...); r.Complete != "counted" {
				t.Errorf("shift-invert is %s", r.Complete)
			}
			// No method without an exact factor resolves a condition number of 10¹⁵.
			if !slices.Contains(args, "--near") && !slices.Contains(args, "--between") && name != "fine_beam" && !testing.Short() {
				c.check(t, append(args, "--method", "lobpcg")...)
				c.check(t, append(args, "--method", "lanczos")...)
			}
		})
	}
	if count < 14 {
		t.Errorf("only %d problems", count)
	}
}

func TestReportedCases(t *testing.T) {
	cases := expectations(t, "reported")
	for name, c := range cases {
		if c.Kind == "solver" {
			c.check(t, c.Arguments...)
			continue
		}
		out, err := process(t, c.Arguments...).CombinedOutput()
		switch {
		case err != nil && c.MayRefuse != "":
			c.Says = []string{c.MayRefuse}
		case c.Values != nil:
			c.check(t, c.Arguments...)
		case c.Nodes > 0:
			var got struct{ Nodes, Edges int }
			if out, err := process(t, append(c.Arguments, "--json")...).Output(); json.Unmarshal(out, &got) != nil || got.Nodes != c.Nodes || got.Edges != c.Edges {
				t.Errorf("%s: %+v, %v, want %d nodes and %d edges", name, got, err, c.Nodes, c.Edges)
			}
		case c.Says == nil:
			t.Errorf("%s expects nothing", name)
		}
		for _, words := range c.Says {
			if !strings.Contains(string(out), words) {
				t.Errorf("%s does not say %q:\n%s", name, words, out)
			}
		}
	}
	if len(cases) < 38 {
		t.Errorf("only %d cases", len(cases))
	}
}

// The slow modes of a heat model are the largest of its pencil, and nearest to 0.
func TestLargestOfANegativePencil(t *testing.T) {
	args := []string{"eigen", dataset.Path(t, "applied", "rail_79841_A.mtx.gz"), "--mass", dataset.Path(t, "applied", "rail_79841_E.mtx.gz"), "-k", "6"}
	near := solved(t, append(args, "--near", "0")...)
	expected{Values: near.Values, Products: 2 * near.Products}.check(t, append(args, "--which", "largest")...)
}

func TestUnsymmetricAndHermitianProblems(t *testing.T) {
	cases := expectations(t, "general")
	for name, c := range cases {
		r := solved(t, append([]string{"eigen"}, c.Arguments...)...)
		if len(r.Values) != len(c.Values) || len(r.Imag) != len(c.Imag) || r.Complete == "unchecked" {
			t.Fatalf("%s: %+v, want %v", name, r, c.Values)
		}
		for i, value := range r.Values {
			miss := math.Abs(value - c.Values[i])
			if c.Imag != nil {
				miss = math.Hypot(miss, r.Imag[i]-c.Imag[i])
			}
			// The expected values have rounding errors of their own.
			if miss > r.Bounds[i]+1e-11 || r.Bounds[i] > c.Tolerance*math.Abs(value) {
				t.Errorf("%s: value %d is off by %.1e, and claims %.1e", name, i, miss, r.Bounds[i])
			}
		}
	}
	if len(cases) < 8 {
		t.Errorf("only %d problems", len(cases))
	}
	status, stderr := runOn(t, 1, "eigen", dataset.Path(t, "applied", "gun_250.mtx.gz"), "-k", "3")
	if status != exitFailed || !strings.Contains(stderr, "not Hermitian") || !strings.Contains(stderr, "SciPy's eigs") {
		t.Errorf("a complex symmetric matrix: exit status %d\n%s", status, stderr)
	}
}
