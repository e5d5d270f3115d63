#include "core/kernels/orthonormal_basis.hpp"

#include "core/cancellation.hpp"

namespace mcsim {

void OrthonormalBasis::assign(const Eigen::Ref<const Eigen::MatrixXd>& columns) {
  q_.assign(columns);
  width_ = columns.cols();
}

bool OrthonormalBasis::orthonormalise(const Eigen::ArrayXd& floors) {
  transposed_.resize(width_, q_.panels() * kPanel);
  for (Index p = 0; p < q_.panels(); ++p)
    transposed_.set_transposed(q_.panel(p), width_, p * kPanel);
  return divide_by_factor(transposed_, floors);
}

bool OrthonormalBasis::orthonormalise_rows(const PanelMatrix& transposed, Index rows,
                                           const Eigen::ArrayXd& floors) {
  width_ = transposed.rows();
  q_.resize(rows, round_up(width_, kPanel));
  for (Index p = 0; p < transposed.panels(); ++p)
    q_.set_transposed(transposed.panel(p), rows, p * kPanel);
  return divide_by_factor(transposed, floors);
}

bool OrthonormalBasis::divide_by_factor(const PanelMatrix& transposed,
                                        const Eigen::ArrayXd& floors) {
  PanelMatrix& gram = cholesky_.matrix(width_);
  for (Index p = 0; p < gram.panels(); ++p) {
    CancellableWork::check();
    for (Index other = 0; other <= p; ++other) {
      kernels().assign_product(transposed.panel(p), transposed.panel(other), q_.rows(),
                               gram.panel(p, other * kPanel),
                               {gram.height(p), gram.height(other), other == p});
    }
  }
  cholesky_.factorise(floors.data());
  if (cholesky_.rank() < width_) return false;
  for (Index p = 0; p < q_.panels(); ++p) cholesky_.divide_rows(q_.panel(p), q_.height(p));
  return passes_probes();
}

bool OrthonormalBasis::passes_probes() const {
  // Leverages then err by a hundredth of what counts as zero (kZeroLeverageGap).
  constexpr double kTolerance = 1e-12;
  thread_local auto& probe_buffer = sys::kept_by_thread<Buffer>();
  thread_local auto& error_buffer = sys::kept_by_thread<Buffer>();
  thread_local auto& image_buffer = sys::kept_by_thread<Buffer>();
  Lanes probes = zero_lanes(probe_buffer, width_);
  for (Index e = 0; e < kLanes * width_; ++e) probes.data()[e] = probe_value(e);
  Lanes error = zero_lanes(error_buffer, width_);
  for (Index p = 0; p < q_.panels(); ++p) {
    Lanes image = zero_lanes(image_buffer, kPanel);
    kernels().subtract_panel_times(q_.panel(p), width_, probes.data(), image.data());
    kernels().subtract_panel_transposed_times(q_.panel(p), width_, image.data(), error.data());
  }
  return (error - probes).matrix().norm() <= kTolerance * probes.matrix().norm();
}

Lanes OrthonormalBasis::coordinates(const Lanes& x) const {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes c = zero_lanes(buffer, width_);
  for (Index p = 0; p < q_.panels(); ++p)
    kernels().subtract_panel_transposed_times(q_.panel(p), width_, &x(0, p * kPanel), c.data());
  c = -c;
  return c;
}

void OrthonormalBasis::subtract(const Lanes& c, Lanes x) const {
  for (Index p = 0; p < q_.panels(); ++p)
    kernels().subtract_panel_times(q_.panel(p), width_, c.data(), &x(0, p * kPanel));
}

void OrthonormalBasis::write_projection(Index p, double* panel) const {
  for (Index other = 0; other <= p; ++other) {
    kernels().assign_product(q_.panel(p), q_.panel(other), width_, panel + other * kPanel * kPanel,
                             {q_.height(p)});
  }
}

void OrthonormalBasis::subtract_projection(Index p, double* panel) const {
  for (Index other = 0; other <= p; ++other) {
    kernels().subtract_product(q_.panel(p), q_.panel(other), width_,
                               panel + other * kPanel * kPanel, {q_.height(p), q_.height(other)});
  }
}

void OrthonormalBasis::add_diagonal(double sign, Eigen::ArrayXd& values) const {
  for (Index p = 0; p < q_.panels(); ++p) {
    const ConstPanelView panel(q_.panel(p), kPanel, width_);
    PanelColumn squares = PanelColumn::Zero();
    for (Index j = 0; j < width_; ++j) squares += panel.col(j).square();
    values.segment(p * kPanel, q_.height(p)) += sign * squares.head(q_.height(p));
  }
}

}  // namespace mcsim
