// Each hand-written kernel beside Eigen's routine for the same work, at the sizes of the paper's
// designs. Prints a JSON list of [kernel, size, Eigen's microseconds, ours].

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/IterativeLinearSolvers>
#include <functional>

#include "core/kernels/conjugate_gradients.hpp"
#include "sim/base/json.hpp"
#include "sim/base/stopwatch.hpp"
#include "sim/cli/console.hpp"
#include "system/program.hpp"
#include "tests/support/panels.hpp"

namespace mcsim::test {
namespace {

using Eigen::MatrixXd;
using Work = std::function<void()>;
constexpr Index kRows = 700;

/// The best time of each, as they take turns in spells that keep their own data in the cache.
Json compared(const std::string& kernel, const std::string& size, const Work& eigen,
              const Work& ours) {
  std::array best{HUGE_VAL, HUGE_VAL};
  for (int turn = 0; turn < 10; ++turn) {
    for (const Stopwatch spell; spell.seconds() < 0.02;) {
      const Stopwatch once;
      (turn % 2 == 0 ? eigen : ours)();
      best[turn % 2] = std::min(best[turn % 2], 1e6 * once.seconds());
    }
  }
  return {kernel, size, best[0], best[1]};
}

MatrixXd gram_of(const MatrixXd& w) {
  return w.transpose() * w;
}

void time_gram_matrix(Index q, Json& rows) {
  const MatrixXd w = MatrixXd::Random(kRows, q);
  const PanelMatrix panels = in_panels(w);
  PanelMatrix transposed = in_panels(MatrixXd::Zero(q, round_up(kRows, kPanel)));
  MatrixXd theirs(q, kRows);
  const std::string size = fmt::format("{} × {}", kRows, q);
  const auto transpose = [&] {
    for (Index p = 0; p < panels.panels(); ++p)
      transposed.set_transposed(panels.panel(p), q, p * kPanel);
  };
  rows.push_back(compared(
      "Transpose", size, [&] { theirs = w.transpose(); }, transpose));
  PanelMatrix gram;
  gram.resize_lower(q);
  rows.push_back(compared(
      "Gram matrix", size,
      [&] { theirs.setZero(q, q).selfadjointView<Eigen::Lower>().rankUpdate(w.transpose()); },
      [&] {
        transpose();
        for (Index p = 0; p < gram.panels(); ++p) {
          for (Index other = 0; other <= p; ++other)
            kernels().assign_product(transposed.panel(p), transposed.panel(other), kRows,
                                     gram.panel(p, other * kPanel),
                                     {gram.height(p), gram.height(other), other == p});
        }
      }));
}

void time_cholesky(Index q, Json& rows) {
  const MatrixXd w = MatrixXd::Random(kRows, q);
  const MatrixXd gram = gram_of(w);
  const PanelMatrix square = in_square_panels(gram);
  const Eigen::ArrayXd floors = Eigen::ArrayXd::Zero(q);
  const std::string size = std::to_string(q);
  Eigen::LLT<MatrixXd> llt;
  Cholesky cholesky;
  rows.push_back(compared(
      "Cholesky factor", size, [&] { llt.compute(gram); },
      [&] { factorise(cholesky, square, floors); }));
  // Eigen has no triangular inverse, so it solves for the identity in blocks that skip its zeros.
  MatrixXd lower;
  MatrixXd result;
  PanelMatrix upper;
  PanelMatrix panels;
  rows.push_back(compared(
      "Inverse from the factor", size,
      [&] {
        lower.setIdentity(q, q);
        for (Index first = 0; first < q; first += 96) {
          const Index rest = q - first;
          llt.matrixLLT()
              .bottomRightCorner(rest, rest)
              .triangularView<Eigen::Lower>()
              .solveInPlace(lower.block(first, first, rest, std::min<Index>(96, rest)));
        }
        result.setZero(q, q);
        for (Index first = 0; first < q; first += 96) {
          const Index end = std::min(first + 96, q);
          result.topLeftCorner(end, end).selfadjointView<Eigen::Lower>().rankUpdate(
              lower.block(first, 0, end - first, end).transpose());
        }
      },
      [&] {
        cholesky.invert_factor(upper);
        multiply_by_transpose(upper, panels);
      }));
  rows.push_back(compared(
      "Rows over the factor", fmt::format("{} × {}", kRows, q),
      [&] {
        result = w;
        llt.matrixU().solveInPlace<Eigen::OnTheRight>(result);
      },
      [&] {
        panels.assign(w);
        divide_rows(cholesky, panels);
      }));
  const MatrixXd b = MatrixXd::Random(q, kLanes);
  Buffer buffer;
  rows.push_back(compared(
      "Solve for 8 columns", size, [&] { result = llt.solve(b); },
      [&] { cholesky.solve(in_lanes(b, buffer)); }));
}

/// Q (Q'x), for the two columns of one draw or the eight of several.
void time_lanes(Index q, Index count, Json& rows) {
  const MatrixXd basis = MatrixXd::Random(kRows, q);
  const MatrixXd x = MatrixXd::Random(kRows, count);
  const PanelMatrix panels = in_panels(basis);
  MatrixXd coordinates(q, count);
  MatrixXd result;
  Buffer first;
  Buffer second;
  rows.push_back(compared(
      fmt::format("Project {} columns", count), fmt::format("{} × {}", kRows, q),
      [&] {
        result = x;
        if (count == kLanes) {
          coordinates.noalias() = basis.transpose() * x;
          result.noalias() -= basis * coordinates;
        }
        // So few columns are quicker one by one.
        for (Index c = 0; count < kLanes && c < count; ++c) {
          coordinates.col(c).noalias() = basis.transpose() * x.col(c);
          result.col(c).noalias() -= basis * coordinates.col(c);
        }
      },
      [&] {
        Lanes lanes = in_lanes(x, first);
        Lanes sums = zero_lanes(second, q);
        for (Index p = 0; p < panels.panels(); ++p)
          kernels().subtract_panel_transposed_times(panels.panel(p), q, &lanes(0, p * kPanel),
                                                    sums.data());
        for (Index p = 0; p < panels.panels(); ++p)
          kernels().subtract_panel_times(panels.panel(p), q, sums.data(), &lanes(0, p * kPanel));
      }));
}

void time_sparse_rows(Index q, Json& rows) {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const MatrixXd dummies = (MatrixXd::Random(kRows, q).array() > 0.96).cast<double>();
  const Eigen::SparseMatrix<double, Eigen::RowMajor> sparse = dummies.sparseView();
  const SparseRows ours = in_sparse_rows(dummies);
  const RowMajor dense = MatrixXd::Random(q, q);
  const PanelMatrix panels = in_panels(dense);
  RowMajor theirs(kRows, q);
  PanelMatrix product = in_panels(MatrixXd::Zero(q, kRows));
  const std::string size = fmt::format("{} × {}, 2% ones", kRows, q);
  rows.push_back(compared(
      "Sparse times dense", size, [&] { theirs.noalias() = sparse * dense; },
      [&] {
        for (Index p = 0; p < panels.panels(); ++p)
          kernels().panel_times_sparse(panels.panel(p), ours.view(kRows), 1, product.panel(p),
                                       product.panel(p));
      }));
  Eigen::ArrayXd totals = Eigen::ArrayXd::Zero(kRows);
  rows.push_back(compared(
      "Its rows' squared norms", size,
      [&] {
        theirs.noalias() = sparse * dense;
        totals -= theirs.rowwise().squaredNorm().array();
      },
      [&] {
        for (Index p = 0; p < panels.panels(); ++p)
          kernels().subtract_sparse_norms(panels.panel(p), q, ours.view(kRows), totals.data());
      }));
}

/// On M o M at a unit diagonal, for q controls.
void time_hadamard_system(Index q, Json& rows) {
  const MatrixXd w = MatrixXd::Random(kRows, q);
  const MatrixXd m = MatrixXd::Identity(kRows, kRows) - w * gram_of(w).llt().solve(w.transpose());
  const Eigen::VectorXd scale = m.diagonal().cwiseInverse();
  const MatrixXd c = scale.asDiagonal() * m.cwiseAbs2() * scale.asDiagonal();
  const Eigen::MatrixXf rough = c.cast<float>();
  const Eigen::VectorXd x = Eigen::VectorXd::Random(kRows);
  const Eigen::VectorXf rough_x = x.cast<float>();
  const Eigen::ArrayXd padded = padded_to_panels(x);
  SymmetricMatrix stored = in_lower_panels(c);
  Eigen::VectorXd theirs;
  Eigen::VectorXf rough_product;
  Eigen::ArrayXd ours;
  const std::string size = std::to_string(kRows);
  rows.push_back(compared(
      "Symmetric product", size, [&] { theirs.noalias() = c.selfadjointView<Eigen::Lower>() * x; },
      [&] { stored.multiply(padded, ours); }));
  rows.push_back(compared(
      "The same in single precision", size,
      [&] { rough_product.noalias() = rough.selfadjointView<Eigen::Lower>() * rough_x; },
      [&] { stored.multiply_roughly(std::array{&padded}, std::array{&ours}); }));
  Eigen::ConjugateGradient<MatrixXd, Eigen::Lower, Eigen::IdentityPreconditioner> solver(c);
  solver.setTolerance(1e-11);
  rows.push_back(compared(
      "Conjugate gradients", size, [&] { theirs = solver.solve(x); },
      [&] {
        if (!ConjugateGradients(padded, 1e-11 * x.norm(), kRows).run(stored))
          throw std::runtime_error("no convergence");
      }));
}

}  // namespace
}  // namespace mcsim::test

int main() try {
  mcsim::sys::keep_freed_memory();
  mcsim::Json rows;
  for (const mcsim::Index q : {84, 462}) {
    mcsim::test::time_gram_matrix(q, rows);
    mcsim::test::time_cholesky(q, rows);
    mcsim::test::time_lanes(q, 2, rows);
    mcsim::test::time_lanes(q, mcsim::kLanes, rows);
    mcsim::test::time_sparse_rows(q, rows);
  }
  mcsim::test::time_hadamard_system(351, rows);
  mcsim::print_output(mcsim::json_text(rows));
  return 0;
} catch (const std::exception& error) {
  mcsim::print_note(error.what());
  return 1;
}
