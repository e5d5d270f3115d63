#include "core/inference/targets.hpp"

#include <numeric>

namespace mcsim {

// Gaussian elimination, in which each entry carries the sum of the sizes that went into it. What
// is small beside that is rounding, whatever the units of the coefficients are.
std::vector<Index> independent_restrictions(const Eigen::MatrixXd& l, const Eigen::VectorXd& null) {
  constexpr double kRoundingShare = 1e-10;
  const Index r = l.cols();
  Eigen::ArrayXXd rows(l.rows(), r + 1);
  rows << l.array(), null.array();
  Eigen::ArrayXXd sizes = rows.abs();
  std::vector<Index> kept;
  for (Index i = 0; i < rows.rows(); ++i) {
    rows.row(i) = (rows.row(i).abs() > kRoundingShare * sizes.row(i)).select(rows.row(i), 0);
    Index pivot = 0;
    if (rows.row(i).head(r).abs().maxCoeff(&pivot) == 0) {
      if (rows(i, r) == 0) continue;
      throw InputError(
          "it contradicts itself, since no coefficients meet all its restrictions; correct or "
          "remove one of them");
    }
    kept.push_back(i);
    for (Index later = i + 1; later < rows.rows(); ++later) {
      const double factor = rows(later, pivot) / rows(i, pivot);
      rows.row(later) -= factor * rows.row(i);
      sizes.row(later) += std::abs(factor) * sizes.row(i);
    }
  }
  return kept;
}

std::vector<Index> columns_in(const Eigen::MatrixXd& weights) {
  std::vector<Index> columns;
  for (Index j = 0; j < weights.cols(); ++j) {
    if (!weights.col(j).isZero(0)) columns.push_back(j);
  }
  return columns;
}

Targets Targets::of_focus(const std::vector<std::string>& names, std::span<const double> nulls) {
  Targets targets;
  const Index r = std::ssize(names);
  std::vector<std::size_t> all;
  all.reserve(names.size());
  for (Index j = 0; j < r; ++j)
    all.push_back(targets.add_single(names[j], Eigen::RowVectorXd::Unit(r, j), nulls[j]));
  if (r > 1) targets.add_joint(std::string(kImpliedJointName), all, true);
  return targets;
}

void Targets::insert(Target target, std::vector<std::size_t> members) {
  std::size_t place = targets_.size();
  if (!target.joint()) {
    place = singles_++;
  } else if (place > 0 && targets_.back().implied) {
    --place;
  }
  targets_.insert(targets_.begin() + static_cast<std::ptrdiff_t>(place), std::move(target));
  members_.insert(members_.begin() + static_cast<std::ptrdiff_t>(place), std::move(members));
}

std::size_t Targets::add_single(std::string name, const Eigen::RowVectorXd& weights, double null) {
  const std::vector<Index> columns = columns_in(weights);
  const bool is_coefficient = columns.size() == 1 && weights[columns[0]] == 1;
  insert({is_coefficient ? Target::Kind::coefficient : Target::Kind::combination, std::move(name),
          weights, Eigen::VectorXd::Constant(1, null), columns.at(0)},
         {singles_});
  return singles_ - 1;
}

void Targets::add_joint(std::string name, const std::vector<std::size_t>& members, bool implied) {
  Eigen::MatrixXd weights(members.size(), targets_[0].weights.cols());
  Eigen::VectorXd null(members.size());
  for (Index i = 0; i < null.size(); ++i) {
    weights.row(i) = targets_[members[i]].weights;
    null[i] = targets_[members[i]].null[0];
  }
  const std::vector<Index> kept = independent_restrictions(weights, null);
  std::vector<std::size_t> independent;
  independent.reserve(kept.size());
  for (const Index i : kept) independent.push_back(members[i]);
  insert({Target::Kind::joint, std::move(name), weights(kept, Eigen::seqN(0, weights.cols())),
          null(kept), 0, implied},
         std::move(independent));
}

void Targets::add_joint(std::string name, Eigen::MatrixXd weights, Eigen::VectorXd null) {
  insert({Target::Kind::joint, std::move(name), std::move(weights), std::move(null)}, {});
}

void Targets::set_nulls(std::span<const double> nulls) {
  for (std::size_t t = 0; t < targets_.size(); ++t) {
    for (Index i = 0; i < std::ssize(members_[t]); ++i) targets_[t].null[i] = nulls[members_[t][i]];
  }
}

}  // namespace mcsim
