package netfile_test

import (
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/score/netfile"
)

func TestRefusals(t *testing.T) {
	limit := netfile.ErrLimit
	const huge = "100000000000"
	for _, s := range []sample{
		{name: "empty", err: malformed, message: "empty"},
		{name: "blank", content: "\ufeff \n\n", err: malformed, message: "empty"},
		{name: "comments", content: "# nothing\n", err: malformed, message: "comments"},
		{name: "png", content: "\x89PNG\r\n\x1a\n", err: unsupported, message: "picture"},
		{name: "bytes", content: "\x01\x02\x03\x04 \x05\x06", err: unsupported, message: "binary"},
		{name: "npy", content: "\x93NUMPY\x01\x00", err: malformed, message: "NumPy"},
		{name: "xlsx", content: "PK\x03\x04....[Content_Types].xml", err: malformed, message: "Excel"},
		{name: "mat", content: gzipped("MATLAB 5.0 MAT-file"), err: malformed, message: "MATLAB"},
		{name: "tar", content: gzipped(strings.Repeat("\x00", 257) + "ustar\x00"), err: malformed, message: "tar data is cut short"},
		{name: "parquet", content: "PAR1\x15\x04", err: unsupported, message: "read_parquet"},
		{name: "hdf5", content: "\x89HDF\r\n\x1a\n", err: unsupported, message: "h5py"},
		{name: "commented dot", content: "/* by\n igraph */\ndigraph {\n0 -> 1;\n}", err: unsupported, message: "gv2gml"},
		{name: "boeing", content: "Title   key\n   3  1  1  1\nRSA    2  2  1  0\n(3I3) (1I3)\n", err: unsupported, message: "Harwell-Boeing"},
		{name: "libsvm", content: "+1 1:2 4:.5 7:1\n-1 2:1 3:1 4:1\n", err: unsupported, message: "--neighbors"},
		{name: "petsc", content: "\x00\x12\x7b\x50\x00\x00\x00\x01", err: unsupported, message: "PETSc"},
		{name: "json", content: `{"nodes": [1, 2]}`, err: unsupported, message: "JSON"},
		{name: "dot", content: "graph G {\na -- b\n}", err: unsupported, message: "DOT"},
		{name: "html", content: "<!DOCTYPE html>\n<html>", err: unsupported, message: "web page"},
		{name: "dimacs", content: "c x\np edge 2 1\ne 1 2\n", err: unsupported, message: "DIMACS"},
		{name: "rows", content: banner + "pattern general\n" + huge + " " + huge + " 1\n1 2\n", err: limit, message: "limit of 2147483647"},
		{name: "entries", content: banner + "pattern general\n3 3 " + huge + "\n1 2\n", err: limit, message: huge},
		{name: "unlisted rows", content: banner + "pattern general\n2000000000 2000000000 1\n1 2\n", err: limit, message: "only declared"},
		{name: "array", content: "%%MatrixMarket matrix array real general\n2000000 2000000\n1\n", err: malformed, message: "after 1 of"},
		{name: "vertices", content: "*Vertices " + huge + "\n", err: limit, message: huge},
		{name: "unlisted vertices", content: "*Vertices 9000000\n1 a\n", err: limit, message: "only declared"},
		{name: "a high vertex", content: "*Edges\n1 2000000000\n", err: limit, message: "only declared"},
		{name: "nodes.graph", content: huge + " 1\n2\n1\n", err: limit, message: huge},
		{name: "edges.graph", content: "2 " + huge + "\n2\n1\n", err: limit, message: huge},
		{name: "unlisted.graph", content: "2000000000 1\n2\n1\n", err: limit, message: "only declared"},
		{name: "lists", content: "graph [ " + strings.Repeat("a [ ", 1000), err: limit, message: "limit of 200"},
		{name: "brackets", content: "graph " + strings.Repeat("[", 1000), err: limit, message: "limit of 200"},
		{name: "tags", content: "<graphml>" + strings.Repeat("<a>", 1000), err: limit, message: "limit of 200"},
		{name: "nodes", content: "<gexf><graph>" + strings.Repeat("<nodes>", 1000), err: limit, message: "limit of 200"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s.check(t, "")
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 8<<20 {
			t.Errorf("%s: allocated %d bytes", s.name, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// skipUnderRace spares the race detector tens of megabytes on one goroutine.
func skipUnderRace(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("too slow under the race detector")
	}
	t.Parallel()
}

func TestEndlessInputIsRefused(t *testing.T) {
	skipUnderRace(t)
	for _, c := range []struct{ start, unit, message string }{
		{strings.Repeat("1 2\n", 8), "1", ":9: a line is longer than the limit of 64 MiB"},
		{strings.Repeat("a 1\n", 8) + "graph [ label \"", "a", "limit of 16 MiB"},
		{strings.Repeat("<!-- -->\n", 8) + "<graphml><!--", "a", "limit of 16 MiB"},
		{"", gzipped(strings.Repeat("1", 1<<20)), "one compressed line expands past the limit of 200 times"},
	} {
		_, err := netfile.Read(t.Context(), io.MultiReader(strings.NewReader(c.start), &endless{unit: c.unit}), "f", options{})
		if !errors.Is(err, netfile.ErrLimit) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q and then %.9q for ever: %v, want %q", c.start, c.unit, err, c.message)
		}
	}
}

func TestZerosMayExpand(t *testing.T) {
	skipUnderRace(t)
	const n = 1100
	zeros := zstandard(strings.Repeat("0.000000000000000000e+00 ", n) + "\n") // as numpy.savetxt writes them
	if f, err := read("f", strings.Repeat(zeros, n), options{}); err != nil || f.Network.Nodes() != n {
		t.Errorf("a table of %d nodes: %v", n, err)
	}
}
