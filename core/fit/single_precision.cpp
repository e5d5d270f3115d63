#include "core/fit/single_precision.hpp"

#include <array>

#include "core/fit/instrument_space.hpp"

namespace mcsim {
namespace {

/// Control j, numbered through the sparse part and then the dense part.
Eigen::VectorXd control_column(const Controls& controls, Index j) {
  if (j < controls.sparse.cols()) return controls.sparse.col(j);
  return controls.dense.col(j - controls.sparse.cols());
}

std::vector<Index> noisy_controls(const Controls& stored, const Controls& shaken) {
  std::vector<Index> noisy;
  for (Index j = 0; j < stored.sparse.cols(); ++j) {
    if ((stored.sparse.col(j) - shaken.sparse.col(j)).norm() > 0) noisy.push_back(j);
  }
  for (Index j = 0; j < stored.dense.cols(); ++j) {
    if (stored.dense.col(j) != shaken.dense.col(j)) noisy.push_back(stored.sparse.cols() + j);
  }
  return noisy;
}

void set_to_zero(Controls& controls, Index j) {
  if (j < controls.sparse.cols()) {
    for (Eigen::SparseMatrix<double>::InnerIterator it(controls.sparse, j); it; ++it)
      it.valueRef() = 0;
  } else {
    controls.dense.col(j - controls.sparse.cols()).setZero();
  }
}

/// Gram-Schmidt that puts each column's noise through the same steps as the column.
class NoisyBasis {
 public:
  NoisyBasis(const Controls& exact, Index rows, Index most, const Iteration& iteration)
      : basis_(rows, most), noise_(rows, most) {
    annihilator_.set_iteration(iteration);
    annihilator_.reset(exact, rows);
  }

  /// Adds the column unless it is collinear. True if it is so to single precision only.
  bool is_noise(Eigen::VectorXd column, const Eigen::VectorXd& shaken) {
    // The shake is three times the usual rounding error, so this allows for a dozen roundings.
    constexpr double kNoiseMultiple = 4;
    constexpr double kDoubleRounding = 1e-13;  // the projection itself finds these collinear
    Eigen::VectorXd noise = shaken - column;
    const double level = column.norm();
    for (int pass = 0; pass < 2; ++pass) {
      annihilator_.annihilate(std::array{column.data()});
      const Eigen::VectorXd coordinates = basis_.leftCols(rank_).transpose() * column;
      column -= basis_.leftCols(rank_) * coordinates;
      noise -= noise_.leftCols(rank_) * coordinates;
    }
    const double remainder = column.norm();
    if (remainder <= kDoubleRounding * level) return false;
    const double free_share = static_cast<double>(column.size() - annihilator_.rank() - rank_) /
                              static_cast<double>(column.size());
    if (remainder <= kNoiseMultiple * std::sqrt(free_share) * noise.norm()) return true;
    basis_.col(rank_) = column / remainder;
    noise_.col(rank_++) = noise / remainder;
    return false;
  }

 private:
  Annihilator annihilator_;
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd noise_;
  Index rank_ = 0;
};

}  // namespace

std::optional<PrecisionVerdict> drop_collinear_floats(Sample& stored, const Sample& shaken,
                                                      const Iteration& iteration) {
  constexpr double kAffordableWork = 2e10;  // n q^2: about a minute
  Controls& controls = stored.controls;
  const Index rows = stored.focus.rows();
  if (controls.sparse.cols() != shaken.controls.sparse.cols() ||
      controls.dense.cols() != shaken.controls.dense.cols()) {
    return std::nullopt;
  }
  PrecisionVerdict verdict{0, std::vector<bool>(stored.focus.cols(), false)};
  const std::vector<Index> noisy = noisy_controls(controls, shaken.controls);
  if (noisy.empty() && stored.focus == shaken.focus) return verdict;
  const Index count = std::ssize(noisy) + stored.focus.cols();
  if (static_cast<double>(rows) * static_cast<double>(count * count) > kAffordableWork ||
      working_memory({.rows = rows, .dense_columns = 2 * count}) > kMemoryLimit) {
    return std::nullopt;
  }
  validate_controls(controls, rows);
  Controls exact = controls;
  for (const Index j : noisy) set_to_zero(exact, j);
  NoisyBasis basis(exact, rows, count, iteration);
  for (const Index j : noisy) {
    if (!basis.is_noise(control_column(controls, j), control_column(shaken.controls, j))) continue;
    set_to_zero(controls, j);
    ++verdict.dropped_controls;
  }
  for (Index j = 0; j < stored.focus.cols(); ++j) {
    verdict.explained_focus[j] = basis.is_noise(stored.focus.col(j), shaken.focus.col(j));
  }
  return verdict;
}

void drop_collinear_floats(Controls& instruments, const Controls& shaken, const Controls& controls,
                           Index rows, const Iteration& iteration) {
  if (instruments.dense.cols() != shaken.dense.cols() || instruments.dense == shaken.dense) return;
  Sample stored{{},
                instruments.dense,
                joined_columns(controls, {instruments.groups, instruments.sparse, {}}, rows)};
  const auto verdict =
      drop_collinear_floats(stored, {{}, shaken.dense, stored.controls}, iteration);
  for (Index j = 0; verdict && j < instruments.dense.cols(); ++j) {
    if (verdict->explained_focus[j]) instruments.dense.col(j).setZero();
  }
}

}  // namespace mcsim
