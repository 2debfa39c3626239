package neighbors_test

import (
	"context"
	"fmt"
	"log"

	"github.com/scorekernel/scorekernel/kernel/neighbors"
)

func ExampleFind() {
	x := neighbors.FromRows([]float64{0, 0, 3, 4, 0, 1}, 2)
	r, err := neighbors.Find(context.Background(), x, 1, neighbors.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3g\n", r.Indices, r.Distances)
	// Output: [2 2 0] [1 4.24 1]
}

func ExampleIndex() {
	ctx := context.Background()
	index, err := neighbors.NewIndex(ctx, neighbors.FromRows([]float32{1, 0, 0, 1, -1, 0}, 2), neighbors.Options{Metric: neighbors.Cosine})
	if err != nil {
		log.Fatal(err)
	}
	r, err := index.Query(ctx, neighbors.FromRows([]float32{-5, 0}, 2), 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Indices, r.Distances)
	// Output: [2 1 0] [0 1 2]
}
