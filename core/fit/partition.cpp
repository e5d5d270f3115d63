#include "core/fit/partition.hpp"

#include <algorithm>
#include <numeric>

#include "core/kernels/dispatch.hpp"

namespace mcsim {

Partition::Partition(const std::vector<int>& codes) : numbers_(codes.size()) {
  const auto all = Eigen::ArrayXi::Map(codes.data(), std::ssize(codes));
  const int most = all.maxCoeff();
  // A table by code is quicker than sorting, but the codes may be ids of any size.
  if (all.minCoeff() >= 0 && most <= std::ssize(codes)) {
    std::vector<int> table(most + 1);
    for (const int code : codes) table[code] = 1;
    for (int code = 0; code <= most; ++code) {
      if (table[code] == 0) continue;
      table[code] = static_cast<int>(codes_.size());
      codes_.push_back(code);
    }
    std::transform(codes.begin(), codes.end(), numbers_.begin(), [&](int c) { return table[c]; });
  } else {
    codes_ = codes;
    std::sort(codes_.begin(), codes_.end());
    codes_.erase(std::unique(codes_.begin(), codes_.end()), codes_.end());
    std::transform(codes.begin(), codes.end(), numbers_.begin(), [&](int code) {
      return std::lower_bound(codes_.begin(), codes_.end(), code) - codes_.begin();
    });
  }
  rows_.assign(numbers_, codes_.size());
  is_in_runs_ = true;
  for (Index g = 0; is_in_runs_ && g < count(); ++g) is_in_runs_ = is_run(rows_[g]);
}

Partition Partition::of_rows(Eigen::Index rows) {
  std::vector<int> codes(rows);
  std::iota(codes.begin(), codes.end(), 0);
  return Partition(codes);
}

Partition Partition::of_pairs(const Partition& first, const Partition& second) {
  // A pair's code is its first row.
  std::vector<int> codes(first.numbers_.size());
  std::vector<int> latest(second.count(), -1);
  for (int g = 0; g < first.count(); ++g) {
    for (const int i : first[g]) {
      int& code = latest[second.numbers_[i]];
      if (code < 0 || first.numbers_[code] != g) code = i;
      codes[i] = code;
    }
  }
  return Partition(codes);
}

double Partition::sum_of_squared_sizes() const {
  double sum = 0;
  for (Eigen::Index g = 0; g < count(); ++g)
    sum += static_cast<double>(rows_[g].size() * rows_[g].size());
  return sum;
}

bool Partition::holds(std::span<const int> rows) const {
  return std::all_of(rows.begin(), rows.end(),
                     [&](int i) { return numbers_[i] == numbers_[rows[0]]; });
}

bool Partition::nests(const Partition& finer) const {
  for (Eigen::Index g = 0; g < finer.count(); ++g) {
    if (!holds(finer[g])) return false;
  }
  return true;
}

bool Partition::nests(std::span<const int> codes, Eigen::Index levels) const {
  std::vector<int> homes(levels, -1);
  for (std::size_t i = 0; i < codes.size(); ++i) {
    int& home = homes[codes[i]];
    if (home >= 0 && home != numbers_[i]) return false;
    home = numbers_[i];
  }
  return true;
}

Eigen::MatrixXd Partition::totals(const Eigen::Ref<const Eigen::MatrixXd>& x,
                                  const Eigen::Ref<const Eigen::ArrayXd>& u) const {
  // Short runs' sums overlap in the processor only if each stays in a register.
  const auto sum_of_run = [&](const double* column, std::span<const int> run) {
    constexpr Index kLongRun = 32;
    const double* first = column + run.front();
    const double* factors = u.data() + run.front();
    return std::ssize(run) >= kLongRun
               ? kernels().dot(first, factors, std::ssize(run))
               : std::inner_product(first, first + run.size(), factors, 0.0);
  };
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(count(), x.cols());
  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    if (is_in_runs_) {
      for (Eigen::Index g = 0; g < count(); ++g) sums(g, j) = sum_of_run(x.col(j).data(), rows_[g]);
    } else {
      for (Eigen::Index i = 0; i < x.rows(); ++i) sums(numbers_[i], j) += x(i, j) * u[i];
    }
  }
  return sums;
}

}  // namespace mcsim
