package main

import (
	"math"

	"github.com/scorekernel/scorekernel/matfile"
)

// The moments of a column. Its mean is origin + offset, and spread is its length once that is
// subtracted.
type moments struct {
	stored                 int
	origin, offset, spread float64
}

// columnsOf loses no digits of a column that is far from 0. Such a one stores every entry, and is
// measured from one of them.
func columnsOf(m *matfile.Matrix) []moments {
	all, peaks, rows := make([]moments, m.Cols), make([]float64, m.Cols), float64(m.Rows)
	for p, j := range m.Col {
		if all[j].stored++; all[j].stored == m.Rows {
			all[j].origin = m.Val[p]
		}
	}
	for p, j := range m.Col {
		all[j].offset, peaks[j] = all[j].offset+(m.Val[p]-all[j].origin)/rows, max(peaks[j], math.Abs(m.Val[p]-all[j].origin))
	}
	for p, j := range m.Col {
		if x := (m.Val[p] - all[j].origin - all[j].offset) / peaks[j]; peaks[j] > 0 {
			all[j].spread += x * x
		}
	}
	for j, peak := range peaks {
		if c := &all[j]; peak > 0 {
			c.spread = peak * math.Sqrt(c.spread+float64(m.Rows-c.stored)*(c.offset/peak)*(c.offset/peak))
		}
	}
	return all
}

// standardize divides each column by its standard deviation, with n − 1 for n rows. It returns how many
// are constant, and so left alone. If the columns are to be centred, the full ones move near 0 first.
func standardize(m *matfile.Matrix, center bool) (constant int) {
	all, root := columnsOf(m), math.Sqrt(float64(m.Rows-1))
	for p, j := range m.Col {
		if center {
			m.Val[p] -= all[j].origin
		}
		if all[j].spread > 0 {
			m.Val[p] = m.Val[p] / all[j].spread * root
		}
	}
	for _, c := range all {
		if c.spread == 0 {
			constant++
		}
	}
	return constant
}
