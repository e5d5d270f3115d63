#include "core/projection/slopes.hpp"

#include <utility>

#include "core/projection/gram_schmidt.hpp"

namespace mcsim {
namespace {

class SlopeSweep {
 public:
  SlopeSweep(const GroupedProjection& factor, Eigen::SparseMatrix<double>& columns)
      : factor_(factor),
        columns_(columns),
        totals_(factor.rank()),
        latest_(factor.rows(), -1),
        earlier_(columns.cols(), -1),
        levels_(Eigen::ArrayXd::Zero(columns.cols())) {}

  Eigen::ArrayXd run() {
    for (int j = 0; j < columns_.cols(); ++j) {
      if (!rows_of(j).empty() && improve(j)) earlier_[j] = std::exchange(latest_[rows_of(j)[0]], j);
    }
    return levels_;
  }

 private:
  struct Total {
    int col = -1;
    std::size_t count = 0;
    double first = 0;
    double sum = 0;  // of the differences from that
  };

  [[nodiscard]] std::span<const int> rows_of(int j) const {
    return {columns_.innerIndexPtr() + columns_.outerIndexPtr()[j],
            columns_.innerIndexPtr() + columns_.outerIndexPtr()[j + 1]};
  }
  [[nodiscard]] Eigen::Map<Eigen::ArrayXd> values_of(int j) const {
    return {columns_.valuePtr() + columns_.outerIndexPtr()[j], std::ssize(rows_of(j))};
  }
  [[nodiscard]] double product(const Eigen::Ref<const Eigen::ArrayXd>& a,
                               const Eigen::Ref<const Eigen::ArrayXd>& b) const {
    return (weights_ * a * b).sum();
  }

  void centre(int j, Eigen::ArrayXd& values) {
    const std::span<const int> rows = rows_of(j);
    for (Index e = 0; e < values.size(); ++e) {
      Total& total = totals_[factor_.group_of(rows[e])];
      if (total.col != j) total = {.col = j, .first = values[e]};
      ++total.count;
      total.sum += weights_[e] * (values[e] - total.first);
    }
    for (Index e = 0; e < values.size(); ++e) {
      const Index group = factor_.group_of(rows[e]);
      const Total& total = totals_[group];
      if (total.count == factor_.members(group).size())
        values[e] = (values[e] - total.first) - total.sum / factor_.total_weight(group);
    }
  }

  /// True if it is left orthogonal to the earlier columns on its rows, and not zero.
  bool improve(int j) {
    // A remainder so small is left to the dense route: it would pass for a column in its own right.
    constexpr double kDoubtfulShare = 1e-11;
    const std::span<const int> rows = rows_of(j);
    family_.clear();
    for (int k = latest_[rows[0]]; k >= 0; k = earlier_[k]) {
      if (std::ranges::equal(rows, rows_of(k))) family_.push_back(k);
    }
    weights_.setOnes(std::ssize(rows));
    if (factor_.weighted()) weights_ = factor_.roots()(rows).square();
    work_ = values_of(j);
    const bool is_dummy = (work_ == 1).all();
    double level = std::sqrt(product(work_, work_));
    if (!factor_.empty()) centre(j, work_);
    const double centred = std::sqrt(product(work_, work_));
    if (is_dummy) {
      values_of(j) = work_;
      return family_.empty() && centred > 0;
    }
    for (int pass = 0; pass < 2; ++pass) {
      for (const int k : family_) {
        const double squared = product(values_of(k), values_of(k));
        const double share = product(work_, values_of(k)) / squared;
        work_ -= share * values_of(k);
        level += std::abs(share) * std::max(levels_[k], std::sqrt(squared));
      }
    }
    const double remainder = std::sqrt(product(work_, work_));
    if (remainder <= std::max(kNegligibleShare * centred, kDataPrecision * level)) {
      values_of(j).setZero();
      return false;
    }
    if (remainder <= kDoubtfulShare * level) return false;
    values_of(j) = work_;
    levels_[j] = level;
    return true;
  }

  const GroupedProjection& factor_;
  Eigen::SparseMatrix<double>& columns_;
  std::vector<Total> totals_;
  std::vector<int> latest_;  // the last column that begins in each row, and the one before each
  std::vector<int> earlier_;
  std::vector<int> family_;
  Eigen::ArrayXd levels_;
  Eigen::ArrayXd weights_;
  Eigen::ArrayXd work_;
};

}  // namespace

Eigen::ArrayXd orthogonalise_slopes(const GroupedProjection& factor,
                                    Eigen::SparseMatrix<double>& columns) {
  columns.makeCompressed();
  return SlopeSweep(factor, columns).run();
}

}  // namespace mcsim
