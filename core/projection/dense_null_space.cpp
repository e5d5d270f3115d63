#include "core/projection/dense_null_space.hpp"

#include <array>

#include "core/kernels/vectors.hpp"

namespace mcsim {
namespace {

// The probes' coefficients are so small that none is taken as a pivot.
constexpr double kProbeScale = 0x1p-100;

}  // namespace

// For k columns and d = n - k, it takes 2 n k^2 - 4 k^3 / 3 + 2 n d^2 + d^3 / 3 operations in place
// of 2 n k^2 + k^3 / 3, and then n^2 d in place of n^2 k for M.
bool DenseNullSpace::pays(Index rows, Index columns) {
  constexpr Index kMostRows = 2000;  // so that a second projection takes at most 100 MB more
  return columns >= kFewestEquations && 5 * columns >= 3 * rows && columns < rows &&
         rows <= kMostRows;
}

void DenseNullSpace::write_equations(const Eigen::MatrixXd& w, Index first, double* panel) {
  const Index height = panel_height(scales_.size(), first);
  const Index given = std::min(height, w.cols() - first);
  for (Index j = first; j < first + given; ++j) scales_[j] = 1 / std::sqrt(dot(w.col(j), w.col(j)));
  alignas(64) std::array<double, kPanel * kPanel> values{};
  PanelView tile(values.data(), kPanel, kPanel);
  if (given < height) tile.col(given) = scales_[first + given];
  for (Index top = 0; top < w.rows(); top += kPanel) {
    const Index count = panel_height(w.rows(), top);
    for (Index j = 0; j < given; ++j)
      kernels().assign_multiple(scales_[first + j], &w(top, first + j), count, &tile(0, j));
    kernels().transpose(tile.data(), height, panel + top * kPanel);
  }
  PanelView probes(panel + w.rows() * kPanel, kPanel, kLanes);
  probes.setZero();
  for (Index e = 0; e < height * kLanes; ++e)
    probes(e / kLanes, e % kLanes) = kProbeScale * probe_value(first * kLanes + e);
}

bool DenseNullSpace::solve(const Eigen::MatrixXd& w, bool with_constant, PanelMatrix& solutions) {
  constexpr double kLeastPivot = 1e-6;  // below it, confirms() could only fail
  const Index count = w.cols() + (with_constant ? 1 : 0);
  scales_.setConstant(count, 1 / std::sqrt(static_cast<double>(w.rows())));
  double* const panel = panel_.reserve(kPanel * (w.rows() + kPanel));
  null_vectors_.start(w.rows() + kLanes, count);
  for (Index first = 0; first < count; first += kPanel) {
    write_equations(w, first, panel);
    if (!null_vectors_.add(panel, panel_height(count, first), kLeastPivot)) return false;
  }
  solutions.resize(w.rows() - count, w.rows() + kLanes);
  for (Index p = 0; p < solutions.panels(); ++p)
    null_vectors_.write_panel(p * kPanel, solutions.height(p), solutions.panel(p));
  return true;
}

bool DenseNullSpace::confirms(const Eigen::MatrixXd& w, const OrthonormalBasis& basis) {
  constexpr double kTolerance = 1e-12;  // as for the basis's own probes
  const Index rows = w.rows();
  const Index count = scales_.size();
  null_vectors_.write_panel(rows - count, kLanes, panel_.data());
  Lanes x = zero_lanes(lanes_, rows);
  x.leftCols(rows) = PanelView(panel_.data(), kPanel, rows).topRows<kLanes>() / kProbeScale;
  Lanes coordinates = basis.coordinates(x);
  basis.subtract(coordinates, x);
  // A probe's entries have the mean square 1 / 3.
  const double growth = x.matrix().norm() / std::sqrt(static_cast<double>(count * kLanes) / 3);

  coordinates.setZero();
  for (Index j = 0; j < basis.width(); ++j) coordinates(0, j) = probe_value(j);
  basis.subtract(coordinates, x.setZero());
  const Eigen::VectorXd z = x.row(0).head(rows).transpose().matrix().normalized();
  double squares = count > w.cols() ? std::pow(scales_[w.cols()] * z.sum(), 2) : 0;
  for (Index j = 0; j < w.cols(); ++j) squares += std::pow(scales_[j] * dot(w.col(j), z), 2);
  // A residual is only known to within its own rounding.
  return growth * (std::sqrt(squares) + Eigen::NumTraits<double>::epsilon()) <= kTolerance;
}

}  // namespace mcsim
