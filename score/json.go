package score

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
)

// MarshalJSON writes NaN as null, and a matrix as a list of rows.
func (r Result) MarshalJSON() ([]byte, error) { return json.Marshal(r.view()) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, r.view()) }

// view returns r for package json: without its methods, and with the fields that
// json cannot carry hidden by others that point to them.
func (r *Result) view() any {
	type fields Result
	return &struct {
		*fields
		Gap, Support        jsonNumber
		Ratios, Memberships jsonRows
	}{(*fields)(r), jsonNumber{&r.Gap}, jsonNumber{&r.Support}, jsonRows{&r.Ratios}, jsonRows{&r.Memberships}}
}

// MarshalJSON writes NaN as null, and a matrix as a list of rows.
func (r SpectrumResult) MarshalJSON() ([]byte, error) { return json.Marshal(r.view()) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *SpectrumResult) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, r.view()) }

func (r *SpectrumResult) view() any {
	type fields SpectrumResult
	return &struct {
		*fields
		Gap, SNR jsonNumber
		Vectors  jsonRows
	}{(*fields)(r), jsonNumber{&r.Gap}, jsonNumber{&r.SNR}, jsonRows{&r.Vectors}}
}

// A jsonNumber is null where it is not finite.
type jsonNumber struct{ x *float64 }

func (n jsonNumber) MarshalJSON() ([]byte, error) {
	if !space.Finite(*n.x) {
		return json.Marshal(nil)
	}
	return json.Marshal(*n.x)
}

func (n jsonNumber) UnmarshalJSON(data []byte) error {
	*n.x = math.NaN() // which null leaves
	return json.Unmarshal(data, n.x)
}

// jsonRows is a matrix as a list of rows, or null if it is nil or empty.
type jsonRows struct{ m **mat.Dense }

func (r jsonRows) MarshalJSON() ([]byte, error) {
	var rows [][]float64
	if m := *r.m; m != nil {
		for i := range m.RawMatrix().Rows {
			rows = append(rows, m.RawRowView(i))
		}
	}
	return json.Marshal(rows)
}

func (r jsonRows) UnmarshalJSON(data []byte) error {
	*r.m = nil
	if string(data) == "{}" { // what package json makes of a bare mat.Dense
		return nil
	}
	var rows [][]float64
	if err := json.Unmarshal(data, &rows); err != nil || len(rows) == 0 {
		return err
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) || len(row) == 0 {
			return fmt.Errorf("%w: row %d of a matrix has %d numbers, want %d", ErrInvalid, i, len(row), max(len(rows[0]), 1))
		}
	}
	*r.m = mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	return nil
}
