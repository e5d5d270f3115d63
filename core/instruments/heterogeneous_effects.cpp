// 2SLS-HTE (Lee, 2018; Evdokimov and Kolesár, 2018). If the effect differs between rows, the
// instruments still predict the residuals e, and the error in the first stage then adds to the
// score: s_i = (H X)_i e_i + (N X)_i (H e)_i.

#include "core/instruments/endogenous.hpp"
#include "core/instruments/methods.hpp"

namespace mcsim {
namespace {

void answer_with_heterogeneity(const Context& context, const Question& question, Answer& answer) {
  const Fit& fit = context.fit();
  const InstrumentSpace& space = context.instrument_space();
  const Eigen::MatrixXd& a = fit.weights();
  const Eigen::VectorXd predicted = space.predicted(fit.residuals().matrix());
  // A'A = (X'H X)^-1, and N is zero on an exogenous column.
  const Eigen::MatrixXd first_stage =
      space.n().times(context.annihilator().times(context.focus())) * (a.transpose() * a);
  const Eigen::MatrixXd scores =
      fit.residuals().matrix().asDiagonal() * a + predicted.asDiagonal() * first_stage;
  answer_from_scores(context, question, fit.estimate(), clustered_squares(context, scores), answer);
}

}  // namespace

Method heterogeneous_effects_method(std::string name, std::string summary) {
  return {std::move(name),
          std::move(summary),
          answer_with_heterogeneity,
          {.estimate = true},
          kInstrumentedNeeds};
}

}  // namespace mcsim
