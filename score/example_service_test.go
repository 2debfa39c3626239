package score_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// A service divides the networks that its clients send, several at a time.
type service struct {
	slots   chan struct{} // one for each core
	memory  int64         // for each request
	timeout time.Duration
}

func (s *service) divide(ctx context.Context, file string, k int) ([]int, error) {
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	// The network stays in memory while it is divided, so each call gets half.
	budget := kernel.NewBudget(s.memory / 2)
	f, err := netfile.Read(ctx, strings.NewReader(file), "upload", netfile.Options{Threads: 1, Budget: budget})
	if err != nil {
		return nil, err
	}
	r, err := score.Detect(ctx, f.Network, k, score.Options{Kernel: kernel.Config{Threads: 1, Budget: budget}})
	if err != nil {
		return nil, err
	}
	return r.Labels, nil
}

// Concurrent requests each get one thread, a memory budget and a deadline.
func Example_service() {
	s := &service{slots: make(chan struct{}, 2), memory: 64 << 20, timeout: time.Minute}
	var ring strings.Builder
	for i := range 20_000 {
		fmt.Fprintln(&ring, i, (i+1)%20_000)
	}
	requests := []struct {
		name, file string
		k          int
		patience   time.Duration
	}{
		{"two triangles", "a b\nb c\nc a\nc d\nd e\ne f\nf d\n", 2, time.Minute},
		{"too many nodes", "%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 1\n1 2\n", 2, time.Minute},
		{"too many communities", ring.String(), 1000, time.Minute},
		{"too slow", ring.String(), 20, time.Millisecond},
	}
	answers := make([]string, len(requests))
	var clients sync.WaitGroup
	for i, r := range requests {
		clients.Go(func() {
			ctx, cancel := context.WithTimeout(context.Background(), r.patience)
			defer cancel()
			labels, err := s.divide(ctx, r.file, r.k)
			if short, ok := errors.AsType[kernel.MemoryError](err); ok {
				needed, free := short.Bytes()
				answers[i] = fmt.Sprintf("refused, needs more than is free: %v", needed > free)
			} else if errors.Is(err, context.DeadlineExceeded) {
				answers[i] = "timed out"
			} else {
				answers[i] = fmt.Sprint(labels, err)
			}
		})
	}
	clients.Wait()
	for i, r := range requests {
		fmt.Printf("%s: %s\n", r.name, answers[i])
	}
	// Output:
	// two triangles: [0 0 0 1 1 1] <nil>
	// too many nodes: refused, needs more than is free: true
	// too many communities: refused, needs more than is free: true
	// too slow: timed out
}
