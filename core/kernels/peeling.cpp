#include "core/kernels/peeling.hpp"

#include <algorithm>

#include "core/kernels/dispatch.hpp"

namespace mcsim {

void Peeling::settle(int row, const SparseRows& by_row) {
  bounds_[row] = 1;
  for (const SparseEntry& entry : by_row.row(row)) {
    const int count = --unsettled_[entry.col];
    if (count <= 0) continue;
    waiting_[count].push_back(entry.col);
    fewest_ = std::min<std::size_t>(fewest_, count);
  }
}

int Peeling::next_equation() {
  for (; fewest_ < waiting_.size(); ++fewest_) {
    for (std::vector<int>& some = waiting_[fewest_]; !some.empty();) {
      const int equation = some.back();
      some.pop_back();
      if (unsettled_[equation] == static_cast<int>(fewest_)) return equation;
    }
  }
  return -1;
}

void Peeling::peel(const SparseRows& by_row, const SparseRows& by_column) {
  constexpr double kLargestBound = 1e5;  // the signs cancel, and leave some hundred in fact
  bounds_.assign(by_row.rows(), -1);
  unsettled_.resize(by_column.rows());
  waiting_.resize(by_row.rows() + 1);
  for (int j = 0; j < by_column.rows(); ++j) {
    unsettled_[j] = static_cast<int>(by_column.row(j).size());
    if (unsettled_[j] > 0) waiting_[unsettled_[j]].push_back(j);
  }
  fewest_ = 1;
  solved_.clear();
  std::vector<bool> is_solved(by_column.rows());
  for (int equation = next_equation(); equation >= 0; equation = next_equation()) {
    unsettled_[equation] = -1;
    double bound = -1;
    int own = -1;  // the unknown that the fewest equations hold, since it is the largest
    for (const SparseEntry& entry : by_column.row(equation)) {
      bound += std::abs(bounds_[entry.col]);
      if (bounds_[entry.col] < 0 &&
          (own < 0 || by_row.row(entry.col).size() < by_row.row(own).size())) {
        own = entry.col;
      }
    }
    if (bound > kLargestBound) continue;
    for (const SparseEntry& entry : by_column.row(equation)) {
      if (bounds_[entry.col] < 0) settle(entry.col, by_row);
    }
    bounds_[own] = bound;
    solved_.emplace_back(equation, own);
    is_solved[equation] = true;
  }
  left_over_.clear();
  for (int j = 0; j < by_column.rows(); ++j) {
    if (!is_solved[j] && !by_column.row(j).empty()) left_over_.push_back(j);
  }
  write_steps(by_column);
}

void Peeling::write_steps(const SparseRows& by_column) {
  free_ = std::ssize(bounds_) - std::ssize(solved_);
  numbers_.assign(bounds_.size(), -1);
  int next = static_cast<int>(free_);
  for (const auto& [equation, own] : solved_) numbers_[own] = next++;
  next = 0;
  for (int& number : numbers_) number = number < 0 ? next++ : number;
  steps_.clear();
  const auto add_step = [&](int equation, int own) {
    for (const SparseEntry& entry : by_column.row(equation)) {
      if (entry.col != own) steps_.add(numbers_[entry.col], 1);
    }
    steps_.end_row();
  };
  for (const auto& [equation, own] : solved_) add_step(equation, own);
  for (const int equation : left_over_) add_step(equation, -1);
}

void Peeling::substitute(double* panel) const {
  double* const solved = panel + free_ * kPanel;
  kernels().panel_times_sparse(panel, steps_.view(steps_.rows()), -1, solved, solved);
}

}  // namespace mcsim
