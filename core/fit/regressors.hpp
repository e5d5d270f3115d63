#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>

#include "core/fit/fit_view.hpp"

namespace mcsim {

class SketchedLeverages;

/// All that depends on X and W but not on y. With V = M X = H R and H'H = I, A = H R^-T.
class Regressors {
 public:
  /// Holds X, then V once the caller has applied M, and H after orthonormalise().
  Eigen::MatrixXd basis;
  Eigen::MatrixXd weights;   ///< A
  Eigen::MatrixXd triangle;  ///< R
  Lazy<Eigen::ArrayXd> f;
  Lazy<Eigen::ArrayXd> inverse_f;
  std::array<Lazy<Eigen::ArrayXd>, 3> discounts;  ///< The powers of 1 / f for HC4, HC4m and HC5.
  /// The first focus column that the controls and earlier focus columns explain.
  std::optional<Index> explained_column;
  mutable std::shared_ptr<SketchedLeverages> sketched;
  mutable Pieces pieces;
  mutable ViewedFoci views;

  /// `roots` are those of the weights, or empty.
  void orthonormalise(const Eigen::MatrixXd& focus, const Eigen::ArrayXd& roots);

  /// x <- F x, for F = M - H H'. A second call makes the result accurate relative to its own size.
  void annihilate(const Annihilator& controls, Columns columns) const;
  /// F x, to that accuracy.
  [[nodiscard]] Eigen::MatrixXd annihilated(const Annihilator& controls, Eigen::MatrixXd x) const;
  /// Calls visit(i, F e_i) for each of the rows.
  void for_each_column(const Annihilator& controls, std::span<const Index> rows,
                       const std::function<void(Index, const Eigen::ArrayXd&)>& visit) const;

  /// The largest variance inflation of a focus column by the others.
  [[nodiscard]] double largest_inflation() const;
};

/// A weighted column less its weighted mean; `roots` are those of the weights, or empty.
Eigen::ArrayXd centred(const Eigen::Ref<const Eigen::VectorXd>& x, const Eigen::ArrayXd& roots);

/// Whether a column lies so far from zero that its powers and products lose their digits.
bool is_far_from_zero(const Eigen::Ref<const Eigen::VectorXd>& x);

}  // namespace mcsim
