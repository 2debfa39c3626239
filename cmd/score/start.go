package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// read returns the vectors in f, each of which must have so many entries.
func (f *vectorFile) read(ctx context.Context, j *job, entries int) (*mat.Dense, error) {
	open := netfile.MatrixOptions{Budget: j.config().Budget}.Open
	if format, _ := outfile.Suffixes(f.String()); format == ".csv" {
		open = j.openVectorCSV
	}
	m, err := open(ctx, f.String())
	switch {
	case err != nil:
		return nil, err
	case m.Rows != entries || m.Cols < 1 || m.Cols > entries:
		return nil, fmt.Errorf("%s: the vectors of --start are %d × %d, want columns of %d entries", f, m.Rows, m.Cols, entries)
	}
	if err := j.fits("the vectors of --start", 8*float64(m.Rows)*float64(m.Cols)); err != nil {
		return nil, inFile(f.String(), err)
	}
	dense := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			dense.Set(i, int(m.Col[p]), m.Val[p])
		}
	}
	return dense, nil
}

// openVectorCSV reads what writeCSV wrote. It skips the column of names.
func (j *job) openVectorCSV(ctx context.Context, path string) (*netfile.Matrix, error) {
	if info, err := os.Stat(path); err == nil {
		if err := j.fits("the vectors of --start", 2*float64(info.Size())); err != nil {
			return nil, inFile(path, err)
		}
	}
	text, err := outfile.Read(path)
	if err != nil {
		return nil, err
	}
	rows := bytes.Count(text, []byte{'\n'}) + 1
	most := rows + bytes.Count(text, []byte{','})
	if err := j.fits("the vectors of --start", 8*float64(rows), 4*float64(most), 8*float64(most)); err != nil {
		return nil, inFile(path, err)
	}
	table, skip := csv.NewReader(bytes.NewReader(text)), 0
	m := &netfile.Matrix{RowPtr: make([]int, 1, rows+1), Col: make([]int32, 0, most), Val: make([]float64, 0, most)}
	for line := 1; ctx.Err() == nil; line++ {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) {
			return m, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if _, err := strconv.ParseFloat(cells[len(cells)-1], 64); err != nil && line == 1 {
			if cells[0] == nameColumn {
				skip = 1
			}
			continue
		}
		for col, cell := range cells[skip:] {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil || !space.Finite(x) {
				return nil, fmt.Errorf("%s:%d: %.40q is not a finite number", path, line, cell)
			}
			m.Col, m.Val = append(m.Col, int32(col)), append(m.Val, x)
		}
		m.Rows, m.Cols, m.RowPtr = m.Rows+1, len(cells)-skip, append(m.RowPtr, len(m.Col))
	}
	return nil, ctx.Err()
}
