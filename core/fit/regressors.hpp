#pragma once

#include <map>
#include <optional>

#include "core/projection/hadamard_system.hpp"

namespace mcsim {

/// All that depends on W alone.
struct ProjectedControls {
  Annihilator annihilator;
  HadamardSystem hadamard{annihilator};
};

/// All that depends on X and W but not on y. With V = M X = H R and H'H = I, A = H R^-T.
class Regressors {
 public:
  /// Holds X, then V once the caller has applied M, and H after orthonormalise().
  Eigen::MatrixXd basis;
  Eigen::MatrixXd weights;  ///< A
  /// The first focus column that the controls and earlier focus columns explain.
  std::optional<Index> explained_column;

  void orthonormalise(const Eigen::MatrixXd& focus);

  /// A quantity that is computed on first use and kept until X or W changes.
  template <class Compute>
  const Eigen::ArrayXd& remember(std::string_view key, const Compute& compute) {
    const auto found = remembered_.find(key);
    if (found != remembered_.end()) return found->second;
    return remembered_.emplace(key, compute()).first->second;
  }

 private:
  std::map<std::string_view, Eigen::ArrayXd> remembered_;
};

}  // namespace mcsim
