#include "core/projection/null_space_projection.hpp"

#include "core/profile.hpp"

namespace mcsim {

bool NullSpaceProjection::reset(const SparseColumns& columns, const GramCost& gram,
                                Fallback fallback) {
  const StageTimer timer(Stage::factorise);
  return of_dummies_.solve(columns, gram, solutions_) &&
         find_basis(columns.factor(), std::move(fallback));
}

bool NullSpaceProjection::reset(const GroupedProjection& factor, const Eigen::MatrixXd& columns,
                                Fallback fallback) {
  if (!DenseNullSpace::pays(factor.rows(), factor.rank() + columns.cols()) || factor.rank() > 1 ||
      factor.weighted())
    return false;
  const StageTimer timer(Stage::factorise);
  return of_dense_.solve(columns, !factor.empty(), solutions_) &&
         find_basis(factor, std::move(fallback)) && of_dense_.confirms(columns, basis_);
}

bool NullSpaceProjection::find_basis(const GroupedProjection& factor, Fallback fallback) {
  start(factor.rows());
  factor_ = &factor;
  fallback_ = std::move(fallback);
  rank_ = rows() - solutions_.rows();
  // Each solution has a 1 where the others have 0, so no true pivot is below that.
  const Eigen::ArrayXd floors = Eigen::ArrayXd::Constant(solutions_.rows(), 0.5);
  return basis_.orthonormalise_rows(solutions_, rows(), floors) || basis_.orthonormalise(floors);
}

void NullSpaceProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values.setZero(rows());
  basis_.add_diagonal(1, values);
}

void NullSpaceProjection::annihilate_lanes(Lanes x) const {
  constexpr double kLeastShare = 1e-4;  // of the squared length; so two digits are lost at most
  factor_->annihilate_lanes(x);         // so that a large level cancels exactly
  Lanes coordinates = basis_.coordinates(x);
  const auto cancels = (squared_norms_of(coordinates) < kLeastShare * squared_norms_of(x)).eval();
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes image = zero_lanes(buffer, rows());
  coordinates = -coordinates;
  basis_.subtract(coordinates, image);
  if (!cancels.any()) {
    x = image;
    return;
  }
  fallback_().annihilate_lanes(x);
  for (Index lane = 0; lane < kLanes; ++lane) {
    if (!cancels[lane]) x.row(lane) = image.row(lane);
  }
}

void NullSpaceProjection::write_panel(Index p, double* panel) {
  basis_.write_projection(p, panel);
}

}  // namespace mcsim
