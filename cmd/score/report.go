package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
	"github.com/scorekernel/scorekernel/score/quality"
)

// mostDenseLinks is the most communities whose table of links is written in full,
// which takes about 10 MB.
const mostDenseLinks = 1000

// A report is all that detect has to say besides the labels. --report writes it
// as JSON, and the summary is its short form.
type report struct {
	Input       description `json:"input"`
	Options     settings    `json:"options"`
	Choice      *evidence   `json:"auto_k"`
	Communities int         `json:"communities"`
	Sizes       []int       `json:"sizes"`
	Unassigned  int         `json:"unassigned"`
	Links       [][]float64 `json:"links"`
	SparseLinks []link      `json:"sparse_links"`
	Values      []float64   `json:"values"`
	Gap         *float64    `json:"gap"`
	GapIsBound  bool        `json:"gap_is_bound"`
	Weak        bool        `json:"weak"`
	Vectors     int         `json:"vectors"`
	Support     *float64    `json:"support"`
	Takeover    *culprit    `json:"takeover"`
	Products    int         `json:"products"`
	Modularity  *float64    `json:"modularity"`
	Truth       *agreement  `json:"truth"`
	OneWay      float64     `json:"one_way"`
	Warnings    []string    `json:"warnings"`
	Seconds     times       `json:"seconds"`
	Build       build       `json:"build"`
}

type settings struct {
	K         int     `json:"k"`
	Method    string  `json:"method"`
	Delta     float64 `json:"delta"`
	Threshold float64 `json:"threshold"`
	NoClip    bool    `json:"no_clip"`
	Tol       float64 `json:"tol"`
	Starts    int     `json:"starts"`
	Neighbors int     `json:"neighbors"`
	Metric    string  `json:"metric"`
	Seed      uint64  `json:"seed"`
	Backend   string  `json:"backend"`
	Threads   int     `json:"threads"`
	Ranks     int     `json:"ranks"`
}

// evidence is what -k auto went by.
type evidence struct {
	K         int       `json:"k"`
	AtLeast   bool      `json:"at_least"`
	Across    int       `json:"across"`
	Coarser   []int     `json:"coarser"`
	Values    []float64 `json:"values"`
	Threshold float64   `json:"threshold"`
	Singular  bool      `json:"singular"`
	Layered   bool      `json:"layered"`
	Takeover  *culprit  `json:"takeover"`
	KWithout  *int      `json:"k_without"`
	Products  int       `json:"products"`
}

// A link is an entry of the table of links, with communities numbered from 1.
type link struct {
	From   int     `json:"from"`
	To     int     `json:"to"`
	Weight float64 `json:"weight"`
}

// A culprit is a score.Takeover, with its node by name.
type culprit struct {
	Cause score.Cause `json:"cause"`
	Node  string      `json:"node"`
	Nodes int         `json:"nodes"`
}

func culpritOf(g *network.Network, t *score.Takeover) *culprit {
	if t == nil {
		return nil
	}
	return &culprit{t.Cause, g.Name(t.Node), t.Nodes}
}

// agreement compares the result with the truth.
type agreement struct {
	Labelled   int     `json:"labelled"`
	Classes    int     `json:"classes"`
	Errors     int     `json:"errors"`
	Unassigned int     `json:"unassigned"`
	NMI        float64 `json:"nmi"`
	ARI        float64 `json:"ari"`
}

type times struct {
	Read    float64 `json:"read"`
	ChooseK float64 `json:"auto_k"`
	Eigen   float64 `json:"eigen"`
	Cluster float64 `json:"cluster"`
	Total   float64 `json:"total"`
}

// record copies the result into the report. All ranks must call it together.
func (d *detection) record(g *network.Network, found *score.Result) {
	r, o := &d.report, d.solver.options
	r.Options = settings{
		K: d.k, Method: o.Method.String(), Delta: o.Delta, Threshold: o.Threshold, NoClip: o.NoClip, Tol: o.Tol,
		Neighbors: d.neighbors, Metric: when(d.neighbors > 0, "%s", d.pointFlags.metric.value),
		Starts: o.Starts, Seed: uint64(d.seed), Backend: d.backend.value, Threads: d.config().Threads, Ranks: d.ranks.Size(),
	}
	r.Communities, r.Sizes, r.Unassigned = found.Communities, tally(found.Labels, found.Communities), found.Unassigned
	r.Values, r.Gap, r.GapIsBound = orEmpty(found.Values), finite(found.Gap), found.GapIsBound
	r.Weak, r.Vectors, r.Products = found.Weak, found.Vectors, found.MatVecs
	if r.Choice != nil {
		r.Products += r.Choice.Products
	}
	if found.Vectors > 0 {
		r.Support = finite(found.Support)
	}
	r.Seconds.Eigen, r.Seconds.Cluster = found.EigenTime.Seconds(), found.ClusterTime.Seconds()
	r.Takeover, r.Build = culpritOf(g, found.Takeover), thisBuild()
	if q, err := quality.Modularity(g, found.Labels); err != nil {
		d.warnf("no modularity: %v", err)
	} else {
		r.Modularity = &q
	}
	if d.json != "" {
		d.recordLinks(g, found)
	}
}

// recordLinks fills in one form of the table of links between communities, or
// warns.
func (d *detection) recordLinks(g *network.Network, found *score.Result) {
	r, k := &d.report, found.Communities
	links, err := quality.SparseLinks(g, found.Labels)
	switch {
	case err != nil:
		d.warnf("no table of links: %v", err)
	case k <= mostDenseLinks:
		r.Links = slices.Collect(slices.Chunk(make([]float64, k*k), k))
		for _, l := range links {
			r.Links[l.From][l.To] = l.Weight
		}
	default:
		r.SparseLinks = make([]link, len(links))
		for i, l := range links {
			r.SparseLinks[i] = link{l.From + 1, l.To + 1, l.Weight}
		}
	}
}

// compare judges the labels by the truth, if there is one.
func (r *report) compare(truth *netfile.Labels, labels []int) error {
	if truth == nil {
		return nil
	}
	a := &agreement{Classes: len(truth.Names)}
	for i, class := range truth.Of {
		if class >= 0 {
			a.Labelled++
		}
		if class >= 0 && labels[i] < 0 {
			a.Unassigned++
		}
	}
	var errs [3]error
	a.Errors, errs[0] = quality.Errors(truth.Of, labels)
	a.NMI, errs[1] = quality.NMI(truth.Of, labels)
	a.ARI, errs[2] = quality.ARI(truth.Of, labels)
	r.Truth = a
	return errors.Join(errs[:]...)
}

// print prints the summary. values is the topic of the spectrum.
func (r *report) print(s sheet, values string) {
	if r.Choice != nil {
		r.Choice.print(s)
		if r.Input.Weighted {
			s.printf("note", "K was chosen with the weights")
		}
	}
	s.printf("method", "%s with K = %d", r.Options.Method, r.Options.K)
	if r.OneWay > 0 {
		s.printf("note", "direction was dropped, though %.0f%% of the edges run one way only; --method dscore uses it", 100*r.OneWay)
	}
	if len(r.Values) > 0 {
		s.printf(values, "%s", list("%.4g", r.Values))
	}
	if r.Gap != nil {
		s.printf("signal", "%s; %s used%s", signalText(*r.Gap, r.GapIsBound, r.Weak, r.Options.Threshold),
			counted(r.Vectors, "eigenvector"), when(r.Weak, ", one of them extra"))
	}
	s.printf("communities", "%d, with %s nodes%s", r.Communities, list("%d", r.Sizes),
		when(r.Unassigned > 0, "; %d unassigned", r.Unassigned))
	if q := r.Modularity; q != nil {
		s.printf("modularity", "%.4f%s", *q, when(*q < -0.05, ": these groups link mostly to each other, not inside"))
	}
	if t := r.Truth; t != nil {
		s.printf("truth", "%s in %s (%.2f%%)%s, NMI %.4f, ARI %.4f%s", counted(t.Errors, "error"), counted(t.Labelled, "node"),
			100*float64(t.Errors)/float64(t.Labelled), when(t.Unassigned > 0, ", counting %d unassigned", t.Unassigned),
			t.NMI, t.ARI, when(t.Classes != r.Options.K, "; the truth has K = %d", t.Classes))
	}
	products := counted(r.Products, "product")
	if r.Choice != nil {
		products += fmt.Sprintf(", of which %d chose K", r.Choice.Products)
	}
	ranks := when(r.Options.Ranks > 1, " on each of %d ranks", r.Options.Ranks)
	s.printf("time", "%.2f s, of which %.2f s reading; %s; back end %s, %s%s", r.Seconds.Total, r.Seconds.Read,
		products, r.Options.Backend, counted(r.Options.Threads, "thread"), ranks)
}

func (e *evidence) print(s sheet) {
	switch {
	case e.Takeover != nil:
		s.printf("auto K", "%d, but %d without the hubs", e.K, *e.KWithout)
	case e.K == 1:
		s.printf("auto K", "1: there is no sign of communities")
	case e.AtLeast:
		s.printf("auto K", "at least %d: the count stops there", e.K)
	default:
		s.printf("auto K", "%d; real networks often have finer structure than their known groups", e.K)
	}
	if len(e.Coarser) > 0 {
		s.printf("coarser K", "%s, where the spectrum has a clear gap", list("%d", e.Coarser))
	}
	switch {
	case len(e.Values) == 0:
		s.printf("evidence", "no value is beyond the noise level of %.4g", e.Threshold)
	case e.Singular:
		s.printf("evidence", "singular values %s against a noise level of %.4g", list("%.4g", e.Values), e.Threshold)
	default:
		s.printf("evidence", "eigenvalues %s against a noise level of ±%.4g", list("%.4g", e.Values), e.Threshold)
	}
	if e.Layered {
		s.printf("evidence", "a first or last layer, which adds a community but no singular value")
	}
	if e.Across > 0 {
		s.printf("evidence", "%s beyond it, from communities that link mostly to each other", counted(e.Across, "negative eigenvalue"))
	}
}
