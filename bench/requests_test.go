package bench

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// A call is one entry point with its input, as a host would make it.
type call = func(ctx context.Context, cfg kernel.Config) (result any, err error)

// A request makes an input of about n rows. It returns a function that gives fresh
// calls on it, which share no scratch space.
type request struct {
	name    string
	prepare func(n int) func() call
}

// requests returns some for each entry point and method.
func requests() []request {
	return slices.Concat(solverRequests(), pointRequests(), methodRequests(), fileRequests())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func same(c call) func() call { return func() call { return c } }

func planted(n, k int) *network.Network {
	model := must(dcbm.Design{Nodes: n, MeanDegree: 16, P: dcbm.PlantedP(k, 1, 0.2/float64(k)), Tail: 4}.Model(1))
	return must(model.Sample(context.Background(), 1))
}

func social(n int) workload.Matrix { return (&workload.Graph{Network: planted(n, 40)}).Adjacency() }

func plane(n int) workload.Matrix {
	side := int(math.Sqrt(float64(n)))
	return workload.Grid(side, side+1).PlainLaplacian()
}

func solid(n int) workload.Matrix {
	side := int(math.Cbrt(float64(n)))
	return workload.Grid(side, side+1, side+2).PlainLaplacian()
}

// massOf returns a definite matrix with the pattern of a Laplacian.
func massOf(m workload.Matrix) workload.Matrix {
	m.Val = slices.Clone(m.Val)
	for i, v := range m.Val {
		m.Val[i] = max(v, 0.25)
	}
	return m
}

func solverRequests() []request {
	pairs := func(matrix func(int) workload.Matrix, k int, o eigen.Options, mass bool) func(int) func() call {
		return func(n int) func() call {
			m := matrix(n)
			return func() call {
				a := must(m.Sparse(kernel.Config{}))
				if mass {
					o.Mass = must(massOf(m).Sparse(kernel.Config{}))
				}
				return func(ctx context.Context, cfg kernel.Config) (any, error) {
					o.Kernel = cfg
					return eigen.Solve(ctx, a, k, o)
				}
			}
		}
	}
	triplets := func(k int, center bool) func(int) func() call {
		return func(n int) func() call {
			m := workload.Documents(n/2, n/8)
			return func() call {
				a := must(m.Sparse(kernel.Config{}))
				return func(ctx context.Context, cfg kernel.Config) (any, error) {
					return eigen.SVD(ctx, a, k, eigen.SVDOptions{Center: center, Tol: 1e-3, Kernel: cfg})
				}
			}
		}
	}
	factor := func(matrix func(int) workload.Matrix, shift float64) func(int) func() call {
		return func(n int) func() call {
			a := must(matrix(n).Sparse(kernel.Config{}))
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) {
				return ldl.Factorize(ctx, a, ldl.Options{Shift: shift, Kernel: cfg})
			})
		}
	}
	layout := func(matrix func(int) workload.Matrix) func(int) func() call {
		return func(n int) func() call {
			m := matrix(8 * n)
			return same(func(_ context.Context, cfg kernel.Config) (any, error) { return m.Sparse(cfg) })
		}
	}
	on := func(matrix func(int) workload.Matrix, f func(context.Context, *kernel.Sparse, kernel.Config) (any, error)) func(int) func() call {
		return func(n int) func() call {
			m := matrix(n)
			return func() call {
				a := must(m.Sparse(kernel.Config{}))
				return func(ctx context.Context, cfg kernel.Config) (any, error) { return f(ctx, a, cfg) }
			}
		}
	}
	smallest := func(m eigen.Method) eigen.Options { return eigen.Options{Which: eigen.Smallest, Method: m, Tol: 1e-5} }
	return []request{
		{"sparse/pattern", layout(social)},
		{"sparse/values", layout(plane)},
		{"lanczos/k=1", pairs(social, 1, eigen.Options{}, false)},
		{"lanczos/k=40", pairs(social, 40, eigen.Options{Tol: 1e-4}, false)},
		{"auto/plane", pairs(plane, 4, smallest(eigen.Auto), false)},
		{"near/plane", pairs(plane, 4, eigen.Options{Near: true, Shift: 1.01}, false)},
		{"shift-invert/mass", pairs(plane, 4, smallest(eigen.ShiftInvert), true)},
		{"lobpcg/solid", pairs(solid, 8, smallest(eigen.LOBPCG), false)},
		{"lobpcg/mass", pairs(solid, 4, smallest(eigen.LOBPCG), true)},
		{"between/plane", on(plane, func(ctx context.Context, a *kernel.Sparse, cfg kernel.Config) (any, error) {
			n, _ := a.Dims()
			return eigen.Between(ctx, a, 0, 300/float64(n), eigen.Options{Tol: 1e-5, Kernel: cfg})
		})},
		{"general/walk", on(func(n int) workload.Matrix { return workload.Walk(n, 4) }, func(ctx context.Context, a *kernel.Sparse, cfg kernel.Config) (any, error) {
			return eigen.General(ctx, a, 4, eigen.GeneralOptions{Kernel: cfg})
		})},
		{"general/near", on(func(n int) workload.Matrix { return workload.Drift(100, n/100) }, func(ctx context.Context, a *kernel.Sparse, cfg kernel.Config) (any, error) {
			return eigen.General(ctx, a, 3, eigen.GeneralOptions{Near: true, Kernel: cfg})
		})},
		{"hermitian/lattice", func(n int) func() call {
			m := workload.Lattice(50, n/100)
			return func() call {
				a := must(m.Hermitian(kernel.Config{}))
				return func(ctx context.Context, cfg kernel.Config) (any, error) {
					return eigen.Solve(ctx, a, 3, eigen.Options{Which: eigen.Largest, Method: eigen.Lanczos, Tol: 1e-4, Kernel: cfg})
				}
			}
		}},
		{"svd/k=1", triplets(1, false)},
		{"svd/centred", triplets(12, true)},
		{"ldl/plane", factor(plane, 1.01)},
		{"ldl/solid", factor(func(n int) workload.Matrix { return solid(n / 4) }, -1)},
	}
}

func pointRequests() []request {
	nearest := func(times, d int) func(int) func() call {
		return func(n int) func() call {
			x, _ := workload.Points{Rows: min(times*n, 2e6/d), Cols: d, K: 4}.Sample()
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) {
				return neighbors.Find(ctx, neighbors.FromDense(x), workload.Neighbors, neighbors.Options{Kernel: cfg})
			})
		}
	}
	fit := func(rows float64, cols, k int, given bool) func(int) func() call {
		return func(n int) func() call {
			x, centers := workload.Points{Rows: int(rows * float64(n)), Cols: cols, K: k}.Sample()
			o := kmeans.Options{MaxIter: 5, Starts: 4}
			if given {
				o.Init = centers
			}
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) {
				o.Kernel = cfg
				return kmeans.Fit(ctx, x, k, o)
			})
		}
	}
	return []request{
		{"kmeans/line", fit(4, 1, 4, false)},
		{"kmeans/narrow", fit(10, 3, 4, false)},
		{"kmeans/wide", fit(1, 100, 30, false)},
		{"kmeans/given", fit(1, 100, 200, true)},
		{"neighbors/tree", nearest(4, 3)},
		{"neighbors/screen", nearest(1, 40)},
		{"kmeans/assign", func(n int) func() call {
			x, centers := workload.Points{Rows: 4 * n, Cols: 16, K: 100}.Sample()
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) { return kmeans.Assign(ctx, x, centers, cfg) })
		}},
	}
}

func methodRequests() (all []request) {
	add := func(name string, k int, f func(context.Context, *network.Network, kernel.Config) (any, error)) {
		all = append(all, request{name, func(n int) func() call {
			g := planted(n, k)
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) { return f(ctx, g, cfg) })
		}})
	}
	for _, m := range score.Methods() {
		for _, k := range []int{2, 24} {
			add(fmt.Sprintf("detect/%s/k=%d", m, k), k, func(ctx context.Context, g *network.Network, cfg kernel.Config) (any, error) {
				return score.Detect(ctx, g, k, score.Options{Method: m, Tol: 1e-3, Starts: 2, Kernel: cfg})
			})
		}
	}
	add("choose", 8, func(ctx context.Context, g *network.Network, cfg kernel.Config) (any, error) {
		return score.ChooseK(ctx, g, score.Options{Kernel: cfg})
	})
	add("spectrum", 8, func(ctx context.Context, g *network.Network, cfg kernel.Config) (any, error) {
		return score.Spectrum(ctx, g, 5, score.SpectrumOptions{Tol: 1e-3, Kernel: cfg})
	})
	return all
}

func fileRequests() []request {
	// file has a head, and then a line for each node and for each edge.
	file := func(name string, matrix bool, head, node, edge, foot string) request {
		return request{"read/" + name, func(n int) func() call {
			var text bytes.Buffer
			g := planted(2*n, 4)
			rowPtr, col, _ := g.CSR()
			write := func(format string, args ...any) {
				if strings.Contains(format, "%") {
					fmt.Fprintf(&text, format, args...)
				} else {
					text.WriteString(format)
				}
			}
			write(head, g.Nodes(), g.Edges())
			for i := range g.Nodes() {
				write(node, i+1)
			}
			for i := range g.Nodes() {
				for _, j := range col[rowPtr[i]:rowPtr[i+1]] {
					if int(j) < i {
						write(edge, i+1, j+1)
					}
				}
			}
			text.WriteString(foot)
			return same(func(ctx context.Context, cfg kernel.Config) (any, error) {
				var r io.Reader = bytes.NewReader(text.Bytes())
				if matrix {
					return matfile.Read(ctx, r, name, matfile.Options{Threads: cfg.Threads, Budget: cfg.Budget})
				}
				return netfile.Read(ctx, r, name, netfile.Options{Threads: cfg.Threads, Budget: cfg.Budget})
			})
		}}
	}
	const market = "%%%%MatrixMarket matrix coordinate real symmetric\n%[1]d %[1]d %[2]d\n"
	return []request{
		file("numbers", false, "", "", "%d %d\n", ""),
		file("names", false, "from,to\n", "", "User%d,User%d\n", ""),
		file("market", false, market, "", "%d %d 2\n", ""),
		file("matrix", true, market, "", "%d %d 2\n", ""),
		file("pajek", false, "*Vertices %[1]d\n", "%[1]d \"n%[1]d\"\n", "", "*Edges\n1 2\n"),
		file("gml", false, "graph [\n", "node [ id %[1]d label \"n%[1]d\" ]\n", "edge [ source %d target %d ]\n", "]\n"),
	}
}
