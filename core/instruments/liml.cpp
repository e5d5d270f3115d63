// Limited-information maximum likelihood: C = H - a M, for the least root a of
// det(Y'H Y - a Y'M Y) with Y = [X y]. In a basis in which M Y is orthonormal, a is the least
// squared singular value of H Y. The covariance is Bekker's (1994), which holds for many
// instruments if the errors have one variance.

#include "core/accuracy.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/instruments/endogenous.hpp"
#include "core/instruments/methods.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

void answer_by_liml(const Context& context, const Question& question, Answer& answer) {
  const Fit& fit = context.fit();
  if (fits_exactly(fit))
    return answer.set_undefined("the model fits exactly, so it has no likelihood; use 2SLS");
  const auto& x = context.get<Endogenous>();
  const Index r = x.count();
  const PartialledPair pair(context);
  const Eigen::MatrixXd predicted = pair.m - pair.n;
  const double a = std::pow(SingularValues(predicted).values[r], 2);

  const Eigen::MatrixXd moments = predicted.leftCols(r).transpose() * predicted;
  const auto b = inverse_of_moments(moments.leftCols(r) - a * Eigen::MatrixXd::Identity(r, r),
                                    predicted.leftCols(r).norm());
  if (!b) return answer.set_undefined(lost_digits("stronger instruments, or AR"));
  const Eigen::VectorXd shift = *b * moments.col(r);

  // In that basis, the residuals and Bekker's T = M X - e (e'X) / (e'e) are M Y times these.
  Eigen::VectorXd residuals(r + 1);
  residuals << -shift, 1;
  const Eigen::MatrixXd t = Eigen::MatrixXd::Identity(r + 1, r) -
                            residuals * residuals.head(r).transpose() / residuals.squaredNorm();
  const Eigen::MatrixXd of_h = (1 - a) * predicted * (t * *b);
  const Eigen::MatrixXd of_n = a * pair.n * (t * *b);
  const double variance =
      std::pow(pair.scale, 2) * residuals.squaredNorm() / static_cast<double>(fit.residual_dof());
  const Variance bekker{variance * (of_h.transpose() * of_h + of_n.transpose() * of_n)};
  answer_for_endogenous(context, question, pair.least_squares + pair.scale * shift, bekker, answer);
}

}  // namespace

Method liml_method(std::string name, std::string summary) {
  return {std::move(name),
          std::move(summary),
          answer_by_liml,
          {.estimate = true},
          {.leverages = false, .instruments = true, .reads = Needs::Reads::products}};
}

}  // namespace mcsim
