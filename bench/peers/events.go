package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

// An event is a job on a workload, and one row of the table.
type event struct {
	job, workload string
	pairs         int  // eigenpairs to find, if not the workload's K
	real          bool // it counts in the job's mean over the real networks
}

// events lists every event in the order of the table. Each of files, as PATH:K,
// joins the real networks.
func events(files []string) (all []event) {
	add := func(job string, isReal bool, names ...string) {
		for _, name := range names {
			all = append(all, event{job: job, workload: name, real: isReal})
		}
	}
	networks := append(workload.Larger(), files...)
	models := []string{"strong100k", "weak100k", "many100k", "skew1m", "strong1m"}

	add("product", true, append(workload.Real(), files...)...)
	add("product", false, "strong100k", "skew1m", "strong1m")
	add("valued", false, "strong100k", "skew1m", "strong1m", "stencil1m")
	add("middle", true, workload.Middle()...)
	add("lanczos", true, networks...)
	all[slices.Index(all, event{job: "lanczos", workload: "ucla", real: true})].pairs = 5 // as many as SCORE+ takes
	add("lanczos", false, "strong1m", "many100k")
	all = append(all, event{job: "lanczos", workload: "strong100k", pairs: 5}, // the fifth is in the noise
		event{job: "many", workload: "cornell_all", pairs: 200}, event{job: "many", workload: "cornell_all", pairs: 500})
	all = append(all, event{job: ranksJob, workload: "grid50x60x70", pairs: 8})
	add(ranksJob, false, "slashdot", "amazon_cds", "web_notre_dame", "strong1m")
	add("smallest", false, "roads_florida", "grid500x600", "grid35x35x35", "amazon_cds", "slashdot", "web_notre_dame")
	add("between", false, "grid200x230", "grid28x31x34")
	add("general", false, "walk100k3", "walk100k10", "drift300x330")
	add("general-near", false, "drift300x330")
	add("hermitian", false, "lattice300x330")
	add("hermitian-smallest", false, "lattice300x330")
	add("svd", false, "words100kx30k")
	add("factor", false, "grid700x810", "grid44x47x50", "solid26x23x21", "solid110x95x2", "bcsstk18", "rail")
	add("factor", false, "solid300x9x8", "grid20x90x95") // held out from tuning
	add("modes", false, "solid26x23x21", "solid110x95x2", "solid300x9x8", "bcsstk18", "rail")
	for _, p := range workload.PointSets() {
		add("lloyd", false, p.Name())
	}
	add("distances", false, "100kx128k256", "20kx768k256")
	for _, job := range []string{"neighbors", "faiss"} {
		for _, p := range workload.NeighborSets() {
			add(job, false, p.Name())
		}
	}
	add("query", false, workload.IndexSet().Name())
	add("spectral", false, "pbmc", "coil20", "optdigits", "satimage", "chameleon_t7")
	add("detect", true, networks...)
	add("detect", false, "simmons", "pubmed128", "amazon_photo128")
	add("detect-k", false, models...)
	add(optionalJob, false, models...)
	for _, job := range pythonJobs {
		add(job, true, networks...)
	}
	add("read", false, "skew1m")
	add("read-names", false, "skew1m")
	add(marketJob, false, "skew1m")
	return all
}

// optionalJob runs only when -jobs names it. Its peer converges an eigenpair at
// the edge of the noise, which takes minutes in all.
const optionalJob = "detect-all"

// key tells an event from the others, in the files that outlive a run.
func (ev event) key() string { return fmt.Sprintf("%s %s %d", ev.job, ev.workload, ev.pairs) }

// choose returns the events that the comma-separated lists name. An empty list
// names all.
func choose(jobs, workloads string) ([]event, error) {
	files := slices.DeleteFunc(strings.Split(workloads, ","), func(name string) bool { return !strings.Contains(name, ":") })
	all := events(files)
	if jobs == "" {
		all = slices.DeleteFunc(all, func(ev event) bool { return ev.job == optionalJob || ev.job == ranksJob })
	}
	all, err := only(all, jobs, func(ev event) string { return ev.job })
	if err != nil {
		return nil, err
	}
	return only(all, workloads, func(ev event) string { return ev.workload })
}

func only(all []event, list string, field func(event) string) ([]event, error) {
	if list == "" {
		return all, nil
	}
	var known []string
	for _, ev := range all {
		known = append(known, field(ev))
	}
	slices.Sort(known)
	names := strings.Split(list, ",")
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("nothing to run for %q; choose from %s", name, strings.Join(slices.Compact(known), ", "))
		}
	}
	return slices.DeleteFunc(all, func(ev event) bool { return !slices.Contains(names, field(ev)) }), nil
}
