package main

import (
	"fmt"
	"math"
)

// gapText returns "0.427", or "at least 0.426" for a bound, which is rounded down.
func gapText(gap float64, bound bool) string {
	if bound {
		return fmt.Sprintf("at least %.3f", math.Floor(1000*gap)/1000)
	}
	return fmt.Sprintf("%.3g", gap)
}

// signalText gives the paper's verdict on a gap. The gap is signed, so it is near
// 2 where two eigenvalues are nearly opposite, and the text then says so.
func signalText(gap float64, bound, weak bool, threshold float64) string {
	if weak {
		return fmt.Sprintf("weak: the gap is %s, within the threshold %v", gapText(gap, bound), threshold)
	}
	bySize := max(2-gap, 0)
	return fmt.Sprintf("strong: the gap is %s, above the threshold %v", gapText(gap, bound), threshold) +
		when(!bound && gap > 1 && bySize <= threshold,
			", but only by sign: λ(K) and λ(K+1) are close in size, %.1f%% apart", 100*bySize)
}
