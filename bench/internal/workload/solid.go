package workload

import "math"

// Solid returns the stiffness and the consistent mass of a steel part of x × y × z
// trilinear cubes, each 1 cm wide, that is clamped on the face x = 0. A node has three
// unknowns.
func Solid(x, y, z int) (stiffness, mass Matrix) {
	k, m := cube()
	number := func(p [3]int) int { return ((p[0]-1)*(y+1)+p[1])*(z+1) + p[2] }
	sides := [3]int{x, y, z}
	stiffness.RowPtr, mass.RowPtr = []int{0}, []int{0}
	for node := range x * (y + 1) * (z + 1) {
		p := [3]int{node/(y+1)/(z+1) + 1, node / (z + 1) % (y + 1), node % (z + 1)}
		for dof := range 3 {
			for near := range 27 {
				q := [3]int{p[0] + near/9 - 1, p[1] + near/3%3 - 1, p[2] + near%3 - 1}
				var forces [3]float64
				var weight float64
				eachSharedCube(sides, p, q, func(a, b int) {
					for other := range forces {
						forces[other] += k[3*a+dof][3*b+other]
					}
					weight += m[a][b]
				})
				if weight == 0 || q[0] == 0 {
					continue
				}
				// Entries that cancel are 0 to rounding, and stay in the pattern.
				for other, force := range forces {
					stiffness.Col, stiffness.Val = append(stiffness.Col, int32(3*number(q)+other)), append(stiffness.Val, force)
				}
				mass.Col, mass.Val = append(mass.Col, int32(3*number(q)+dof)), append(mass.Val, weight)
			}
			stiffness.RowPtr, mass.RowPtr = append(stiffness.RowPtr, len(stiffness.Col)), append(mass.RowPtr, len(mass.Col))
		}
	}
	return stiffness, mass
}

// eachSharedCube calls f with the corners that p and q are of each cube that has both.
func eachSharedCube(sides, p, q [3]int, f func(a, b int)) {
	for a := range 8 {
		b, shared := 0, true
		for axis, side := range sides {
			origin := p[axis] - a>>axis&1
			offset := q[axis] - origin
			shared = shared && origin >= 0 && origin < side && (offset == 0 || offset == 1)
			b |= offset & 1 << axis
		}
		if shared {
			f(a, b)
		}
	}
}

// cube returns the matrices of one element, by Gauss's rule. Bit i of a corner is its
// coordinate i.
func cube() (stiffness [24][24]float64, mass [8][8]float64) {
	const (
		side, young, poisson, density = 0.01, 210e9, 0.3, 7850
		lambda, mu                    = young * poisson / (1 + poisson) / (1 - 2*poisson), young / 2 / (1 + poisson)
		volume                        = side * side * side / 8 // of a point of the rule
	)
	for point := range 8 {
		var shape [8]float64
		var slope [8][3]float64
		for a := range shape {
			shape[a] = 1
			for axis := range 3 {
				factor := (1 + float64(1-2*((a^point)>>axis&1))/math.Sqrt(3)) / 2
				shape[a], slope[a][axis] = shape[a]*factor, float64(2*(a>>axis&1)-1)/side/factor
			}
			for axis := range 3 {
				slope[a][axis] *= shape[a]
			}
		}
		for i := range 24 {
			for j := range i + 1 {
				s, t := slope[i/3], slope[j/3]
				entry := lambda*s[i%3]*t[j%3] + mu*s[j%3]*t[i%3]
				if i%3 == j%3 {
					entry += mu * (s[0]*t[0] + s[1]*t[1] + s[2]*t[2])
					mass[i/3][j/3] += volume * density * shape[i/3] * shape[j/3] / 3
					mass[j/3][i/3] = mass[i/3][j/3]
				}
				stiffness[i][j] += volume * entry
				stiffness[j][i] = stiffness[i][j]
			}
		}
	}
	return stiffness, mass
}
