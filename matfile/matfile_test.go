package matfile_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/matfile"
)

type options = matfile.Options

func read(content string, o options) (*matfile.File, error) {
	return matfile.Read(context.Background(), strings.NewReader(content), "m", o)
}

// spell writes out the rows of a matrix, as in "1 0; 2+3i 4".
func spell(f *matfile.File) string {
	rows := make([]string, f.Rows)
	for i := range rows {
		cells := slices.Repeat([]string{"0"}, f.Cols)
		for p := f.RowPtr[i]; p < f.RowPtr[i+1]; p++ {
			if cells[f.Col[p]] = fmt.Sprint(f.Val[p]); f.Imag != nil && f.Imag[p] != 0 {
				cells[f.Col[p]] += fmt.Sprintf("%+gi", f.Imag[p])
			}
		}
		rows[i] = strings.Join(cells, " ")
	}
	return strings.Join(rows, "; ")
}

// A sample is a file with the matrix that it holds, or the error that it gives.
type sample struct {
	content string
	o       options
	want    string
	err     error
	says    string // in a notice or the error
	doubt   bool
}

func check(t *testing.T, format string, samples map[string]sample) {
	t.Helper()
	for name, s := range samples {
		f, err := read(s.content, s.o)
		if err != nil || s.err != nil {
			if !errors.Is(err, s.err) || !strings.Contains(err.Error(), s.says) {
				t.Errorf("%s: error %v, want %v with %q", name, err, s.err, s.says)
			}
		} else if spell(f) != s.want || f.Format != format || !strings.Contains(strings.Join(f.Notices, "\n"), s.says) || s.doubt != (len(f.Doubts) > 0) {
			t.Errorf("%s: %s %q with notices %q and doubts %q, want %s %q with %q", name, f.Format, spell(f), f.Notices, f.Doubts, format, s.want, s.says)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []options{{Layout: "rows"}, {Names: -2}, {Header: "maybe"}, {Decimal: "."}, {Delimiter: "ab"}, {Encoding: "none"}} {
		if _, err := read("1 2\n3 4\n", o); !errors.Is(err, matfile.ErrOption) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

func ExampleRead() {
	const table = "gene,liver,lung\nTP53,4,0\nEGFR,1,2.5\n"
	f, err := matfile.Read(context.Background(), strings.NewReader(table), "counts.csv", matfile.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(f.RowNames, f.RowPtr, f.Col, f.Val)
	// Output: [TP53 EGFR] [0 1 3] [0 0 1] [4 1 2.5]
}

// TestAFaultyCellIsNoName spoils each cell of a table in turn. Those of the first
// row and column must not make that line pass for names.
func TestAFaultyCellIsNoName(t *testing.T) {
	const rows, cols = 6, 5
	for _, value := range []func(i, j int) float64{
		func(i, j int) float64 { return math.Sin(float64(1 + 9*i + 2*j)) },
		func(i, j int) float64 { return float64((i + j) % 2) },
	} {
		for at := range rows * cols {
			for _, fault := range []string{"", "about 2", "６", "inf"} {
				var content strings.Builder
				for e := range rows * cols {
					cell := fmt.Sprint(value(e/cols, e%cols))
					if e == at {
						cell = fault
					}
					content.WriteString(cell + ",,,,\n"[e%cols:][:1])
				}
				if m, err := read(content.String(), options{}); err == nil {
					t.Errorf("%q at (%d, %d) gives a %d×%d matrix, want an error", fault, at/cols+1, at%cols+1, m.Rows, m.Cols)
				}
			}
		}
	}
}

// TestPublishedMatrix checks the extreme eigenvalues of Harwell-Boeing's LUND A.
func TestPublishedMatrix(t *testing.T) {
	m, err := matfile.Open(t.Context(), dataset.Path(t, "matrices", "lund_a.mtx"), options{})
	if err != nil {
		t.Fatal(err)
	}
	a := mat.NewSymDense(m.Rows, nil)
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			a.RawSymmetric().Data[i*m.Cols+int(m.Col[p])] = m.Val[p] // it reads the triangle that the file omits
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(a, false)
	if v := eigen.Values(nil); math.Abs(v[0]-80.035109) > 1e-5 || math.Abs(v[len(v)-1]-223854064.4) > 0.1 {
		t.Errorf("eigenvalues from %v to %v", v[0], v[len(v)-1])
	}
}
