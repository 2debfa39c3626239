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
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/matfile"
)

// read returns the vectors in f, each of which must have so many entries.
func (f *vectorFile) read(ctx context.Context, j *job, entries int) (*vectors, error) {
	m, v, err := matrix{}, new(vectors), error(nil)
	if format, _ := outfile.Suffixes(f.String()); format == ".csv" {
		m.Matrix, v.complex, err = j.openVectorCSV(ctx, f.String())
	} else if file, failure := j.openMatrix(ctx, f.String(), matfile.Options{Complex: true}); failure != nil {
		err = failure
	} else {
		m.Matrix, m.Imag = &file.Matrix, file.Imag
	}
	if err != nil {
		return nil, err
	}
	width, most := 1, entries
	if m.Imag != nil {
		width, v.complex = 2, true
	} else if v.complex {
		most *= 2
	}
	if m.Rows != entries || m.Cols < 1 || m.Cols > most {
		return nil, fmt.Errorf("%s: the vectors of --start are %d × %d, want columns of %d entries", f, m.Rows, m.Cols, entries)
	} else if err := j.fits("the vectors of --start", 8*float64(m.Rows)*float64(width*m.Cols)); err != nil {
		return nil, inFile(f.String(), err)
	}
	v.m = mat.NewDense(m.Rows, width*m.Cols, nil)
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			if v.m.Set(i, width*int(m.Col[p]), m.Val[p]); m.Imag != nil {
				v.m.Set(i, 2*int(m.Col[p])+1, m.Imag[p])
			}
		}
	}
	return v, nil
}

// stacked returns the vectors as the guess of a complex problem, with two rows for each.
func (v *vectors) stacked() *mat.Dense {
	rows, count := v.dims()
	guess := mat.NewDense(2*rows, count, nil)
	for i := range rows {
		for j, x := range v.m.RawRowView(i) {
			if v.complex {
				guess.Set(2*i+j%2, j/2, x)
			} else {
				guess.Set(2*i, j, x)
			}
		}
	}
	return guess
}

// openVectorCSV reads what writeCSV wrote. It skips the column of names, and reports whether
// the others are pairs of a real and an imaginary part.
func (j *job) openVectorCSV(ctx context.Context, path string) (m *matfile.Matrix, paired bool, _ error) {
	if info, err := os.Stat(path); err == nil {
		if err := j.fits("the vectors of --start", 2*float64(info.Size())); err != nil {
			return nil, false, inFile(path, err)
		}
	}
	text, err := outfile.Read(path)
	if err != nil {
		return nil, false, err
	}
	rows := bytes.Count(text, []byte{'\n'}) + 1
	most := rows + bytes.Count(text, []byte{','})
	if err := j.fits("the vectors of --start", 8*float64(rows), 4*float64(most), 8*float64(most)); err != nil {
		return nil, false, inFile(path, err)
	}
	table, skip := csv.NewReader(bytes.NewReader(text)), 0
	m = &matfile.Matrix{RowPtr: make([]int, 1, rows+1), Col: make([]int32, 0, most), Val: make([]float64, 0, most)}
	for line := 1; ctx.Err() == nil; line++ {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) {
			return m, paired, nil
		} else if err != nil {
			return nil, false, fmt.Errorf("%s: %w", path, err)
		}
		if _, err := strconv.ParseFloat(cells[len(cells)-1], 64); err != nil && line == 1 {
			if cells[0] == nameColumn {
				skip = 1
			}
			paired = strings.HasSuffix(cells[len(cells)-1], imaginarySuffix) && (len(cells)-skip)%2 == 0
			continue
		}
		for col, cell := range cells[skip:] {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil || !space.Finite(x) {
				return nil, false, fmt.Errorf("%s:%d: %.40q is not a finite number", path, line, cell)
			}
			m.Col, m.Val = append(m.Col, int32(col)), append(m.Val, x)
		}
		m.Rows, m.Cols, m.RowPtr = m.Rows+1, len(cells)-skip, append(m.RowPtr, len(m.Col))
	}
	return nil, false, ctx.Err()
}
