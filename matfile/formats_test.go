package matfile_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/matfile"
)

const banner = "%%MatrixMarket matrix coordinate "

var marketSamples = map[string]sample{
	"symmetric":    {content: banner + "real symmetric\n2 2 3\n2 2 -4\n2 1 1.5\n1 1 0\n", want: "0 1.5; 1.5 -4"},
	"repeats":      {content: banner + "integer general\n2 3 3\n1 3 1\n1 1 2\n1 3 4\n", want: "2 0 5; 0 0 0"},
	"pattern":      {content: banner + "pattern symmetric\n2 2 1\n1 2\n", want: "0 1; 1 0"},
	"array":        {content: "%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n0\n", want: "1 3; 2 0"},
	"skew array":   {content: "%%MatrixMarket matrix array real skew-symmetric\n2 2\n7\n", want: "0 -7; 7 0"},
	"float":        {content: banner + "float general\n1 2 1\n1 2 .5\n", want: "0 0.5"},
	"dated":        {content: banner + "real general\n% 2024 3 17\n2 3 2\n1 1 5\n2 3 6\n", want: "5 0 0; 0 0 6"},
	"triangle":     {content: banner + "real general\n2 2 2\n1 1 5\n1 2 6\n", o: options{Triangle: true}, want: "5 6; 6 0"},
	"no triangle":  {content: banner + "real general\n2 2 2\n2 1 5\n1 2 6\n", o: options{Triangle: true}, want: "0 6; 5 0"},
	"hermitian":    {content: banner + "complex general\n2 2 1\n2 1 1 2\n", o: options{Triangle: true, Complex: true}, want: "0 1-2i; 1+2i 0"},
	"both sides":   {content: banner + "real symmetric\n2 2 2\n1 2 1\n2 1 1\n", err: matfile.ErrAmbiguous, says: "(2, 1) and (1, 2)"},
	"overflow":     {content: banner + "real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", err: matfile.ErrMalformed, says: "add up"},
	"not a number": {content: banner + "real general\n2 2 1\n2 1 nan\n", err: matfile.ErrMalformed, says: "(2, 1)"},
}

func TestMatrixMarket(t *testing.T) { check(t, "mtx", marketSamples) }

// TestLongMatrixMarket has many chunks, and now and then a line that only the full parser takes.
func TestLongMatrixMarket(t *testing.T) {
	const n = 60_000
	rng := rand.New(rand.NewPCG(1, 2))
	lines, want := make([]string, n), make([]float64, n)
	for k, i := range rng.Perm(n) {
		want[i] = rng.NormFloat64() * math.Pow10(rng.IntN(80)-40)
		if lines[k] = fmt.Sprintf("%d %d %.17g\n", i+1, n-i, want[i]); k%20_011 == 0 {
			lines[k] = "% remark\n" + strings.Replace(fmt.Sprintf(" %d\t%d %.16e\r\n", i+1, n-i, want[i]), "e", "D", 1)
		}
	}
	body := strings.Join(lines, "")
	for _, threads := range []int{1, 5} {
		f, err := read(fmt.Sprintln(banner+"real general\n", n, n, n)+body, options{Threads: threads})
		if err != nil || !slices.Equal(f.Val, want) || f.Col[0] != n-1 || f.RowPtr[n/2] != n/2 {
			t.Errorf("%d threads: %v, or another matrix", threads, err)
		}
	}
	check(t, "mtx", map[string]sample{
		"too many":     {content: fmt.Sprintln(banner+"real general\n", n, n, n-1) + body, err: matfile.ErrMalformed, says: "m:60005: entry 60000"},
		"too few":      {content: fmt.Sprintln(banner+"real general\n", n, n, n+1) + body, err: matfile.ErrMalformed, says: "after 60000 of"},
		"out of range": {content: fmt.Sprintln(banner+"real general\n", n, n, n+1) + body + "1 60001 1\n", err: matfile.ErrMalformed, says: "m:60006: column 60001"},
	})
}

// boeing returns a Harwell-Boeing file with that third line, and those formats and lines.
func boeing(kind string, rows, cols, entries int64, formats string, lines ...string) string {
	return fmt.Sprintf("%-72s%-8s\n%14d%14d%14d%14d\n%-14s%14d%14d%14d%14d\n%s\n%s\n",
		"A title", "key", len(lines), 1, 1, 1, kind, rows, cols, entries, 0, formats, strings.Join(lines, "\n"))
}

var boeingSamples = map[string]sample{
	"symmetric":         {content: boeing("RSA", 2, 2, 3, "(3I3) (3I3) (2E12.4)", "  1  3  4", "  1  2  2", "  1.0000E+00 -2.5000D-01", "  3.0000+001"), want: "1 -0.25; -0.25 30"},
	"touching":          {content: boeing("rra", 2, 3, 3, "(4I1) (3I1) (3F4.1)", "1234", "212", "-1.5-2.510.5"), want: "0 -2.5 0; -1.5 0 10.5"},
	"scaled":            {content: boeing("RUA", 1, 2, 2, "(3I3) (3I3) (1P,2E9.2)", "  1  2  3", "  1  1", "     25.0  2.50E+0"), want: "2.5 2.5"},
	"pattern":           {content: boeing("PSA", 2, 2, 1, "(3I3) (3I3)", "  1  2  2", "  2"), want: "0 1; 1 0"},
	"skew":              {content: boeing("IZA", 2, 2, 1, "(3I3) (3I3) (3I3)", "  1  2  2", "  2", "  7"), want: "0 -7; 7 0"},
	"hermitian":         {content: boeing("CHA", 2, 2, 1, "(3I3) (3I3) (2F5.1)", "  1  2  2", "  2", "  1.0  2.0"), o: options{Complex: true}, want: "0 1-2i; 1+2i 0"},
	"with a right side": {content: "T\n 5 1 1 1 1\nRUA 1 1 1 0\n(2I3) (1I3) (1F5.1) (1F5.1)\nF 1 0\n  1  2\n  1\n  4.0\n  9.0\n", want: "4"},

	"complex":         {content: boeing("CHA", 1, 1, 1, "(3I3) (3I3) (2F5.1)"), err: matfile.ErrUnsupported, says: "complex"},
	"elements":        {content: boeing("RSE", 2, 1, 2, "(3I3) (3I3) (2F5.1)"), err: matfile.ErrUnsupported, says: "elements"},
	"bad starts":      {content: boeing("PUA", 2, 2, 1, "(3I3) (3I3)", "  1  3  2", "  2"), err: matfile.ErrMalformed, says: "starts"},
	"out of range":    {content: boeing("PUA", 2, 2, 1, "(3I3) (3I3)", "  1  2  2", "  3"), err: matfile.ErrMalformed, says: "row 3"},
	"cut in a number": {content: strings.TrimSuffix(boeing("RUA", 1, 1, 1, "(2I3) (1I3) (1E12.4)", "  1  2", "  1", "  2.5000E+03"), "E+03\n"), err: matfile.ErrMalformed, says: "cut short"},
}

func TestHarwellBoeing(t *testing.T) { check(t, "hb", boeingSamples) }

// petsc returns an object in PETSc's binary format, whose whole numbers have the type T.
func petsc[T int32 | int64](wholes []T, values ...float64) string {
	out, _ := binary.Append(nil, binary.BigEndian, wholes) // of a fixed size
	out, _ = binary.Append(out, binary.BigEndian, values)
	return string(out)
}

const petscMatrix, petscVector = 1211216, 1211214

var (
	petscRows    = petsc([]int32{petscMatrix, 2, 3, 3, 1, 2, 1, 0, 2}, 1, 2, -3)
	petscSamples = map[string]sample{
		"rows":         {content: petscRows, want: "0 1 0; 2 0 -3"},
		"64 bits":      {content: petsc([]int64{petscMatrix, 2, 3, 3, 1, 2, 1, 0, 2}, 1, 2, -3), want: "0 1 0; 2 0 -3"},
		"dense":        {content: petsc([]int32{petscMatrix, 2, 2, -1}, 1, 2, 3, 4), want: "1 2; 3 4"},
		"vector":       {content: petsc([]int32{petscVector, 2}, 1, 2), want: "1; 2"},
		"two objects":  {content: petscRows + petsc([]int32{petscVector, 1}, 1), want: "0 1 0; 2 0 -3", says: "first object"},
		"complex":      {content: petsc([]int32{petscMatrix, 1, 1, 1, 1, 0}, 1, 0), err: matfile.ErrUnsupported, says: "complex"},
		"out of range": {content: petsc([]int32{petscMatrix, 1, 1, 1, 1, 1}, 1), err: matfile.ErrMalformed, says: "from 0 to 0"},
		"not a number": {content: petsc([]int32{petscMatrix, 1, 1, 1, 1, 0}, math.NaN()), err: matfile.ErrMalformed, says: "(0, 0)"},
	}
)

func TestPETSc(t *testing.T) {
	check(t, "petsc", petscSamples)
	for n := 4; n < len(petscRows); n++ {
		if _, err := read(petscRows[:n], options{}); !errors.Is(err, matfile.ErrMalformed) {
			t.Errorf("the first %d bytes: %v", n, err)
		}
	}
}

var svmSamples = map[string]sample{
	"from 1":    {content: "+1 1:0.5 3:2\n-1\n-1 2:-1e1\n", want: "0.5 0 2; 0 0 0; 0 -10 0", says: "from 1"},
	"from 0":    {content: "# by scikit-learn\n0\n1 0:1 1:2 # a remark\n", want: "0 0; 1 2", says: "from 0"},
	"ranking":   {content: "3 qid:1 1:4 2:5\n1 qid:2 2:6\n", want: "4 5; 0 6", says: "labels"},
	"labels":    {content: "1,4 1:4 2:5\n 2:6\n", want: "4 5; 0 6"},
	"unended":   {content: "1 1:4 2:5", want: "4 5", says: "cut short", doubt: true},
	"cut":       {content: "1 1:4 2:5\n1 2:", err: matfile.ErrMalformed, says: `m:2: "2:"`},
	"too wide":  {content: "1 1:4 2:5\n1 9999999999:1\n", err: matfile.ErrMalformed, says: "index below"},
	"too empty": {content: "1 1:4 2:5\n1 999999999:1\n", err: matfile.ErrLimit},
}

func TestLibSVM(t *testing.T) { check(t, "libsvm", svmSamples) }

func TestOtherSolversAreNamed(t *testing.T) {
	samples := map[string]sample{}
	for _, c := range [][2]string{
		{"Abaqus", "1,1, 1,1,  4.000000000000000e+05\n1,2, 1,1, -1.500000000000000e+04\n1,2, 1,2,  4.000000000000000e+05\n"},
		{"Abaqus", "1 1 1 1 4.000000000000000E+05\r\n1 2 1 1 -1.500000000000000E+04\r\n1 2 1 2 4.000000000000000E+05\r\n"},
		{"hypre", "0 1 0 1\n0 0 4.00000000000000e+00\n1 1 2.00000000000000e+00\n"},
		{"PETSc", "Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 2.)\n"},
		{"PETSc", "%Mat Object: 1 MPI process\nzzz = [\n1 1  2.0e+00\n];\n"},
		{"Octave", "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 4\n"},
		{"--adjacency", "*Vertices 2\n*Edges\n1 2\n"},
	} {
		samples[c[1]] = sample{content: c[1], err: matfile.ErrUnsupported, says: c[0]}
	}
	check(t, "", samples)
}

func TestFalseSizesClaimNoMemory(t *testing.T) {
	const huge = 2_000_000_000
	for _, content := range []string{
		boeing("RUA", huge, huge, 20*huge, "(3I3) (3I3) (3F5.1)", "  1  2  3"),
		boeing("RUA", huge, 1, 1, "(3I3) (3I3) (3F5.1)", "  1  2", "  1", "  1.0"),
		boeing("RUA", 1, 1, 900*huge, "(3I3) (3I3) (3F5.1)", "  1  2"),
		petsc([]int32{petscMatrix, huge, huge, huge, 1, 1}), petsc([]int32{petscMatrix, 1, huge, 1, 1, 0}, 1),
		petsc([]int32{petscMatrix, 40_000, 40_000, -1}, 1), petsc([]int32{petscVector, huge}, 1), petsc([]int64{petscMatrix, 9 * huge, 1, 0}),
		"i j x\n1 1 1.5\n2000000000 2 1.5\n", "2000000000 4\n1 2 3 4\n5 6 7 8\n",
		banner + "real general\n2000000000 2 1\n1 1 1\n",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := read(content, options{})
		runtime.ReadMemStats(&after)
		if !errors.Is(err, matfile.ErrMalformed) && !errors.Is(err, matfile.ErrLimit) || after.TotalAlloc-before.TotalAlloc > 8<<20 {
			t.Errorf("%q: %v, after allocating %d bytes", content, err, after.TotalAlloc-before.TotalAlloc)
		}
	}
}
