package score_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/network"
	"github.com/scorekernel/scorekernel/score/quality"
)

// hosts returns networks whose communities every method finds.
func hosts(t *testing.T) []labelledNetwork {
	t.Helper()
	var all []labelledNetwork
	for _, d := range []dcbm.Design{
		{Nodes: 600, P: dcbm.PlantedP(3, 1, 0.15), MeanDegree: 20, Tail: 3}, // as in the examples folder
		{Nodes: 4000, P: dcbm.PlantedP(5, 1, 0.08), MeanDegree: 20, Tail: 3},
		{Nodes: 1500, P: dcbm.PlantedP(2, 1, 0.1), MeanDegree: 10, Tail: 5},
	} {
		_, n := planted(t, d, 1)
		all = append(all, n)
	}
	return all
}

func sketchOf(g *network.Network) sketch {
	s := sketch{n: g.Nodes()}
	rowPtr, col, _ := g.CSR()
	for i := range g.Nodes() {
		for _, j := range col[rowPtr[i]:rowPtr[i+1]] {
			if int(j) > i {
				s = s.link(i, int(j))
			}
		}
	}
	return s
}

// chains hangs chains from nodes 0, 7, 14 and so on.
func (s sketch) chains(count, length int) sketch {
	for i := range count {
		s = s.link(7*i, s.n).tail(length - 1)
	}
	return s
}

// hubs gives leaves to nodes 0, 7, 14 and so on.
func (s sketch) hubs(count, leaves int) sketch {
	for i := range count * leaves {
		s = s.link(7*(i/leaves), s.n)
	}
	return s
}

// tree hangs a binary tree from node 0.
func (s sketch) tree(nodes int) sketch {
	root := s.n
	s = s.link(0, root)
	for i := 1; i < nodes; i++ {
		s = s.link(root+(i-1)/2, root+i)
	}
	return s
}

// lollipop hangs a clique on a stalk from node 0.
func (s sketch) lollipop(clique, stalk int) sketch {
	s = s.chains(1, stalk)
	first := s.n - 1
	for i := range clique {
		for j := range i {
			s = s.link(first+i, first+j)
		}
	}
	return s
}

// heavy returns g with the given weight on the first edge of node 0.
func heavy(t *testing.T, g *network.Network, weight float64) *network.Network {
	t.Helper()
	_, col, _ := g.CSR()
	return reweighted(t, g, func(i, j int) float64 {
		if min(i, j) == 0 && max(i, j) == int(col[0]) {
			return weight
		}
		return 1
	})
}

// A result that is still good gets no warning, and a ruined one nearly always
// does. Run with -v for the counts.
func TestTakeoverGoesWithHarm(t *testing.T) {
	t.Parallel()
	const good, ruined = 0.025, 0.15 // shares of the host's nodes that are misplaced
	type guest struct {
		name   string
		g      *network.Network
		causes []score.Cause
	}
	var sound, harmed, missed int
	for h, host := range hosts(t) {
		guests := []guest{{"nothing", host.g, nil}}
		add := func(name string, s sketch, causes ...score.Cause) {
			guests = append(guests, guest{name, s.network(t), causes})
		}
		for _, c := range [][2]int{{1, 3}, {1, 10}, {1, 300}, {5, 10}, {20, 5}} {
			add(fmt.Sprint("chains ", c), sketchOf(host.g).chains(c[0], c[1]), score.CauseChain)
		}
		for _, c := range [][2]int{{1, 50}, {1, 400}, {1, 1000}, {1, 2000}, {3, 500}, {8, 300}} {
			add(fmt.Sprint("hubs ", c), sketchOf(host.g).hubs(c[0], c[1]), score.CauseHub)
		}
		for _, nodes := range []int{15, 127} {
			add(fmt.Sprint("tree ", nodes), sketchOf(host.g).tree(nodes), score.CauseChain)
		}
		for _, c := range [][2]int{{8, 4}, {15, 3}, {30, 2}} {
			add(fmt.Sprint("lollipop ", c), sketchOf(host.g).lollipop(c[0], c[1]), score.CauseChain, score.CauseGroup)
		}
		for _, w := range []float64{10, 1e3, 1e12} {
			guests = append(guests, guest{fmt.Sprint("weight ", w), heavy(t, host.g, w), []score.Cause{score.CauseWeight}})
		}
		for _, guest := range guests {
			for _, method := range slices.DeleteFunc(score.Methods(), func(m score.Method) bool { return m == score.Spectral }) {
				r, err := score.Detect(t.Context(), guest.g, slices.Max(host.truth)+1, score.Options{Method: method, Starts: 10})
				if err != nil {
					t.Fatal(err)
				}
				wrong, _ := quality.Errors(host.truth, r.Labels[:len(host.truth)])
				rate := float64(wrong) / float64(len(host.truth))
				what := fmt.Sprintf("host %d with %s, %v: error %.3f and %+v", h, guest.name, method, rate, r.Takeover)
				if r.Takeover != nil && (rate <= good || !slices.Contains(guest.causes, r.Takeover.Cause)) {
					t.Error(what)
				}
				if rate <= good {
					sound++
				} else if rate >= ruined {
					if harmed++; r.Takeover == nil && method == score.ScorePlus {
						t.Error(what)
					} else if r.Takeover == nil {
						t.Log(what)
						missed++
					}
				}
			}
		}
	}
	if t.Logf("%d good results; %d ruined, of which %d got no warning", sound, harmed, missed); harmed < 50 || missed > harmed/10 {
		t.Fail()
	}
}

// Small communities and hubs of wheels hold vectors too, and rightly.
func TestRightResultsAreNoTakeovers(t *testing.T) {
	host := hosts(t)[0]
	var wheels sketch
	for hub := 0; hub < 3*401; hub += 401 {
		for i := range 400 {
			wheels = wheels.link(hub, hub+1+i).link(hub+1+i, hub+1+(i+1)%400)
		}
		wheels = wheels.link(hub+1, (hub+402)%(3*401))
	}
	for name, c := range map[string]struct {
		s       sketch
		k       int
		methods []score.Method
	}{
		"a clique with a community of its own": {sketchOf(host.g).lollipop(30, 2), 4, score.Methods()},
		"a chain with a community of its own":  {sketchOf(host.g).chains(1, 10), 4, []score.Method{score.ScorePlus}},
		"three wheels":                         {wheels, 3, []score.Method{score.Score, score.Mixed}},
		"two triangles":                        {cliques(3, 3).link(0, 3), 2, score.Methods()},
		"a community for each node":            {cliques(1).tail(5), 6, []score.Method{score.ScorePlus, score.RSC}},
	} {
		for _, method := range c.methods {
			if r, err := score.Detect(t.Context(), c.s.network(t), c.k, score.Options{Method: method, Starts: 10}); err != nil {
				t.Errorf("%s, %v: %v", name, method, err)
			} else if r.Takeover != nil {
				t.Errorf("%s, %v: got %+v", name, method, r.Takeover)
			}
		}
	}
}

func TestTakeoverIsTheSameOnAnyThreadsAndRanks(t *testing.T) {
	host := hosts(t)[0]
	// The stray pair gives the nodes other numbers in their component.
	apart := cliques(2)
	chained := sketchOf(host.g).chains(1, 10)
	for e := range chained.from {
		apart = apart.link(int(chained.from[e])+2, int(chained.to[e])+2)
	}
	for _, c := range []struct {
		s           sketch
		method      score.Method
		cause       score.Cause
		first, last int // of the nodes that may be named
	}{
		{apart, score.ScorePlus, score.CauseChain, 602, 611},
		{sketchOf(host.g).hubs(1, 1000), score.ScorePlus, score.CauseHub, 0, 0},
		{sketchOf(host.g).hubs(1, 1000), score.Score, score.CauseHub, 0, 0},
		{sketchOf(host.g).lollipop(15, 3), score.RSC, score.CauseGroup, 600, 616},
	} {
		g := c.s.network(t)
		takeover := func(g *network.Network, threads int) *score.Takeover {
			r, err := score.Detect(t.Context(), g, 3, score.Options{Method: c.method, Starts: 10, Kernel: kernel.Config{Threads: threads}})
			if err != nil {
				t.Error(err)
				return nil
			}
			return r.Takeover
		}
		want := takeover(g, 1)
		if want == nil || want.Cause != c.cause || want.Node < c.first || want.Node > c.last {
			t.Errorf("%v: got %+v, want a %s", c.method, want, c.cause)
		}
		if got := takeover(g, 3); !reflect.DeepEqual(got, want) {
			t.Errorf("%v on 3 threads: got %+v, want %+v", c.method, got, want)
		}
		commtest.Run(3, func(ranks comm.Group) {
			if got := takeover(splitAcross(t, ranks, g), 1); !reflect.DeepEqual(got, want) {
				t.Errorf("%v on rank %d: got %+v, want %+v", c.method, ranks.Rank(), got, want)
			}
		})
	}
}

func TestHubsThatHideCommunitiesFromTheCount(t *testing.T) {
	for h, host := range hosts(t) {
		k, plain := slices.Max(host.truth)+1, choose(t, host.g, score.Options{})
		if plain.K != k || plain.Takeover != nil {
			t.Errorf("host %d: got %+v", h, plain)
		}
		hidden := 0
		for _, c := range [][2]int{{1, 50}, {1, 1000}, {1, 2000}, {1, 8000}, {4, 3000}} {
			got := choose(t, sketchOf(host.g).hubs(c[0], c[1]).network(t), score.Options{})
			if got.Takeover != nil {
				hidden++
			}
			if (got.Takeover != nil) != (got.K < k) || got.Takeover != nil && (got.KWithout != k || got.Takeover.Node%7 != 0) {
				t.Errorf("host %d with hubs %v: got %+v and %+v", h, c, got, got.Takeover)
			}
		}
		if hidden == 0 {
			t.Errorf("host %d: no hubs hid its communities", h)
		}
	}
}
