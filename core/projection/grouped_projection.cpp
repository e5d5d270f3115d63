#include "core/projection/grouped_projection.hpp"

#include <algorithm>
#include <unordered_map>

namespace mcsim {
namespace {

/// A shorter one does not repay joining the parts of a sum.
constexpr Index kLongGroup = 32;

template <class Size, class Visitor>
void for_each_run(Index rows, Size size, const Visitor& visit) {
  for (Index first = 0; first < rows; first += size) {
    visit(size, [first](Index t) { return first + t; });
  }
}

/// A sum in four independent parts, since a long group would otherwise wait on each addition.
template <class Term>
double sum_over(Index size, const Term& term) {
  if (size < kLongGroup) {
    double sum = term(0);
    for (Index t = 1; t < size; ++t) sum += term(t);
    return sum;
  }
  Eigen::Array4d parts = Eigen::Array4d::Zero();
  Index t = 0;
  for (; t + 4 <= size; t += 4) {
    parts += Eigen::Array4d(term(t), term(t + 1), term(t + 2), term(t + 3));
  }
  for (; t < size; ++t) parts[0] += term(t);
  return parts.sum();
}

}  // namespace

void GroupedProjection::reset(const std::vector<int>& groups, Index rows,
                              const Eigen::ArrayXd& weights) {
  if (rows == this->rows() && groups == given_ && weights.size() == 0 && !weighted()) return;
  start(rows);
  given_ = groups;
  roots_ = weights.sqrt();
  group_of_.clear();
  rank_ = 0;
  run_length_ = 0;
  has_pair_ = false;
  if (groups.empty()) return;

  const auto renumber = [&](auto ordinals) {
    for (const int group : groups) {
      int& ordinal = ordinals[group];
      if (ordinal == 0) ordinal = static_cast<int>(++rank_);
      group_of_.push_back(ordinal - 1);
    }
  };
  // A table by group number is quicker, but the numbers may be ids of any size.
  if (const Index largest = *std::max_element(groups.begin(), groups.end()); largest <= rows) {
    renumber(std::vector<int>(largest + 1));
  } else {
    renumber(std::unordered_map<int, int>());
  }
  members_.assign(group_of_, rank_);
  if (weighted()) weigh_groups();

  if (std::is_sorted(group_of_.begin(), group_of_.end())) run_length_ = rows / rank_;
  for (Index group = 0; group < rank_; ++group) {
    const Index size = std::ssize(members(group));
    has_pair_ |= size == 2;
    if (size != run_length_) run_length_ = 0;
  }
}

void GroupedProjection::weigh_groups() {
  totals_.setZero(rank_);
  for (Index i = 0; i < rows(); ++i) totals_[group_of_[i]] += roots_[i] * roots_[i];
  directions_ = roots_ / totals_(group_of_).sqrt();
  heaviest_.resize(rank_);
  for (Index group = 0; group < rank_; ++group)
    heaviest_[group] = *std::max_element(members(group).begin(), members(group).end(),
                                         [&](int i, int j) { return roots_[i] < roots_[j]; });
}

template <class Values>
double GroupedProjection::sum_over_light(Index group, const Values& z) const {
  double sum = 0;
  for (const int i : members(group)) {
    if (i != heaviest_[group]) sum += directions_[i] * directions_[i] * z[i];
  }
  return sum;
}

void GroupedProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  if (weighted() && !empty()) {
    values = 1 - directions_.square();
    for (Index group = 0; group < rank_; ++group)
      values[heaviest_[group]] = sum_over_light(group, Eigen::ArrayXd::Ones(rows()));
    return;
  }
  values.setOnes(rows());
  for (Index group = 0; group < rank_; ++group) {
    const double value = 1 - 1 / static_cast<double>(members(group).size());
    for (const int i : members(group)) values[i] = value;
  }
}

template <class Visitor>
void GroupedProjection::for_each_group(const Visitor& visit) const {
  // A size known at compile time lets the short loops of a short panel unroll.
  switch (run_length_) {
    case 0:
      for (Index group = 0; group < rank_; ++group) {
        const auto rows = members(group);
        visit(std::ssize(rows), [rows](Index t) { return rows[t]; });
      }
      return;
    case 2:
      return for_each_run(rows(), std::integral_constant<Index, 2>(), visit);
    case 3:
      return for_each_run(rows(), std::integral_constant<Index, 3>(), visit);
    case 4:
      return for_each_run(rows(), std::integral_constant<Index, 4>(), visit);
    case 5:
      return for_each_run(rows(), std::integral_constant<Index, 5>(), visit);
    default:
      return for_each_run(rows(), run_length_, visit);
  }
}

// The second pass removes what the rounding of a large level left along p.
template <int Height>
void GroupedProjection::subtract_weighted_means(double* values, Index first, Index end) const {
  using Values = Eigen::Array<double, Height, 1>;
  Eigen::Map<Eigen::Array<double, Height, Eigen::Dynamic>> x(values, Height, rows());
  for (Index group = first; group < end; ++group) {
    for (int pass = 0; pass < 2; ++pass) {
      Values along = Values::Zero();
      for (const int i : members(group)) along += directions_[i] * x.col(i);
      for (const int i : members(group)) x.col(i) -= directions_[i] * along;
    }
  }
}

// Means are taken of differences from the group's first value, so that a large level costs no
// accuracy and a column that is constant within groups becomes exactly zero.
void GroupedProjection::annihilate(Columns columns) const {
  for (double* x : columns) {
    if (weighted()) {
      subtract_weighted_means<1>(x, 0, rank_);
      continue;
    }
    if (run_length_ >= kLongGroup) {
      for (Index first = 0; first < rows(); first += run_length_)
        kernels().subtract_mean(run_length_, x + first);
      continue;
    }
    for_each_group([x](auto size, const auto& row) {
      const double origin = x[row(0)];
      const double mean = sum_over(size, [&](Index t) { return x[row(t)] - origin; }) *
                          (1 / static_cast<double>(size));
      for (Index t = 0; t < size; ++t) x[row(t)] = (x[row(t)] - origin) - mean;
    });
  }
}

template <int Height>
void GroupedProjection::subtract_means(double* values, Index first, Index end) const {
  if (weighted()) return subtract_weighted_means<Height>(values, first, end);
  using Values = Eigen::Array<double, Height, 1>;
  Eigen::Map<Eigen::Array<double, Height, Eigen::Dynamic>> x(values, Height, rows());
  for (Index group = first; group < end; ++group) {
    const auto rows = members(group);
    const Values origin = x.col(rows[0]);
    Values mean = Values::Zero();
    for (const int i : rows) mean += x.col(i) - origin;
    mean /= static_cast<double>(rows.size());
    for (const int i : rows) x.col(i) = (x.col(i) - origin) - mean;
  }
}

void GroupedProjection::annihilate_lanes(Lanes x) const {
  subtract_means<kLanes>(x.data(), 0, rank_);
}

void GroupedProjection::annihilate_lanes(Lanes x, Crew& crew) const {
  constexpr Index kTasks = 1000;
  crew.for_ranges(rank_, rank_ / kTasks + 1,
                  [&](Index first, Index end) { subtract_means<kLanes>(x.data(), first, end); });
}

void GroupedProjection::annihilate_panel(double* panel) const {
  subtract_means<kPanel>(panel, 0, rank_);
}

void GroupedProjection::write_panel(Index p, double* panel) {
  const Index width = (p + 1) * kPanel;
  const Eigen::ArrayXd& own = diagonal();
  PanelView m(panel, kPanel, width);
  if (rank_ == 1 && width <= rows() && !weighted()) {
    kernels().fill(own[0] - 1, m.size(), panel);
    m.rightCols<kPanel>().matrix().diagonal().setConstant(own[0]);
    return;
  }
  std::fill_n(panel, m.size(), 0.0);
  for (Index i = p * kPanel; i < std::min(width, rows()); ++i) {
    if (!empty()) {
      for (const int j : members(group_of_[i])) {
        if (j >= width) break;
        m(i % kPanel, j) = weighted() ? -directions_[i] * directions_[j] : own[i] - 1;
      }
    }
    m(i % kPanel, i) = own[i];
  }
}

Eigen::ArrayXd GroupedProjection::hadamard_product(const Eigen::ArrayXd& z) const {
  if (weighted() && !empty()) {
    const Eigen::ArrayXd q = directions_.square();
    Eigen::ArrayXd product(rows());
    for (Index group = 0; group < rank_; ++group) {
      const int heavy = heaviest_[group];
      const double light = sum_over_light(group, z);
      for (const int i : members(group))
        product[i] = (1 - 2 * q[i]) * z[i] + q[i] * (light + q[heavy] * z[heavy]);
      product[heavy] = std::pow(diagonal()[heavy], 2) * z[heavy] + q[heavy] * light;
    }
    return product;
  }
  Eigen::ArrayXd product = z;
  for_each_group([&](auto size, const auto& row) {
    const double share = 1 / static_cast<double>(size);
    const double common = sum_over(size, [&](Index t) { return z[row(t)]; }) * share * share;
    for (Index t = 0; t < size; ++t) product[row(t)] = (1 - 2 * share) * z[row(t)] + common;
  });
  return product;
}

void GroupedProjection::solve_hadamard(double* s) const {
  for_each_group([s](auto size, const auto& row) {
    const auto count = static_cast<double>(size);
    const double own = size > 2 ? count / (count - 2) : 0;
    const double common = size > 2 ? -own / (count * (count - 1)) : 1;
    const double shift = common * sum_over(size, [&](Index t) { return s[row(t)]; });
    for (Index t = 0; t < size; ++t) s[row(t)] = own * s[row(t)] + shift;
  });
}

}  // namespace mcsim
