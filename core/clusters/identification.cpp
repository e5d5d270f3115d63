#include "core/clusters/identification.hpp"

#include <fmt/format.h>

#include "core/fit/regressors.hpp"
#include "core/fit/sample.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

/// Orthonormal directions among the coefficients of H that are lost without the clusters whose
/// numbers leave this remainder.
Eigen::MatrixXd directions_lost(const Context& context, Index modulus, Index remainder) {
  constexpr double kLostShare = 1e-7;  // as R's lm() judges a rank
  const Eigen::MatrixXd& basis = context.regressors().basis;
  const std::vector<int>& clusters = context.clustering().one_way().numbers();
  Controls controls = context.sample().controls;
  Sampling sampling{context.sample().sampling.weights};
  if (sampling.weights.size() == 0) sampling.weights.setOnes(basis.rows());
  for (Index i = 0; i < basis.rows(); ++i) {
    if (clusters[i] % modulus == remainder) sampling.weights[i] = 0;
  }
  const std::vector<int> kept = keep_weighted_rows(controls, sampling);
  Annihilator annihilator;
  annihilator.set_iteration(context.annihilator().iteration().for_refits());
  annihilator.reset(controls, std::ssize(kept), sampling.weights);
  Eigen::MatrixXd left =
      Eigen::MatrixXd::Zero(std::max(std::ssize(kept), basis.cols()), basis.cols());
  left.topRows(std::ssize(kept)) = basis(kept, Eigen::seqN(0, basis.cols()));
  std::vector<double*> columns;
  for (auto column : left.colwise()) columns.push_back(column.data());
  annihilator.projection().annihilate(columns);
  const SingularValues factors(left, Eigen::ComputeThinV);
  return factors.v.rightCols((factors.values.array() <= kLostShare).count());
}

}  // namespace

std::string unidentified_without(const Context& context, Index column, Index cluster) {
  return fmt::format(
      "{} is not identified without {}, as when that is the only one treated; no standard "
      "error is reliable for it, so use RI-beta, which must be told the assignment, and "
      "assumes that the errors there are distributed as elsewhere",
      context.describe(column), context.clustering().describe(cluster));
}

IdentificationByRefits::IdentificationByRefits(const Context& context)
    : reasons(context.fit().weights().cols()) {
  constexpr double kLostPart = 1e-6;
  const Index clusters = context.clustering().one_way().count();
  const Eigen::MatrixXd targets =
      (context.regressors().basis.transpose() * context.fit().weights()).colwise().normalized();
  std::vector<std::pair<Index, Index>> classes{{2, 1}, {2, 0}};
  while (!classes.empty() && contains(reasons, "")) {
    const auto [modulus, remainder] = classes.back();
    classes.pop_back();
    const Eigen::MatrixXd lost = directions_lost(context, modulus, remainder);
    const bool is_single = remainder + modulus >= clusters;
    bool loses_any = false;
    for (Index j = 0; j < targets.cols(); ++j) {
      if (!reasons[j].empty() || (lost.transpose() * targets.col(j)).norm() <= kLostPart) continue;
      loses_any = true;
      if (is_single) reasons[j] = unidentified_without(context, j, remainder);
    }
    if (loses_any && !is_single)
      classes.insert(classes.end(), {{2 * modulus, remainder + modulus}, {2 * modulus, remainder}});
  }
}

}  // namespace mcsim
