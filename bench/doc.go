// Package bench holds the benchmarks of every kernel and method. It has no API.
//
//	go test -bench . ./bench                    # up to 10⁵ nodes, a few minutes
//	go test -bench . ./bench -large             # 10⁶ nodes and the other slow cases too
//	go test -bench 'Product$/backend=go$/workload=strong' ./bench -large
//	go test -tags openblas -bench . -count 6 ./bench | benchstat -col /backend -
//
// The suites are:
//
//	Bandwidth               reading memory, which bounds the products
//	Prepare                 making a kernel.Sparse
//	Product, ValuedProduct  a 0/1 matrix, and one with values, times a vector
//	BlockProduct            a matrix times several vectors
//	TransposedProduct       the transpose times a vector
//	MulVec                  gonum's own product on a kernel.Sparse
//	Orthogonalise           the dense work of a Lanczos step
//	Lanczos                 leading eigenpairs; up to 500 of them under -large
//	Wrapper                 the same through a user's own operator
//	Smallest                the smallest eigenpairs of Laplacians
//	Order, Factor, Solve    the stages of package ldl, on grids, solids and real structures
//	Modes                   their 20 lowest modes
//	Between                 every eigenpair in an interval
//	General, Hermitian      a few of an unsymmetric and of a complex matrix
//	Tiny, OnePoint          the smallest problems, against gonum and a plain loop
//	Crowded                 the ends of chains and meshes, which turn to shift-invert
//	Count                   counting eigenvalues for -k auto, against finding them
//	Traffic                 what MPI ranks send for a product
//	SVD                     singular triplets
//	SqDists, Lloyd, KMeans  distances, steps from given centres, and whole fits
//	Points                  neighbours, their graph and its clusters, on real points
//	Detect                  each method, on a network in memory
//	Service                 SCORE+ under concurrent requests
//	Read                    an edge list, from the page cache
//	Cancel                  how late each entry point notices that its context has ended
//
// Names have the form backend=B/workload=W/threads=T, where T is 1 or all. B is
// a back end on the CPU path that it would choose, or on a slower one, as in
// go-avx2. The default -benchtime here is 300ms. Real networks are skipped unless
// SCORE_TESTDATA names the data folder.
//
// The tests here hold each entry point to its memory budget and its context. With -large
// they do so on bigger inputs, and under limits on the process.
//
// The folders below hold programs: peers compares us with other libraries, compare
// sets the back ends side by side, scale measures how time and memory grow, span models
// many cores, accuracy counts each method's errors, paper reproduces the paper's tables, and edgelist writes
// a workload as text. The script mpi.sh times the command across MPI ranks.
package bench
