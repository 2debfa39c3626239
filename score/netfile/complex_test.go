package netfile_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// Each holds [2 −3i; 3i 1+i], or that with a real diagonal if it says that it is Hermitian.
var complexSamples = map[string]string{
	"general":         "%%MatrixMarket matrix coordinate complex general\n2 2 5\n2 2 0 1\n1 1 2 0\n2 1 0 3\n1 2 0 -3\n2 2 1 0\n",
	"hermitian":       "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 0 3\n2 2 1 0\n",
	"hermitian above": "%%MatrixMarket matrix coordinate complex Hermitian\n2 2 3\n1 1 2 0\n1 2 0 -3\n2 2 1 0\n",
	"array":           "%%MatrixMarket matrix array complex general\n2 2\n2 0\n0 3\n0 -3\n1 1\n",
	"hermitian array": "%%MatrixMarket matrix array complex hermitian\n2 2\n2 0\n0 3\n1 0\n",
	"npy":             npy("<c16", "2, 2", le([]float64{2, 0, 0, -3, 0, 3, 1, 1})),
	"npy by columns":  strings.Replace(npy("<c8", "2, 2", le([]float32{2, 0, 0, 3, 0, -3, 1, 1})), "False", " True", 1),
	"csr":             npz("csr", 2, 2, "indptr", ints(0, 2, 4), "indices", ints(0, 1, 0, 1), "data", npy("<c16", "4,", le([]float64{2, 0, 0, -3, 0, 3, 1, 1}))),
	"csc":             npz("csc", 2, 2, "indptr", ints(0, 2, 4), "indices", ints(0, 1, 0, 1), "data", npy("<c16", "4,", le([]float64{2, 0, 0, 3, 0, -3, 1, 1}))),
	"coo":             npz("coo", 2, 2, "row", ints(1, 0, 0, 1), "col", ints(0, 1, 0, 1), "data", npy("<c8", "4,", le([]float32{0, 3, 0, -3, 2, 0, 1, 1}))),
	"dense mat":       matHeader + variable("A", 6|0x800, 2, 2, element(2, "\x02\x00\x00\x01"), element(9, le([]float64{0, 3, -3, 1}))),
	"sparse mat": matHeader + deflated(variable("A", 5|0x800, 2, 2, element(5, le([]int32{0, 1, 0, 1})), element(5, le([]int32{0, 2, 4})),
		element(9, le([]float64{2, 0, 0, 1})), element(9, le([]float64{0, 3, -3, 1})))),
}

type complexMatrix struct {
	*netfile.Matrix
	Imag []float64
}

func readComplex(t *testing.T, content string) (m complexMatrix, err error) {
	f, err := matfile.Read(t.Context(), strings.NewReader(content), "m", matfile.Options{Complex: true})
	if err != nil {
		return m, err
	}
	return complexMatrix{&f.Matrix, f.Imag}, nil
}

func TestComplexMatrices(t *testing.T) {
	for name, content := range complexSamples {
		want := complexMatrix{&netfile.Matrix{Rows: 2, Cols: 2, RowPtr: []int{0, 2, 4}, Col: []int32{0, 1, 0, 1}, Val: []float64{2, 0, 0, 1}}, []float64{0, -3, 3, 1}}
		if strings.Contains(name, "hermitian") {
			want.Imag[3] = 0
		}
		if got, err := readComplex(t, content); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
		if _, err := netfile.ReadMatrix(t.Context(), strings.NewReader(content), "m"); !errors.Is(err, netfile.ErrUnsupported) || strings.Contains(err.Error(), "astype") {
			t.Errorf("%s, as a real matrix: %v", name, err)
		}
		if _, err := readComplex(t, content[:len(content)-3]); err == nil {
			t.Errorf("%s was read though it is cut short", name)
		}
	}
	for banner, want := range map[string][]float64{"symmetric": {3, 3}, "skew-symmetric": {-3, 3}} {
		if got, err := readComplex(t, "%%MatrixMarket matrix coordinate complex "+banner+"\n2 2 1\n2 1 0 3\n"); err != nil || !reflect.DeepEqual(got.Imag, want) {
			t.Errorf("%s: got %+v, %v", banner, got, err)
		}
	}
	if got, err := readComplex(t, "%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 5 0\n"); err != nil || got.Imag != nil || got.Val[0] != 5 {
		t.Errorf("no imaginary part: got %+v, %v", got, err)
	}
}
