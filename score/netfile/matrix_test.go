package netfile_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/score/netfile"
)

func TestReadMatrix(t *testing.T) {
	want := netfile.Matrix{Rows: 2, Cols: 2, RowPtr: []int{0, 1, 3}, Col: []int32{1, 0, 1}, Val: []float64{1.5, 1.5, -4}}
	path := filepath.Join(t.TempDir(), "m")
	if err := os.WriteFile(path, []byte(gzipped(banner+"real symmetric\n2 2 3\n2 2 -4\n2 1 1.5\n1 1 0\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := netfile.OpenMatrix(t.Context(), path); err != nil || !reflect.DeepEqual(*got, want) {
		t.Errorf("%v, %v, want %v", got, err, want)
	}
	if _, err := netfile.ReadMatrix(t.Context(), strings.NewReader("1 2\n"), "m"); !errors.Is(err, netfile.ErrUnsupported) {
		t.Errorf("one row: %v", err)
	}
}
