package comm_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
)

func TestCollectives(t *testing.T) {
	errKind := errors.New("kind")
	commtest.Run(3, func(g comm.Group) {
		r := g.Rank()
		x := []float64{1, float64(r)}
		if g.Sum(x); !slices.Equal(x, []float64{3, 3}) {
			t.Errorf("Sum = %v", x)
		}
		if got := comm.Gather(g, slices.Repeat([]int32{int32(r)}, r)); !slices.Equal(got, []int32{1, 2, 2}) {
			t.Errorf("Gather = %v", got)
		}
		got := comm.AllToAll(g, []int{r, 10 + r, 20 + r}, []int{0, 1, 1, 3})
		if want := [][]int{{0, 1, 2}, {}, {10, 20, 11, 21, 12, 22}}[r]; !slices.Equal(got, want) {
			t.Errorf("AllToAll on rank %d = %v, want %v", r, got, want)
		}
		if err := g.Agree(nil); err != nil {
			t.Errorf("Agree(nil) = %v", err)
		}
		var err error
		if r > 0 {
			err = fmt.Errorf("rank %d: %w", r, errKind)
		}
		if err = g.Agree(err, errKind); !errors.Is(err, errKind) || err.Error() != "rank 1: kind" {
			t.Errorf("Agree on rank %d = %v", r, err)
		}
	})
}

func TestLongMessagesGoInPieces(t *testing.T) {
	const piece, n = 64, 100
	comm.LimitPiece(t, piece)
	commtest.Run(3, func(g comm.Group) {
		run := func(first, count int) []float64 {
			x := make([]float64, count)
			for i := range x {
				x[i] = float64(first + i)
			}
			return x
		}
		own, all := run(n*g.Rank(), n), run(0, 3*n)
		sum, sent := slices.Clone(own), slices.Clone(own)
		g.Sum(sum)
		comm.Broadcast(g, sent, 1)
		gathered, collected, scattered := comm.Gather(g, own), comm.Collect(g, own), comm.Scatter(g, all, n)
		if sum[n-1] != 6*n-3 || !slices.Equal(sent, run(n, n)) || !slices.Equal(gathered, all) || !slices.Equal(scattered, own) ||
			!slices.Equal(collected, all[:3*n*max(1-g.Rank(), 0)]) {
			t.Errorf("rank %d got %v, %v, %v, %v and %v", g.Rank(), sum, sent, gathered, collected, scattered)
		}
		if longest := commtest.TrafficOf(g).Longest; longest != piece {
			t.Errorf("the longest buffer had %d bytes, want %d", longest, piece)
		}
	})
}
