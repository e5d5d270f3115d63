#pragma once

// M = Q Q', with Q an orthonormal basis of the solutions of W'z = 0. For controls that are nearly
// as many as the rows, Q is narrow, and finding it is far less work than inverting W'W.
//
// It serves only where nothing is in doubt. And since W'Q is only nearly zero, a vector that lies
// almost in the span of W is handed to another projection.

#include <functional>

#include "core/projection/dense_null_space.hpp"
#include "core/projection/dummy_null_space.hpp"

namespace mcsim {

class NullSpaceProjection final : public Projection {
 public:
  using Fallback = std::function<const Projection&()>;

  /// For dummies alone, or for dense columns on a factor that is at most a constant. False if it
  /// does not apply, or would be more work than the other projections.
  bool reset(const SparseColumns& columns, const GramCost& gram, Fallback fallback);
  bool reset(const GroupedProjection& factor, const Eigen::MatrixXd& columns, Fallback fallback);

  void annihilate_lanes(Lanes x) const override;
  void write_panel(Index p, double* panel) override;

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  bool find_basis(const GroupedProjection& factor, Fallback fallback);

  const GroupedProjection* factor_ = nullptr;
  Fallback fallback_;
  DummyNullSpace of_dummies_;
  DenseNullSpace of_dense_;
  PanelMatrix solutions_;  // as rows
  OrthonormalBasis basis_;
};

}  // namespace mcsim
