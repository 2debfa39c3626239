package netfile_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

var (
	unsupported = netfile.ErrUnsupported
	overLimit   = netfile.ErrLimit
	twoMode     = options{TwoMode: true}

	// pathMAT and pathCSR hold the path 1-2-3 with weights 2 and 5.
	pathMAT = sparseVariable("W", 3, []int32{1, 0, 2, 1}, []int32{0, 1, 3, 4}, 2, 2, 5, 5)
	pathCSR = []string{"indptr", ints(0, 1, 2, 2), "indices", ints(1, 2), "data", floats("2,", 2, 5)}
)

var binarySamples = map[netfile.Format][]sample{
	netfile.NPY: {
		{name: "square", content: floats("3, 3", 0, 2, 0, 2, 0, 5, 0, 5, 0), o: weighted, want: "1-2:2 2-3:5"},
		{name: "bool", content: npy("|b1", "2, 2", "\x00\x01\x00\x00"), want: "1-2"},
		{name: "big-endian", content: npy(">i2", "2, 2", "\x00\x00\x01\x00\x00\x00\x00\x00"), o: weighted, want: "1-2:256"},
		{name: "edges", content: npy("<i4", "3, 2", le([]int32{0, 1, 1, 2, 2, 7})), want: "0-1 1-2 2-7", notice: "each row"},
		{name: "edge index", content: npy("<i4", "2, 3", le([]int32{0, 1, 2, 1, 2, 7})), want: "0-1 1-2 2-7", notice: "each column"},
		{name: "weighted edges", content: floats("4, 3", 1, 2, .5, 2, 3, 1, 3, 4, 2, 4, 1, 3), o: weighted, want: "1-2:0.5 1-4:3 2-3:1 3-4:2"},
		{name: "in savez", content: zipped("arr_0.npy", floats("2, 2", 0, 1, 1, 0)), want: "1-2"},
		{name: "oblong", content: floats("4, 5", make([]float64, 20)...), err: malformed, message: "--two-mode"},
		{name: "vector", content: ints(1, 2), err: unsupported, message: "1 dimension"},
		{name: "objects", content: npy("|O", "2,", "\x80\x04"), err: unsupported, message: "Python objects"},
		{name: "complex", content: npy("<c16", "0, 0", ""), err: unsupported, message: "c16"},
		{name: "NaN", content: floats("1, 1", math.NaN()), err: malformed, message: "NaN"},
		{name: "false size", content: floats("100000, 100000", 1), err: malformed, message: "cut short"},
		{name: "absurd size", content: floats("4000000000, 4000000000"), err: overLimit, message: "limit"},
		{name: "two arrays", content: floats("1, 1", 1) + floats("1, 1", 1), err: malformed, message: "goes on"},
	},
	netfile.NPZ: {
		{name: "csr", content: npz("csr", 3, 3, pathCSR...), o: weighted, want: "1-2:2 2-3:5"},
		{name: "coo", content: npz("coo", 3, 3, "row", ints(0), "col", ints(2), "data", ints(7)), want: "1-3 2", notice: "--weighted"},
		{name: "adj", content: zipped("adj_shape.npy", ints(2, 2), "adj_indptr.npy", ints(0, 1, 1), "adj_indices.npy", ints(1), "adj_data.npy", ints(1)), want: "1-2"},
		{name: "range", content: npz("coo", 3, 3, "row", ints(0), "col", ints(3), "data", ints(7)), err: malformed, message: "from 0 to 2"},
		{name: "pointers", content: npz("csr", 2, 2, "indptr", ints(0, 2, 1), "indices", ints(0, 1), "data", ints(1, 1)), err: malformed, message: "pointers"},
		{name: "false size", content: npz("coo", 2e9, 2e9, "row", ints(0), "col", ints(1), "data", ints(1)), err: overLimit, message: "only declared"},
		{name: "false length", content: npz("coo", 3, 3, "row", npy("<i4", "9000000000,", ""), "col", ints(), "data", ints()), err: malformed, message: "cut short"},
		{name: "objects", content: npz("csr", 1, 1, "data", npy("|O", "1,", "")), err: unsupported, message: "Python objects"},
	},
	netfile.MAT: {
		{name: "sparse", content: matHeader + pathMAT, o: weighted, want: "1-2:2 2-3:5"},
		{name: "beside others", content: matHeader + deflated(variable("info", 6, 2, 3, element(2, "123456"))) + deflated(pathMAT), want: "1-2 2-3", notice: `"W" is read`},
		{name: "SuiteSparse", content: matHeader + deflated(variable("Problem", 2, 1, 1, element(5, le(int32(6))), element(1, "name\x00\x00Zeros\x00A\x00\x00\x00\x00\x00"),
			variable("", 4, 1, 1, element(16, "x")), sparseVariable("", 2, []int32{0}, []int32{0, 1, 1}, 1), sparseVariable("", 2, []int32{1}, []int32{0, 1, 1}, 1))),
			want: "1-2", notice: `"Problem.A"`},
		{name: "logical", content: matHeader + variable("A", 5|0x200, 2, 2, element(5, le(int32(1))), element(5, le([]int32{0, 1, 1})), element(9, "\x01")), want: "1-2"},
		{name: "dense in bytes", content: matHeader + variable("A", 6, 2, 2, element(2, "\x00\x03\x03\x00")), o: weighted, want: "1-2:3"},
		{name: "two", content: matHeader + pathMAT + strings.Replace(pathMAT, "W", "V", 1), err: ambiguous, message: `"W", "V"`},
		{name: "complex", content: matHeader + variable("A", 6|0x800, 2, 2), err: unsupported, message: "complex"},
		{name: "false size", content: matHeader + variable("A", 6, 40000, 40000, element(9, le(1.0))), err: malformed, message: "holds 1"},
		{name: "7.3", content: "MATLAB 7.3 MAT-file, Platform", err: unsupported, message: "HDF5"},
	},
}

var packedSamples = []sample{
	{name: "zip", content: zipped("d/README.txt", "Hello there", "__MACOSX/d/._g.txt", "x", "d/g.txt", "1 2\n"), want: "1-2", notice: `"d/g.txt" is read`},
	{name: "nodes and edges", content: zipped("nodes.csv", "id,club\n1,a\n", "edges.csv.gz", gzipped("1,2\n")), want: "1-2"},
	{name: "KONECT", content: gzipped(tarred("k/README.k", "a b", "k/out.k", "% sym unweighted\n1 2\n", "k/meta.k", "a: b", "k/ent.k.name", "a")), want: "1-2"},
	{name: "tar in zip", content: zipped("a.tar", tarred("g", "1 2\n")), want: "1-2"},
	{name: "two networks", content: tarred("a.txt", "1 2\n", "b.txt", "2 3\n"), err: ambiguous, message: `"a.txt", "b.txt"; name one as FILE:NAME`},
	{name: "no network", content: zipped("README", "x"), err: unsupported, message: "README"},
	{name: "nested", content: zipped("a", zipped("a", zipped("a", zipped("a", zipped("a", zipped("a", "1 2")))))), err: overLimit, message: "nested"},
	{name: "document", content: zipped("[Content_Types].xml", ""), err: unsupported, message: "no .xlsx"},
	{name: "padded gzip", content: gzipped("1 2\n") + strings.Repeat("\x00", 20000), want: "1-2"},
	{name: "gzip and more", content: gzipped("1 2\n") + "\x00\x002 3 and so on\n", err: malformed, message: "damaged"},
	{name: "sheet", content: workbook("Sheet1", "from,to,weight\nAnn Lee,bo,2\nbo,7,0.5", "Sheet2", ""), o: weighted, want: "7-bo:0.5 Ann Lee-bo:2"},
	{name: "sheet with margins", content: workbook("S", "\n\n,,from,to\n,,a,b\n,,c,\n,,b,#N/A"), want: "a-b c", notice: "#N/A"},
	{name: "sheets", content: workbook("Nodes", "id,club\n1,a", "Edges", "1,2"), want: "1-2", notice: `"Edges" is read`},
	{name: "a sheet of remarks", content: workbook("Hello", "Made in May", "Sheet1", "1,2", "Read me", "a,b"), want: "1-2"},
	{name: "two sheets", content: workbook("2019", "1,2", "2020", "2,3"), err: ambiguous, message: `"2019", "2020"`},
	{name: "row of a fault", content: workbook("S", "from,to,weight\n\na,b,-1"), o: weighted, err: network.ErrWeight, message: ":3:"},
}

func TestBinaryFormats(t *testing.T) {
	for format, list := range binarySamples {
		t.Run(string(format), func(t *testing.T) { checkAll(t, format, list) })
	}
}

func TestArchivesAndWorkbooks(t *testing.T) {
	checkAll(t, netfile.EdgeList, packedSamples)
	for _, s := range packedSamples { // a pipe can be read only once, in order
		f, err := netfile.Read(t.Context(), iotest.HalfReader(strings.NewReader(s.content)), "f", s.o)
		if !errors.Is(err, s.err) || err == nil && describe(f.Network) != s.want {
			t.Errorf("%s from a pipe: %v", s.name, err)
		}
	}
}

func TestMembersByName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a:b.zip")
	content := zipped("d/a.txt", "1 2\n", "b.xlsx", workbook("x", "3,4", "y", "5,6"), "c.mat", matHeader+pathMAT+strings.Replace(pathMAT, "W", "V", 1),
		"clubs.xlsx", workbook("S", "node,club\n1,x\n2,y"))
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	for pick, want := range map[string]string{":a.txt": "1-2", ":b.xlsx:y": "5-6", ":c.mat:V": "1-2 2-3", ":e": "", ":a.txt:e": "", ":c.mat:X": ""} {
		f, err := netfile.Open(t.Context(), path+pick, options{})
		if want == "" && !errors.Is(err, malformed) || want != "" && (err != nil || describe(f.Network) != want) {
			t.Errorf("%s: %v, want %q", pick, err, want)
		}
	}
	if l, err := mustRead(t, "1 2").OpenLabels(t.Context(), path+":clubs.xlsx", netfile.LabelOptions{}); err != nil || spell(l) != "x y" {
		t.Errorf("labels: %+v, %v", l, err)
	}
}

func TestOneMatrixInEveryFormat(t *testing.T) {
	want := netfile.Matrix{Rows: 2, Cols: 4, RowPtr: []int{0, 2, 3}, Col: []int32{0, 1, 2}, Val: []float64{1, -2, 3}}
	rows, columns := []float64{1, -2, 0, 0, 0, 0, 3, 0}, []float64{1, 0, -2, 0, 0, 3, 0, 0}
	for name, content := range map[string]string{
		"mtx in tar": gzipped(tarred("m/m.mtx", banner+"real general\n2 4 3\n1 1 1\n1 2 -2\n2 3 3\n", "m/m_b.mtx", "")),
		"npy":        floats("2, 4", rows...),
		"Fortran":    strings.Replace(floats("2, 4", columns...), "False", "True ", 1),
		"csr":        npz("csr", 2, 4, "indptr", ints(0, 2, 3), "indices", ints(1, 0, 2), "data", ints(-2, 1, 3)),
		"csc":        npz("csc", 2, 4, "indptr", ints(0, 1, 2, 3, 3), "indices", ints(0, 0, 1), "data", ints(1, -2, 3)),
		"coo":        npz("coo", 2, 4, "row", ints(1, 0, 0, 1), "col", ints(2, 1, 0, 2), "data", ints(1, -2, 1, 2)),
		"bsr":        npz("bsr", 2, 4, "indptr", ints(0, 1, 2), "indices", ints(0, 1), "data", floats("2, 1, 2", 1, -2, 3, 0)),
		"dia":        npz("dia", 2, 4, "offsets", ints(0, 1), "data", floats("2, 4", 1, 0, 9, 9, 9, -2, 3, 9)),
		"sparse mat": matHeader + sparseVariable("X", 2, []int32{0, 0, 1}, []int32{0, 1, 2, 3, 3}, 1, -2, 3),
		"dense mat":  matHeader + deflated(variable("X", 6, 2, 4, element(9, le(columns)))),
		"bare":       "1 -2 0 0\n0 0 3 0\n",
		"named":      ";a;b;c;d\nx;1,0;-2;0;0\ny;0;0;3;0\n",
		"with ids":   "id,a,b,c,d\n7,1,-2,0,0\n8,0,0,3,0\n",
		"spectra":    ",400.5,401,401.5,402\n0.5,1,-2,0,0\n0.25,0,0,3,0\n",
		"pandas":     "0,1,2,3\n1,-2,0,0\n0,0,3,0\n",
		"sheet":      workbook("S", "a,b,c,d\n1,-2,0,0\n0,0,3,0"),
	} {
		if got, err := netfile.ReadMatrix(t.Context(), strings.NewReader(content), "m"); err != nil || !reflect.DeepEqual(*got, want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	for content, want := range map[string]error{
		"1,2\n3,NA\n": malformed, "1,2\n3,\n": malformed, "a,b\nb,c\n": unsupported, clean[netfile.GML]: unsupported, rowsOf("%d %d"): ambiguous,
	} {
		if _, err := netfile.ReadMatrix(t.Context(), strings.NewReader(content), "m"); !errors.Is(err, want) {
			t.Errorf("%q: %v, want %v", content, err, want)
		}
	}
}

// TestCutBinaryFilesAreErrors cuts each file at every byte past its signature. A
// tar archive loses nothing by the loss of its closing zeros.
func TestCutBinaryFilesAreErrors(t *testing.T) {
	for name, whole := range map[string]string{
		"npy": floats("2, 2", 0, 1, 1, 0), "npz": npz("csr", 3, 3, pathCSR...), "mat": matHeader + pathMAT, "deflated": matHeader + deflated(pathMAT),
		"xlsx": workbook("S", "1,2"), "tar": tarred("g", strings.Repeat("1 2\n", 128))[:1024],
	} {
		for n := map[bool]int{true: 263, false: 20}[name == "tar"]; n < len(whole); n += 1 + len(whole)/200 {
			if _, err := read(name, whole[:n], options{}); !errors.Is(err, malformed) {
				t.Errorf("%d of the %d bytes of %s: %v", n, len(whole), name, err)
			}
		}
	}
}

func TestBombsAreRefused(t *testing.T) {
	skipUnderRace(t)
	if testing.Short() {
		t.Skip("compresses 200 MB")
	}
	const size = 32 << 20
	zeros := strings.Repeat("\x00", size)
	for name, content := range map[string]string{
		"zip":  zipped("g", strings.Repeat("1 2\n", size/4)),
		"tar":  gzipped(tarred("README", zeros, "g", "1 2\n")),
		"npy":  zstandard(npy("|u1", "100000, 100000", strings.Repeat("\x01", size))),
		"npz":  gzipped(npz("coo", 3, 3, "row", npy("<i8", "9000000000,", zeros), "data", ints())),
		"mat":  gzipped(matHeader + deflated(variable("A", 5, 2, 2, element(5, zeros)))),
		"xlsx": zipped("xl/workbook.xml", "", "xl/_rels/workbook.xml.rels", "<Relationships>"+strings.Repeat(" ", size)),
	} {
		sample{name: name, content: content, err: overLimit, message: "00 times its size"}.check(t, "")
	}
}
