package netfile

import (
	"context"
	"io"

	"github.com/scorekernel/scorekernel/matfile"
)

// A Matrix is a real matrix in compressed rows.
type Matrix = matfile.Matrix

// ReadMatrix is [matfile.Read] without options, names or notices.
func ReadMatrix(ctx context.Context, r io.Reader, name string) (*Matrix, error) {
	return bare(matfile.Read(ctx, r, name, matfile.Options{}))
}

// OpenMatrix is [matfile.Open] likewise.
func OpenMatrix(ctx context.Context, path string) (m *Matrix, err error) {
	return bare(matfile.Open(ctx, path, matfile.Options{}))
}

func bare(f *matfile.File, err error) (*Matrix, error) {
	if err != nil {
		return nil, err
	}
	return &f.Matrix, nil
}
