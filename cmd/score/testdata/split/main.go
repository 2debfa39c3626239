// Split solves on two communicators at once, of two and three ranks, while rank 5 stays out.
package main

/*
#cgo !mpicc pkg-config: mpi-c
#include <mpi.h>

static int part(int *rank) {
	MPI_Comm c;
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_split(MPI_COMM_WORLD, *rank < 5 ? *rank % 2 : MPI_UNDEFINED, -*rank, &c);
	return MPI_Comm_c2f(c);
}
*/
import "C"

import (
	"context"
	"fmt"
	"log"
	"runtime"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

func main() {
	runtime.LockOSThread()
	early := kernel.RunRanksOn(0, solve)
	C.MPI_Init(nil, nil)
	var rank C.int
	if err := kernel.RunRanksOn(int(C.part(&rank)), solve); rank == 5 {
		fmt.Println("refused:", early != nil, err != nil)
	} else if err != nil {
		log.Fatal(err)
	}
	C.MPI_Finalize()
}

// solve takes diag(1, 2, …), with 100 rows on each rank.
func solve(ranks kernel.Ranks) error {
	const rows = 100
	rowPtr, col, val, cfg := make([]int, rows+1), make([]int32, rows), make([]float64, rows), kernel.Config{Ranks: ranks}
	for i := range rows {
		row := rows*ranks.Rank() + i
		rowPtr[i+1], col[i], val[i] = i+1, int32(row), float64(row+1)
	}
	a, err := kernel.NewSparse(rows, rows*ranks.Size(), rowPtr, col, val, cfg)
	if err != nil {
		return err
	}
	r, err := eigen.Solve(context.Background(), a, 2, eigen.Options{Kernel: cfg})
	if err == nil && ranks.Rank() == 0 {
		fmt.Printf("%d ranks: %.1f %.1f\n", ranks.Size(), r.Values[0], r.Values[1])
	}
	return err
}
