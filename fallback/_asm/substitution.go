package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// substitutions generates the routines under Forward and Backward. The rows of x that
// belong to the columns take eight registers at most.
func (s isa) substitutions() {
	for i := range s.lanes {
		s.forward(i + 1)
		s.backward(i + 1)
	}
}

// A substitution holds the rows of x for a few columns of L.
type substitution struct {
	isa
	x    reg.Register
	l    cursor
	held [][]reg.VecVirtual
}

func (s isa) substitution(name string, width int) substitution {
	function(fmt.Sprint(name, width, s.name),
		"func(x *float64, columns *int32, triangle *float64, rows *int32, l *float64, stride, n int, ahead uintptr, pace int)",
		fmt.Sprintf("substitutes with %d columns: their triangle, unless that is nil, and n rows below it.", width))
	b := substitution{isa: s, x: param("x"), l: newCursor("stride", width)}
	columns := param("columns")
	for j := range width {
		b.held = append(b.held, b.fetch(b.row(columns, j)))
	}
	return b
}

// row addresses the row of x that entry i of index names.
func (b substitution) row(index reg.Register, i int) operand.Mem {
	at := build.GP64()
	build.MOVLQSX(operand.Mem{Base: index, Disp: 4 * i}, at)
	build.SHLQ(operand.U8(6), at)
	build.ADDQ(b.x, at)
	return operand.Mem{Base: at}
}

func (b substitution) fetch(at operand.Mem) []reg.VecVirtual {
	row := make([]reg.VecVirtual, cacheLine/8/b.lanes)
	for u := range row {
		row[u] = b.vector()
		build.VMOVUPD(b.nth(at, u), row[u])
	}
	return row
}

// subtract takes from a row the product of another with entry i of column j.
func (b substitution) subtract(to, from []reg.VecVirtual, i, j int) {
	entry := b.broadcast(b.l.at(j).Offset(8 * i))
	for u := range to {
		build.VFNMADD231PD(from[u], entry, to[u])
	}
}

func (b substitution) divide(j int) {
	inverse := b.broadcast(b.l.at(j).Offset(8 * j))
	for _, x := range b.held[j] {
		build.VMULPD(inverse, x, x)
	}
}

// triangle runs body unless the triangle is nil.
func (b substitution) triangle(body func()) {
	triangle := param("triangle")
	build.TESTQ(triangle, triangle)
	build.JZ(operand.LabelRef("solved"))
	b.l.moveTo(triangle)
	body()
	build.Label("solved")
}

// keep stores the held rows.
func (b substitution) keep() {
	columns := param("columns")
	for j, row := range b.held {
		b.store(row, b.row(columns, j))
	}
}

// below runs body for each row under the triangle, and prefetches from ahead.
func (b substitution) below(body func(at operand.Mem)) {
	rows, ahead, pace := param("rows"), param("ahead"), strideParam("pace")
	b.l.moveTo(param("l"))
	inSteps("rows", param("n"), 1, func() {
		build.PREFETCHT0(operand.Mem{Base: ahead})
		body(b.row(rows, 0))
		b.l.advance(8)
		build.ADDQ(operand.U8(4), rows)
		build.ADDQ(pace, ahead)
	})
}

func (s isa) forward(width int) {
	b := s.substitution("forward", width)
	b.triangle(func() {
		for j := range width {
			b.divide(j)
			for i := j + 1; i < width; i++ {
				b.subtract(b.held[i], b.held[j], i, j)
			}
		}
		b.keep()
	})
	b.below(func(at operand.Mem) {
		row := b.fetch(at)
		for j, x := range b.held {
			b.subtract(row, x, 0, j)
		}
		b.store(row, at)
	})
	leave()
}

func (s isa) backward(width int) {
	b := s.substitution("backward", width)
	b.below(func(at operand.Mem) {
		row := b.fetch(at)
		for j, x := range b.held {
			b.subtract(x, row, 0, j)
		}
	})
	b.triangle(func() {
		for i := width - 1; i >= 0; i-- {
			b.divide(i)
			for j := range i {
				b.subtract(b.held[j], b.held[i], i, j)
			}
		}
	})
	b.keep()
	leave()
}
