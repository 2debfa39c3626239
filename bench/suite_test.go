package bench

import (
	"flag"
	"fmt"
	"os"
	"testing"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
)

var large = flag.Bool("large", false, "also run the cases that take seconds: a million nodes or points, and weak signals")

func TestMain(m *testing.M) {
	// There are hundreds of cases. The command line, parsed later, overrides this.
	if err := flag.Set("test.benchtime", "300ms"); err != nil {
		panic(err)
	}
	flag.Parse()
	if flag.Lookup("test.bench").Value.String() != "" {
		kernel.ClaimBLAS()
		if b := kernel.Backends()[0]; b.BLASCalls() != "" {
			fmt.Printf("blas: %s\nblas-calls: %s\n", b.Describe(), b.BLASCalls())
		}
	}
	os.Exit(m.Run())
}

// A variant is a way to run a kernel.
type variant struct {
	backend string
	cfg     kernel.Config
}

// backends returns each back end as a user gets it.
func backends() (all []variant) {
	for _, b := range kernel.Backends() {
		all = append(all, variant{b.String(), kernel.Config{Backend: b}})
	}
	return all
}

// threadings returns each back end on all threads and on one.
func threadings() (all []variant) {
	for _, v := range backends() {
		one := v
		one.cfg.Threads = 1
		all = append(all, v, one)
	}
	return all
}

// paths adds to threadings the slower CPU paths that this machine can run.
func paths() []variant {
	all := threadings()
	last := ""
	for _, p := range kerneltest.Paths() { // each back end's fastest comes first
		if p.String() == last {
			all = append(all, variant{p.String() + "-" + p.Path, kernel.Config{Backend: p.Backend}})
		}
		last = p.String()
	}
	return all
}

// sizes returns the usual workloads, and under -large the big ones too.
func sizes[T any](usual []T, big ...T) []T {
	if *large {
		return append(usual, big...)
	}
	return usual
}

// each runs f for every workload under every variant. f loads its own input, so
// that a case which -bench leaves out costs nothing.
func each(b *testing.B, variants []variant, workloads []string, f func(b *testing.B, name string, cfg kernel.Config)) {
	for _, name := range workloads {
		for _, v := range variants {
			threads := "all"
			if v.cfg.Threads > 0 {
				threads = fmt.Sprint(v.cfg.Threads)
			}
			b.Run(fmt.Sprintf("backend=%s/workload=%s/threads=%s", v.backend, name, threads), func(b *testing.B) {
				b.ReportAllocs()
				f(b, name, v.cfg)
			})
		}
	}
}

var graphs = map[string]*workload.Graph{}

// graph returns a network, which it samples or reads only once.
func graph(b *testing.B, name string) *workload.Graph {
	if g, ok := graphs[name]; ok {
		return g
	}
	spec, err := workload.Find(name)
	check(b, err)
	data := ""
	if spec.File != "" {
		data = dataset.Path(b)
	}
	g, err := spec.Load(b.Context(), data)
	check(b, err)
	graphs[name] = g
	return g
}

// matrix returns a stencil, or a network's adjacency matrix.
func matrix(b *testing.B, name string) workload.Matrix {
	if side, ok := map[string]int{"stencil100k": 46, "stencil1m": 100}[name]; ok {
		return workload.Stencil(side)
	}
	return graph(b, name).Adjacency()
}

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// reportPer reports the time for each of count items that one run handles.
func reportPer(b *testing.B, count int, item string) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(count), "ns/"+item)
}

// reportRate reports the bandwidth of a run that moves size bytes.
func reportRate(b *testing.B, size int) {
	b.ReportMetric(float64(size)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GB/s")
}
