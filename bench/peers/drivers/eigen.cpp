// The sparse product in Eigen, and Spectra's solvers on top of it.
#include <Spectra/GenEigsRealShiftSolver.h>
#include <Spectra/GenEigsSolver.h>
#include <Spectra/MatOp/SparseGenRealShiftSolve.h>
#include <Spectra/SymEigsSolver.h>
#include <Spectra/Util/Version.h>

#include <Eigen/Sparse>

#include "driver.hpp"

// Eigen spreads a product over OpenMP threads only when the matrix is stored by rows.
using Matrix = Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor, int32_t>>;
using Vector = Eigen::VectorXd;

struct Pattern {
  std::vector<int32_t> rowptr, col;
  Eigen::Index n;

  explicit Pattern(const Request& r) : rowptr(r.offsets()), col(r.array<int32_t>("col")), n(rowptr.size() - 1) {}

  Matrix with(const double* val) const { return Matrix(n, n, col.size(), rowptr.data(), col.data(), val); }
};

static void product(const Request& r) {
  const Pattern p(r);
  const auto val = r.values(p.col.size());
  const Matrix a = p.with(val.data());
  const auto x = r.array<double>("x");
  std::vector<double> y(p.n);
  const auto about = "Eigen " + version(EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION) +
                     " with OpenMP, compiler " __VERSION__;
  const auto seconds = r.repeat(about, [&] { Vector::Map(y.data(), p.n).noalias() = a * Vector::Map(x.data(), p.n); });
  r.reply(y, seconds, 0);
}

// Operator stands in for Spectra's SparseSymMatProd, which uses one thread.
struct Operator {
  using Scalar = double;
  Matrix a;

  Eigen::Index rows() const { return a.rows(); }
  Eigen::Index cols() const { return a.cols(); }
  void perform_op(const double* x, double* y) const {
    Vector::Map(y, rows()).noalias() = a * Vector::Map(x, cols());
  }
};

// laplacian returns the entries of H^(-1/2)·A·H^(-1/2), H = D + delta·max(D)·I.
static Vector laplacian(const Pattern& p, double delta) {
  Vector scale(p.n), val(p.col.size());
  for (Eigen::Index i = 0; i < p.n; i++) scale[i] = p.rowptr[i + 1] - p.rowptr[i];
  scale = (scale.array() + delta * scale.maxCoeff()).sqrt().inverse();
#pragma omp parallel for num_threads(Eigen::nbThreads())
  for (Eigen::Index i = 0; i < p.n; i++)
    for (int32_t e = p.rowptr[i]; e < p.rowptr[i + 1]; e++) val[e] = scale[i] * scale[p.col[e]];
  return val;
}

static std::string spectra() {
  return "Spectra " + version(SPECTRA_MAJOR_VERSION, SPECTRA_MINOR_VERSION, SPECTRA_PATCH_VERSION) + " on Eigen's OpenMP product";
}

static void lanczos(const Request& r) {
  const Pattern p(r);
  constexpr auto order = Spectra::SortRule::LargestMagn;
  constexpr int restarts = 100000;
  Vector values;
  Eigen::MatrixXd vectors;
  long products = 0;
  const auto seconds = r.repeat(spectra(), [&] {
    const Vector val = laplacian(p, r.number("delta"));
    Operator op{p.with(val.data())};
    Spectra::SymEigsSolver<Operator> solver(op, r.integer("pairs"), r.integer("basis"));
    solver.init();
    solver.compute(order, restarts, r.number("tol"), order);
    if (solver.info() != Spectra::CompInfo::Successful) throw std::runtime_error("Spectra did not converge");
    values = solver.eigenvalues();
    vectors = solver.eigenvectors();
    products = solver.num_operations();
  });
  std::vector<double> answer(values.begin(), values.end());
  answer.insert(answer.end(), vectors.data(), vectors.data() + vectors.size());
  r.reply(answer, seconds, products);
}

// general runs Arnoldi on the matrix, or for the job general-near on the inverse from Eigen's LU.
static void general(const Request& r) {
  const Pattern p(r);
  const auto val = r.values(0);
  const int pairs = r.integer("pairs");
  Eigen::VectorXcd values;
  Eigen::MatrixXcd vectors;
  long products = 0;
  const auto solve = [&](auto&& solver) {
    solver.init();
    solver.compute(Spectra::SortRule::LargestMagn, 100000, r.number("tol"));
    if (solver.info() != Spectra::CompInfo::Successful) throw std::runtime_error("Spectra did not converge");
    values = solver.eigenvalues();
    vectors = solver.eigenvectors();
    products = solver.num_operations();
  };
  const auto seconds = r.repeat(spectra(), [&] {
    Operator op{p.with(val.data())};
    if (r.text("job") == "general") return solve(Spectra::GenEigsSolver<Operator>(op, pairs, r.integer("basis")));
    using Inverse = Spectra::SparseGenRealShiftSolve<double>;
    const Eigen::SparseMatrix<double> columns = op.a;
    Inverse inverse(columns);
    solve(Spectra::GenEigsRealShiftSolver<Inverse>(inverse, pairs, r.integer("basis"), 0));
  });
  const auto* first = reinterpret_cast<const double*>(values.data());
  const auto* rest = reinterpret_cast<const double*>(vectors.data());
  std::vector<double> answer(first, first + 2 * pairs);
  answer.insert(answer.end(), rest, rest + 2 * pairs * p.n);
  r.reply(answer, seconds, products);
}

int main(int argc, char** argv) {
  return serve(argc, argv, [](const Request& r) {
    Eigen::setNbThreads(r.integer("threads"));
    const auto& job = r.text("job");
    (job == "lanczos" ? lanczos : job.rfind("general", 0) == 0 ? general : product)(r);
  });
}
