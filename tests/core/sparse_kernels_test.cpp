// The sparse factorisations against Eigen's dense ones.

#include <Eigen/Cholesky>

#include "core/kernels/null_vectors.hpp"
#include "core/kernels/peeling.hpp"
#include "core/kernels/selected_inverse.hpp"
#include "tests/support/kernel_sets.hpp"
#include "tests/support/panels.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

/// The Laplacian of a random graph, with each node tied to the ground as well.
Eigen::MatrixXd grounded_laplacian(int nodes, int edges, Random& random) {
  Eigen::MatrixXd matrix = 0.1 * Eigen::MatrixXd::Identity(nodes, nodes);
  for (int edge = 0; edge < edges; ++edge) {
    const int a = random.integer(0, nodes - 1);
    const int b = random.integer(a, nodes - 1);
    const double weight = random.uniform();
    for (const int end : {a, b}) {
      matrix(end, end) += weight;
      matrix(end, a + b - end) -= weight;
    }
  }
  return matrix;
}

Eigen::SparseMatrix<double> lower_of(const Eigen::MatrixXd& matrix) {
  return Eigen::MatrixXd(matrix.triangularView<Eigen::Lower>()).sparseView();
}

void check_blocks(int nodes, int edges, Random& random) {
  CAPTURE(nodes, edges);
  Eigen::MatrixXd matrix = grounded_laplacian(nodes, edges, random);
  const auto lower = lower_of(matrix);
  Eigen::ArrayXd floors = Eigen::ArrayXd::Zero(nodes);
  const int skipped = random.integer(0, nodes - 1);
  floors[skipped] = HUGE_VAL;
  BlockPattern pattern;
  REQUIRE(pattern.analyse(lower, 1e9));
  BlockCholesky factor;
  Eigen::ArrayXd pivots(nodes);
  factor.factorise(pattern, lower, floors.data(), pivots.data());
  SelectedInverse selected;
  selected.compute(factor);

  matrix.row(skipped).setZero();
  matrix.col(skipped) = Eigen::VectorXd::Unit(nodes, skipped);
  const Eigen::LLT<Eigen::MatrixXd> theirs(matrix);
  Eigen::MatrixXd inverse = theirs.solve(Eigen::MatrixXd::Identity(nodes, nodes));
  inverse(skipped, skipped) = 0;
  pivots[skipped] = 1;
  CHECK((pivots - theirs.matrixLLT().diagonal().array().square()).abs().maxCoeff() < 1e-12);
  double error = 0;
  for (int j = 0; j < nodes; ++j) {
    for (int i = j; i < nodes; ++i) {
      const Index place = pattern.place(i, j);
      error += std::abs(place < 0 ? matrix(i, j) : selected.values()[place] - inverse(i, j));
    }
  }
  CHECK(error < 1e-10);
  const Eigen::MatrixXd b = random.normals(nodes, 5);
  Buffer buffer;
  const Lanes x = in_lanes(b, buffer);
  factor.solve(x);
  CHECK((x.topLeftCorner(5, nodes).matrix().transpose() - inverse * b).norm() < 1e-11);
}

}  // namespace

TEST_CASE("small blocks solve and invert as Eigen does, with a column skipped", "[kernels]") {
  const WithEachKernelSet each;
  Random random(1);
  for (const int nodes : {1, 2, 25, 60}) {
    for (const int degree : {0, 1, 4}) check_blocks(nodes, nodes * degree, random);
  }
}

TEST_CASE("so do blocks as wide and as many as they come", "[kernels][large]") {
  const WithEachKernelSet each;
  Random random(2);
  for (const int edges : {400, 900, 5000}) check_blocks(530, edges, random);
}

TEST_CASE("the analysis gives up on a factor that is too large", "[kernels]") {
  Random random(3);
  const auto lower = lower_of(grounded_laplacian(80, 300, random));
  BlockPattern pattern;
  REQUIRE(pattern.analyse(lower, 1e9));
  const auto values = static_cast<double>(pattern.values());
  CHECK(pattern.analyse(lower, values));
  CHECK_FALSE(pattern.analyse(lower, values - 1));
  CHECK_FALSE(pattern.analyse(lower, 100));
  CHECK(pattern.blocks().size() < 40);
}

TEST_CASE("null vectors solve their equations, and dependent ones are noticed", "[kernels]") {
  const WithEachKernelSet each;
  Random random(4);
  NullVectors null;
  for (const Index count : {0, 1, 23, 24, 25, 50}) {
    const Index unknowns = count + random.integer(1, 24);
    CAPTURE(count, unknowns);
    Eigen::MatrixXd a = random.normals(count, unknowns);
    const auto solve = [&] {
      const PanelMatrix equations = in_panels(a);
      null.start(unknowns, count);
      for (Index p = 0; p < equations.panels(); ++p) {
        if (!null.add(equations.panel(p), equations.height(p), 1e-6)) return false;
      }
      return true;
    };
    REQUIRE(solve());
    REQUIRE(null.count() == unknowns - count);
    PanelMatrix panel = in_panels(Eigen::MatrixXd::Ones(kPanel, unknowns));
    null.write_panel(0, null.count(), panel.panel(0));
    const Eigen::MatrixXd z = from_panels(panel, unknowns).transpose();
    CHECK(Eigen::MatrixXd(a * z).norm() < 1e-11);
    CHECK((z.colwise().norm().array() >= 1).count() == null.count());
    if (count < 2) continue;
    a.row(count - 1) = a.topRows(count - 1).colwise().sum();
    CHECK_FALSE(solve());
  }
}

TEST_CASE("peeling solves each equation or says what it lacks", "[kernels]") {
  Random random(5);
  Peeling peeling;
  for (const double share : {0.02, 0.1, 0.5}) {
    const Eigen::MatrixXd w = random.dummies(60, 50, share);
    const Eigen::MatrixXd transposed = w.transpose();
    peeling.peel(in_sparse_rows(w), in_sparse_rows(transposed));
    CHECK(60 - peeling.free() + peeling.left_over() == (w.colwise().sum().array() > 0).count());
    PanelMatrix panel = in_panels(random.normals(kPanel, 60 + peeling.left_over()));
    peeling.substitute(panel.panel(0));
    const Eigen::MatrixXd all = from_panels(panel, 60 + peeling.left_over());
    Eigen::MatrixXd z(kPanel, 60);
    for (Index i = 0; i < 60; ++i) z.col(i) = all.col(peeling.number_of(i));
    CHECK(Eigen::MatrixXd(z * w).norm() ==
          Approx(all.rightCols(peeling.left_over()).norm()).margin(1e-9));
  }
}

}  // namespace mcsim::test
