#include "core/projection/dense_projection.hpp"

#include "core/cancellation.hpp"
#include "core/limits.hpp"
#include "core/profile.hpp"

namespace mcsim {
namespace {

// Q'Q errs by 1e-16 over the least pivot, so below this the probes could only fail.
constexpr double kCholeskyPivotFloor = 1e-8;

}  // namespace

Eigen::Map<Eigen::MatrixXd> DenseProjection::columns(Index rows, Index count) {
  count_ = count;
  return {columns_.reserve(rows * count), rows, count};
}

void DenseProjection::start_on(Projection& base) {
  start(base.rows());
  base_ = &base;
  collinear_.clear();
  basis_.forget();
}

bool DenseProjection::try_short(GroupedProjection& base, const Eigen::MatrixXd& d) {
  double* const q = columns(d.rows(), d.cols()).data();
  start_on(base);
  rank_ = base.rank() + count_;
  return is_short() && base.rank() <= 1 && !base.weighted() &&
         kernels().short_basis(d.data(), rows(), count_, !base.empty(), q);
}

void DenseProjection::reset(Projection& base) {
  const StageTimer timer(Stage::factorise);
  start_on(base);
  Eigen::Map<Eigen::MatrixXd> d(columns_.data(), base.rows(), count_);
  norms_ = d.colwise().norm();
  pointers_.resize(count_);
  for (Index j = 0; j < count_; ++j) pointers_[j] = d.col(j).data();
  base.annihilate(pointers_);

  bool by_cholesky = false;
  if (is_wide()) {
    basis_.get([&](OrthonormalBasis& q) {
      q.assign(d);
      by_cholesky = q.orthonormalise(kCholeskyPivotFloor * norms_.square());
    });
  }
  if (!by_cholesky) {
    basis_.forget();
    gram_schmidt_.run(base, norms_, d, collinear_);
  }
  rank_ = base.rank() + width();
}

const OrthonormalBasis& DenseProjection::in_panels() const {
  return basis_.get([this](OrthonormalBasis& q) {
    q.assign(Eigen::MatrixXd::Map(columns_.data(), rows(), width()));
  });
}

Eigen::Map<const Eigen::MatrixXd> DenseProjection::plain_basis() const {
  return {columns_.data(), rows(), is_wide() ? 0 : width()};
}

void DenseProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values = base_->diagonal();
  if (is_wide()) return in_panels().add_diagonal(-1, values);
  const auto q = plain_basis();
  for (Index j = 0; j < q.cols(); ++j) values -= q.col(j).array().square();
}

void DenseProjection::annihilate_lanes(Lanes x) const {
  base_->annihilate_lanes(x);
  remove_basis(x);
  remove_basis(x);
}

bool DenseProjection::is_wide() const {
  constexpr Index kFewestCholeskyColumns = 16;  // with fewer, most of a tile of 24 would be padding
  return count_ >= kFewestCholeskyColumns;
}

bool DenseProjection::is_short() const {
  return rows() <= kMostShortRows && !is_wide();
}

void DenseProjection::annihilate(Columns columns) const {
  if (!is_wide() && base_->takes_apart(columns)) {
    base_->annihilate(columns);
    const auto q = plain_basis();
    for (double* column : columns) {
      auto x = Eigen::VectorXd::Map(column, rows());
      for (int pass = 0; pass < 2; ++pass) x.noalias() -= q * (q.transpose() * x).eval();
    }
    return;
  }
  if (!is_short()) return Projection::annihilate(columns);
  base_->annihilate(columns);
  for (double* x : columns) kernels().sweep(columns_.data(), rows(), width(), x, nullptr);
}

void DenseProjection::write_panel(Index p, double* panel) {
  base_->write_panel(p, panel);
  in_panels().subtract_projection(p, panel);
}

bool DenseProjection::has_hadamard_product() const {
  return base_->has_hadamard_product() && is_narrow(rows(), width());
}

// With Z = diag(z): diag(M Z M) = diag(B Z B) - sum over columns q of Q of q o (B + M) Z q.
Eigen::ArrayXd DenseProjection::hadamard_product(const Eigen::ArrayXd& z) const {
  using BasisEntries = Eigen::Map<const Lane, 0, Eigen::InnerStride<kPanel>>;
  Eigen::ArrayXd product = base_->hadamard_product(z);
  Buffer buffer;
  for (Index first = 0; first < width(); first += kLanes) {
    CancellableWork::check();
    Lanes x = zero_lanes(buffer, rows());
    const auto basis_row = [&](Index i) { return BasisEntries(basis().row(i, first)); };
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
