package request

import (
	"cmp"
	"math"
	"slices"
)

// Which selects the eigenvalues that are wanted, as lanczos.Which does.
type Which int

// The parts of the spectrum.
const (
	LargestMagnitude Which = iota
	Largest
	Smallest
	BothEnds
)

// A Tie gives the distance within which values near its argument count as equal.
type Tie func(float64) float64

// Sort puts the most wanted items first. A positive value comes before a
// negative one whose magnitude is greater by up to their tie.
func Sort[T any](w Which, items []T, value func(T) float64, tie Tie) {
	key := func(item T) float64 {
		switch x := value(item); w {
		case LargestMagnitude:
			return -math.Abs(x + tie(x)/2)
		case Smallest:
			return x
		default:
			return -x
		}
	}
	type ranked struct {
		key  float64
		from int
	}
	order := make([]ranked, len(items))
	for i := range order {
		order[i] = ranked{key(items[i]), i}
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.key, b.key), a.from-b.from) })
	if w == BothEnds {
		falling := slices.Clone(order)
		for i := range order {
			if order[i] = falling[i/2]; i%2 == 1 {
				order[i] = falling[len(order)-1-i/2]
			}
		}
	}
	for first := range order { // each cycle of the order moves in place
		held, i := items[first], first
		for order[i].from != first {
			from := order[i].from
			items[i], order[i].from, i = items[from], i, from
		}
		items[i], order[i].from = held, i
	}
}

// Favours reports whether a value that dominates the spectrum is surely wanted.
func (w Which) Favours(value float64) bool {
	return w == LargestMagnitude || w == Largest && value > 0 || w == Smallest && value < 0
}

// An Interval has a lower and an upper end, either of which may be infinite.
type Interval [2]float64

// The ends of an interval or of a spectrum.
const (
	Lower = iota
	Upper
)

// Holds reports whether x lies strictly inside.
func (in Interval) Holds(x float64) bool { return in[Lower] < x && x < in[Upper] }

// Last returns, for either end of the spectrum, which of k sorted values marks
// how far the wanted ones reach from there, or −1 if none comes from that end.
func (w Which) Last(k int) [2]int {
	switch w {
	case Largest:
		return [2]int{-1, k - 1}
	case Smallest:
		return [2]int{k - 1, -1}
	case BothEnds:
		return [2]int{k&^1 - 1, (k - 1) &^ 1}
	}
	return [2]int{k - 1, k - 1}
}

// Unwanted returns the interval that must hold all other eigenvalues if the sorted
// values are the most wanted ones. It is half a tie too wide, so that more copies
// of the last value lie inside.
func (w Which) Unwanted(values []float64, tie Tie) Interval {
	in := Interval{math.Inf(-1), math.Inf(1)}
	for end, i := range w.Last(len(values)) {
		if outwards := float64(2*end - 1); i >= 0 {
			if in[end] = values[i]; w == LargestMagnitude {
				half := tie(values[i]) / 2
				in[end] = outwards*math.Abs(values[i]+half) - half
			}
			in[end] += outwards * tie(in[end]) / 2
		}
	}
	return in
}
