package matfile_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/matfile"
)

// checkRefusal wants an error of a documented kind that is safe to print.
func checkRefusal(t *testing.T, err error) {
	t.Helper()
	kinds := []error{matfile.ErrMalformed, matfile.ErrAmbiguous, matfile.ErrUnsupported, matfile.ErrLimit}
	if !slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) }) ||
		!strings.HasPrefix(err.Error(), "m:") || strings.ContainsFunc(err.Error(), func(c rune) bool { return c < ' ' }) {
		t.Errorf("bad error %q", err)
	}
}

// fuzz wants such an error, or well-formed rows of finite numbers.
func fuzz(f *testing.F, seeds map[string]sample) {
	for _, s := range seeds {
		f.Add(s.content, s.o.Triangle, s.o.Layout == "entries", uint8(s.o.Names+1))
	}
	f.Fuzz(func(t *testing.T, content string, triangle, entries bool, names uint8) {
		o := options{Triangle: triangle, Names: int(names%8) - 1, Complex: true, Threads: 1}
		if entries {
			o.Layout = "entries"
		}
		m, err := read(content, o)
		if err != nil {
			checkRefusal(t, err)
			return
		}
		sound := len(m.RowPtr) == m.Rows+1 && m.Cols >= 0 && slices.IsSorted(m.RowPtr) && m.RowPtr[m.Rows] == len(m.Val)
		for i := 0; sound && i < m.Rows; i++ {
			for p, last := m.RowPtr[i], int32(-1); p < m.RowPtr[i+1]; p, last = p+1, m.Col[p] {
				sound = sound && m.Col[p] > last && int(m.Col[p]) < m.Cols && space.Finite(m.Val[p])
			}
		}
		if !sound {
			t.Errorf("bad matrix %+v", m.Matrix)
		}
	})
}

func FuzzMatrixMarket(f *testing.F)  { fuzz(f, marketSamples) }
func FuzzHarwellBoeing(f *testing.F) { fuzz(f, boeingSamples) }
func FuzzPETSc(f *testing.F)         { fuzz(f, petscSamples) }
func FuzzLibSVM(f *testing.F)        { fuzz(f, svmSamples) }
func FuzzEntries(f *testing.F)       { fuzz(f, listSamples) }
func FuzzDense(f *testing.F)         { fuzz(f, denseSamples) }
