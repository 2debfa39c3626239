package text

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func checkDecimal(t *testing.T, s string) (length int) {
	t.Helper()
	got, n := Decimal([]byte(s))
	if want, err := strconv.ParseFloat(s[:n], 64); n > 0 && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%q gives %v from %d bytes, want %v, %v", s, got, n, want, err)
	}
	return n
}

func TestDecimalRoundsAsStrconvDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(70)-35)
		tie := (rng.Uint64()>>10 | 1<<53 | 1) << rng.IntN(10) // halfway between two numbers
		for _, s := range []string{
			strconv.FormatFloat(x, "efg"[rng.IntN(3)], rng.IntN(22)-1, 64),
			fmt.Sprint(tie + uint64(rng.IntN(3)) - 1),
			fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(60)-30),
			fmt.Sprintf("%d.5", rng.Uint64()>>12|1<<52),
		} {
			if n := checkDecimal(t, s+" 1"); n != len(s) {
				t.Fatalf("%d bytes of %q are taken", n, s)
			}
		}
	}
}

func FuzzDecimal(f *testing.F) {
	for _, s := range []string{"-0", "+.5e", "1e999", "1e-999", "0.00000000000000000000001", "1e00000000000000000001", "1e18446744073709551617", "."} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) { checkDecimal(t, s) })
}
