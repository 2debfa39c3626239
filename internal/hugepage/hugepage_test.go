package hugepage

import (
	"runtime"
	"runtime/debug"
	"testing"
	"weak"
)

func TestDiscardedMemoryIsReusedOnceAndNotKept(t *testing.T) {
	const n = 1 << 18
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	s := Reuse(n)
	Discard(s)
	for i, c := range []struct {
		n    int
		same bool
	}{{n + 1, false}, {n / 2, false}, {n - 1, true}, {n - 1, false}} {
		got := Reuse(c.n)
		if same := &got[0] == &s[0]; same != c.same || len(got) != c.n {
			t.Errorf("call %d: %d numbers, reused: %v", i, len(got), same)
		}
	}
	s = Reuse(n)
	kept := weak.Make(&s[0])
	Discard(s)
	if runtime.GC(); kept.Value() != nil {
		t.Error("a discarded array outlived a collection")
	}
}
