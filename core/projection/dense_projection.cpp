#include "core/projection/dense_projection.hpp"

#include "core/limits.hpp"
#include "core/profile.hpp"
#include "core/projection/gram_schmidt.hpp"

namespace mcsim {
namespace {

// With fewer, most of a tile of 24 columns would be padding.
constexpr Index kFewestCholeskyColumns = 16;
// Q'Q errs by 1e-16 over the least pivot, so below this the probes could only fail.
constexpr double kCholeskyPivotFloor = 1e-8;
// Leverages then err by a hundredth of what counts as zero (kZeroLeverageGap).
constexpr double kOrthonormalityTolerance = 1e-12;

}  // namespace

Eigen::Map<Eigen::MatrixXd> DenseProjection::columns(Index rows, Index count) {
  count_ = count;
  return {columns_.reserve(rows * count), rows, count};
}

void DenseProjection::reset(Projection& base) {
  const StageTimer timer(Stage::factorise);
  start(base.rows());
  base_ = &base;
  Eigen::Map<Eigen::MatrixXd> d(columns_.data(), base.rows(), count_);
  const Eigen::ArrayXd norms = d.colwise().norm();
  std::vector<double*> pointers(count_);
  for (Index j = 0; j < count_; ++j) pointers[j] = d.col(j).data();
  base.annihilate(pointers);

  collinear_.clear();
  width_ = count_;
  if (count_ < kFewestCholeskyColumns || !try_cholesky_basis(d, norms)) {
    collinear_ = orthonormalise(base, norms, d);
    width_ = count_ - std::ssize(collinear_);
    basis_.assign(d.leftCols(width_));
  }
  rank_ = base.rank() + width_;
}

void DenseProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values = base_->diagonal();
  for (Index p = 0; p < basis_.panels(); ++p) {
    const ConstPanelView panel(basis_.panel(p), kPanel, width_);
    PanelColumn leverage = PanelColumn::Zero();
    for (Index j = 0; j < width_; ++j) leverage += panel.col(j).square();
    values.segment(p * kPanel, basis_.height(p)) -= leverage.head(basis_.height(p));
  }
}

bool DenseProjection::try_cholesky_basis(const Eigen::Ref<const Eigen::MatrixXd>& d,
                                         const Eigen::ArrayXd& norms) {
  basis_.assign(d);
  transposed_.resize(count_, basis_.panels() * kPanel);
  for (Index p = 0; p < basis_.panels(); ++p) {
    transposed_.set_transposed(basis_.panel(p), count_, p * kPanel);
  }
  PanelMatrix& gram = cholesky_.matrix(count_);
  for (Index p = 0; p < gram.panels(); ++p) {
    for (Index other = 0; other <= p; ++other) {
      kernels().assign_product(transposed_.panel(p), transposed_.panel(other), d.rows(),
                               gram.panel(p, other * kPanel),
                               {gram.height(p), gram.height(other), other == p});
    }
  }
  const Eigen::ArrayXd floors = kCholeskyPivotFloor * norms.square();
  cholesky_.factorise(floors.data());
  if (cholesky_.rank() < count_) return false;
  for (Index p = 0; p < basis_.panels(); ++p)
    cholesky_.divide_rows(basis_.panel(p), basis_.height(p));
  return basis_is_orthonormal();
}

bool DenseProjection::basis_is_orthonormal() const {
  thread_local Buffer probe_buffer;
  thread_local Buffer error_buffer;
  thread_local Buffer image_buffer;
  Lanes probes = zero_lanes(probe_buffer, width_);
  for (Index e = 0; e < kLanes * width_; ++e) probes.data()[e] = probe_value(e);
  Lanes error = zero_lanes(error_buffer, width_);
  for (Index p = 0; p < basis_.panels(); ++p) {
    Lanes image = zero_lanes(image_buffer, kPanel);
    kernels().subtract_panel_times(basis_.panel(p), width_, probes.data(), image.data());
    kernels().subtract_panel_transposed_times(basis_.panel(p), width_, image.data(), error.data());
  }
  return (error - probes).matrix().norm() <= kOrthonormalityTolerance * probes.matrix().norm();
}

void DenseProjection::remove_basis(Lanes x) const {
  thread_local Buffer buffer;
  Lanes coordinates = zero_lanes(buffer, width_);
  for (Index p = 0; p < basis_.panels(); ++p) {
    kernels().subtract_panel_transposed_times(basis_.panel(p), width_, &x(0, p * kPanel),
                                              coordinates.data());
  }
  coordinates = -coordinates;
  for (Index p = 0; p < basis_.panels(); ++p) {
    kernels().subtract_panel_times(basis_.panel(p), width_, coordinates.data(), &x(0, p * kPanel));
  }
}

void DenseProjection::annihilate_lanes(Lanes x) const {
  base_->annihilate_lanes(x);
  remove_basis(x);
  remove_basis(x);
}

void DenseProjection::write_panel(Index p, double* panel) {
  base_->write_panel(p, panel);
  for (Index other = 0; other <= p; ++other) {
    kernels().subtract_product(basis_.panel(p), basis_.panel(other), width_,
                               panel + other * kPanel * kPanel,
                               {basis_.height(p), basis_.height(other)});
  }
}

bool DenseProjection::has_hadamard_product() const {
  return base_->has_hadamard_product() && is_narrow(rows(), width_);
}

// With Z = diag(z): diag(M Z M) = diag(B Z B) - sum over columns q of Q of q o (B + M) Z q.
Eigen::ArrayXd DenseProjection::hadamard_product(const Eigen::ArrayXd& z) const {
  using BasisEntries = Eigen::Map<const Lane, 0, Eigen::InnerStride<kPanel>>;
  Eigen::ArrayXd product = base_->hadamard_product(z);
  Buffer buffer;
  for (Index first = 0; first < width_; first += kLanes) {
    Lanes x = zero_lanes(buffer, rows());
    const auto basis_row = [&](Index i) { return BasisEntries(basis_.row(i, first)); };
    const auto subtract = [&] {
      for (Index i = 0; i < rows(); ++i) product[i] -= (basis_row(i) * x.col(i)).sum();
    };
    for (Index i = 0; i < rows(); ++i) x.col(i) = z[i] * basis_row(i);
    base_->annihilate_lanes(x);
    subtract();
    remove_basis(x);
    subtract();
  }
  return product;
}

}  // namespace mcsim
