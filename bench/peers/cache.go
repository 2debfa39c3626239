package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

type number interface{ int32 | int64 | float64 }

func convert[To, From number | int](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

// bytesOf returns the memory of v.
func bytesOf[T number](v []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*binary.Size(T(0)))
}

// readArray makes no second copy, which would count in a driver's peak memory.
func readArray[T number](path ...string) (v []T, err error) {
	f, err := os.Open(filepath.Join(path...))
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil {
		v = make([]T, int(info.Size())/binary.Size(T(0)))
		_, err = io.ReadFull(f, bytesOf(v))
	}
	return v, errors.Join(err, f.Close())
}

func writeArray[T number](v []T, path ...string) error {
	return os.WriteFile(filepath.Join(path...), bytesOf(v), 0o666)
}

func writeFile(path string, write func(*os.File) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}

// cached returns a folder of the cache, which fill writes if it is not there.
// The name ends in a hash of key, so that a changed recipe gets a new folder.
// An interrupted fill leaves nothing that a later run would use.
func (h *harness) cached(name, key string, fill func(dir string) error) (string, error) {
	dir := filepath.Join(h.cache, fmt.Sprintf("%s-%08x", name, crc32.ChecksumIEEE([]byte(key))))
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return dir, err
	}
	fmt.Fprintln(h.log, "making", dir)
	tmp, err := os.MkdirTemp(h.scratch, name)
	if err != nil {
		return "", err
	}
	if err := fill(tmp); err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return dir, os.Rename(tmp, dir)
}

// readJSON leaves v as it is if there is no such file.
func readJSON(path string, v any) error {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := json.Unmarshal(text, v); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// writeJSON replaces the file at path in one step.
func writeJSON(path string, v any) error {
	draft := path + ".draft"
	if err := writeFile(draft, func(f *os.File) error { return json.NewEncoder(f).Encode(v) }); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func writeMatrix(dir string, m workload.Matrix) error {
	return errors.Join(
		writeArray(convert[int64](m.RowPtr), dir, "rowptr"),
		writeArray(m.Col, dir, "col"),
		writeArray(m.Valued().Val, dir, "val"),
		writeArray(workload.Vector(m.Cols()), dir, "x"),
	)
}

// patternJobs take every entry to be 1.
var patternJobs = []string{"product", "middle", "lanczos", "many", ranksJob, "detect", "detect-k", optionalJob, "read", "read-names", marketJob}

// readMatrix returns the matrix in dir, with its values if the job uses them.
func readMatrix(dir, job string) (m workload.Matrix, err error) {
	rowPtr, err := readArray[int64](dir, "rowptr")
	if err != nil {
		return m, err
	}
	x, err := os.Stat(filepath.Join(dir, "x"))
	if err != nil {
		return m, err
	}
	m.RowPtr, m.Width = convert[int](rowPtr), int(x.Size())/binary.Size(0.0)
	if m.Col, err = readArray[int32](dir, "col"); err == nil && !slices.Contains(patternJobs, job) {
		m.Val, err = readArray[float64](dir, "val")
	}
	return m, err
}

func readPoints(dir string, k int) (x, centers *mat.Dense, err error) {
	points, err := readArray[float64](dir, "points")
	if err != nil {
		return nil, nil, err
	}
	starts, err := readArray[float64](dir, "centers")
	if err != nil {
		return nil, nil, err
	}
	cols := len(starts) / k
	return mat.NewDense(len(points)/cols, cols, points), mat.NewDense(k, cols, starts), nil
}
