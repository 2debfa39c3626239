package workload

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/score/netfile"
)

// A Structure is a definite matrix to factor, with a mass matrix if it has one.
type Structure struct {
	Stiffness Matrix
	Mass      *Matrix
}

// LoadStructure returns one by name: a grid or a solid with its sides, as in grid700x810 or
// solid26x23x21, or bcsstk18 or rail from the data folder. Generated sides are divided by shrink.
func LoadStructure(ctx context.Context, name, data string, shrink int) (s Structure, err error) {
	kind := strings.TrimRight(name, "0123456789x")
	var sides []int
	for field := range strings.SplitSeq(name[len(kind):], "x") {
		if side, err := strconv.Atoi(field); err == nil {
			sides = append(sides, max(side/shrink, 2))
		}
	}
	read := func(file string) (m Matrix) {
		if data == "" {
			err = fmt.Errorf("%s: no data folder: %w", name, fs.ErrNotExist)
		} else if a, failure := netfile.OpenMatrix(ctx, filepath.Join(data, "applied", file+".mtx.gz")); failure != nil {
			err = failure
		} else {
			m = Matrix{RowPtr: a.RowPtr, Col: a.Col, Val: a.Val}
		}
		return m
	}
	switch {
	case kind == "grid" && len(sides) > 0:
		// The Laplacian with its boundary held.
		s.Stiffness = Grid(sides...).PlainLaplacian()
		for i, v := range s.Stiffness.Val {
			if v > 0 {
				s.Stiffness.Val[i] = float64(2 * len(sides))
			}
		}
	case kind == "solid" && len(sides) == 3:
		stiffness, mass := Solid(sides[0], sides[1], sides[2])
		s = Structure{stiffness, &mass}
	case name == "bcsstk18":
		s.Stiffness = read(name)
	case name == "rail":
		mass := read("rail_79841_E")
		s = Structure{read("rail_79841_A"), &mass}
		floats.Scale(-1, s.Stiffness.Val)
	default:
		err = fmt.Errorf("unknown structure %q", name)
	}
	return s, err
}
