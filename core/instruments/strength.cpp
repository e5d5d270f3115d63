#include "core/instruments/strength.hpp"

#include <fmt/format.h>

#include "core/instruments/leave_out_blocks.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

/// Of the first stage's explained and residual sums of squares. A residual that is mere rounding
/// makes it infinite.
double f_statistic(const InstrumentSpace& space, double explained, double left) {
  constexpr double kRoundingShare = 1e-22;
  if (left <= kRoundingShare * explained) return HUGE_VAL;
  return explained / left * static_cast<double>(space.residual_dof()) /
         static_cast<double>(space.rank());
}

}  // namespace

std::string obstacle_to_robust_first_stage(const Context& context) {
  const InstrumentSpace& space = context.instrument_space();
  const Clustering& clustering = context.clustering();
  if (clustering.dimensions().size() > 1) return kOnlyOneWay;
  if (clustering.count() > 0 && space.rank() >= clustering.count()) {
    return fmt::format(
        "it needs more clusters than instruments, and here there are {} and {}; use fewer "
        "instruments",
        count_text(clustering.count()), count_text(space.rank()));
  }
  if (const auto row = space.identifying_row()) {
    return fmt::format(
        "row {} of those used alone identifies an instrument, as a judge's only case does, so "
        "nothing tells that instrument's variance; drop such rows, or use UJIVE",
        *row + 1);
  }
  // Where no cluster's block can be looked at, such an instrument shows as a singular covariance.
  return clustering.count() > 0 && !space.iterates() ? context.get<LeaveOutBlocks>().obstacle()
                                                     : "";
}

double first_stage_factor(const Context& context) {
  const Fit& fit = context.fit();
  const Index dof = context.instrument_space().residual_dof();
  if (fit.clusters() == 0) return static_cast<double>(fit.rows()) / static_cast<double>(dof);
  return cr1_factor(fit.rows(), dof, fit.clusters(),
                    context.clustering().nested_rank(context.annihilator()));
}

// For a basis Q of H's range, the trace of the covariance of Q'x is the sum of v_g'H_gg v_g.
Eigen::MatrixXd first_stage_noise(const Context& context) {
  const InstrumentSpace& space = context.instrument_space();
  const Eigen::MatrixXd& nx = context.get<Endogenous>().nx;
  if (context.clustering().dimensions().size() <= 1 && !space.identifying_row() &&
      context.get<LeaveOutBlocks>().obstacle().empty()) {
    return first_stage_factor(context) * nx.transpose() *
           context.get<LeaveOutBlocks>().predicted_within(nx);
  }
  return static_cast<double>(space.rank()) / static_cast<double>(space.residual_dof()) *
         nx.transpose() * nx;
}

FirstStage Fit::first_stage() const {
  if (!has_instruments()) throw InputError("this fit has no first stage; give it instruments");
  const Context context(*this);
  const InstrumentSpace& space = context.instrument_space();
  const auto& x = context.get<Endogenous>();
  const Eigen::MatrixXd predicted = x.mx - x.nx;
  const auto f_along = [&](const Eigen::VectorXd& direction) {
    return f_statistic(space, (predicted * direction).squaredNorm(),
                       (x.nx * direction).squaredNorm());
  };
  FirstStage stage{
      .rank = space.rank(),
      .f = Eigen::VectorXd::NullaryExpr(x.count(),
                                        [&](Index j) { return f_along(x.to_columns.col(j)); }),
      .weakest_f = f_along(SingularValues(predicted, Eigen::ComputeThinV).v.rightCols(1)),
      .lone_rows = std::ssize(space.n().perfectly_explained())};
  if (x.count() == 1 && !space.iterates() && obstacle_to_robust_first_stage(context).empty()) {
    stage.effective_f = std::isinf(stage.weakest_f)
                            ? HUGE_VAL
                            : predicted.squaredNorm() / std::abs(first_stage_noise(context)(0, 0));
  }
  return stage;
}

}  // namespace mcsim
