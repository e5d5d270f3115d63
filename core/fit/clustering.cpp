#include "core/fit/clustering.hpp"

#include <array>

#include "core/projection/sparse_builder.hpp"

namespace mcsim {
namespace {

/// A combination of its dummies that lies in a span only if all of them do.
Eigen::VectorXd mixture_of(const Partition& factor) {
  Eigen::VectorXd mixture(factor.numbers().size());
  for (Index i = 0; i < mixture.size(); ++i) mixture[i] = probe_value(factor.numbers()[i]);
  return mixture;
}

bool is_nested_in(const std::vector<Partition>& dimensions, const std::vector<int>& codes) {
  const auto all = Eigen::ArrayXi::Map(codes.data(), std::ssize(codes));
  const int most = all.maxCoeff();
  // The codes may be ids of any size.
  if (all.minCoeff() < 0 || most > all.size())
    return is_nested_in(dimensions, Partition(codes).numbers());
  return std::ranges::any_of(dimensions, [&](auto& one) { return one.nests(codes, most + 1); });
}

bool spans_factor(const Annihilator& annihilator, const Partition& factor) {
  const GroupedProjection& absorbed = annihilator.factor();
  if (!absorbed.empty() && factor.nests(absorbed.groups(), absorbed.rank())) return true;
  constexpr double kLeftOfSpanned = 1e-8;  // one lost level of ten million rows leaves far more
  Eigen::VectorXd mixture = mixture_of(factor);
  annihilator.weigh(mixture);
  const double size = mixture.norm();
  annihilator.projection().annihilate(std::array{mixture.data()});
  return mixture.norm() <= kLeftOfSpanned * size;
}

Index joint_rank(std::vector<const Partition*> factors, const Iteration& iteration) {
  if (factors.empty()) return 0;
  std::sort(factors.begin(), factors.end(), [](auto a, auto b) { return a->count() > b->count(); });
  const Partition& finest = *factors[0];
  SparseBuilder dummies;
  for (const Partition* factor : factors) {
    if (factor->nests(finest)) continue;
    for (Index level = 0; level < factor->count(); ++level) dummies.add_column((*factor)[level]);
  }
  if (dummies.columns() == 0) return finest.count();
  Controls controls{finest.numbers(), {}, {}};
  dummies.write(std::ssize(finest.numbers()), controls.sparse);
  Annihilator annihilator;
  annihilator.set_iteration(iteration);
  annihilator.reset(controls, controls.sparse.rows());
  return annihilator.rank();
}

}  // namespace

void Clustering::reset(const std::vector<Codes>& clusters, const std::vector<Codes>& factors,
                       const Codes& absorbed, Index rows) {
  rows_ = rows;
  dimensions_.clear();
  nested_.clear();
  derived_.forget();
  nested_rank_.forget();
  if (clusters.empty()) return;
  for (const std::vector<int>& codes : clusters) dimensions_.emplace_back(codes);
  const auto keep_if_nested = [&](const Codes& codes) {
    if (codes == clusters[0]) {
      nested_.push_back(dimensions_[0]);
    } else if (is_nested_in(dimensions_, codes)) {
      nested_.emplace_back(codes);
    }
  };
  if (!absorbed.empty()) keep_if_nested(absorbed);
  for (const Codes& codes : factors) {
    if (codes != absorbed) keep_if_nested(codes);
  }
}

Index Clustering::count() const {
  return dimensions_.empty() ? 0
                             : std::min(dimensions_.front().count(), dimensions_.back().count());
}

const Partition& Clustering::one_way() const {
  if (!dimensions_.empty()) return dimensions_[0];
  return derived_.get([this](auto& rows) { rows = Partition::of_rows(rows_); }).value();
}

const Partition& Clustering::pairs() const {
  return derived_
      .get([this](auto& pairs) { pairs = Partition::of_pairs(dimensions_[0], dimensions_.at(1)); })
      .value();
}

void Clustering::count_factors_in_focus(const SpanTest& is_spanned) {
  std::erase_if(nested_, [&](const Partition& factor) { return !is_spanned(mixture_of(factor)); });
  has_factors_in_focus_ = true;
}

Index Clustering::nested_rank(const Annihilator& annihilator) const {
  return nested_rank_.get([&](Index& rank) {
    std::vector<const Partition*> spanned;
    for (const Partition& factor : nested_) {
      if (has_factors_in_focus_ || spans_factor(annihilator, factor)) spanned.push_back(&factor);
    }
    rank = joint_rank(spanned, annihilator.iteration());
  });
}

std::string Clustering::label(std::size_t dimension, Index cluster) const {
  const int code = dimensions_[dimension].code(cluster);
  return labels.empty() ? std::to_string(code) : labels[dimension][code];
}

std::string Clustering::describe(Index cluster) const {
  return dimensions_.empty() ? "row " + std::to_string(cluster + 1) + " of those used"
                             : "cluster '" + label(0, cluster) + "'";
}

}  // namespace mcsim
