// A program with a method that has an estimate of its own, and mcsim's whole command line.

#include <mcsim/method.hpp>
#include <mcsim/program.hpp>

namespace {

/// Weighted least squares with estimated weights. The errors' variance is modelled as a power of
/// |x|, for the first focus regressor x. HC3 keeps the tests valid where that model is wrong.
void reweighted(const mcsim::Context& context, const mcsim::Question& question,
                mcsim::Answer& answer) {
  const mcsim::Sample& sample = context.sample();
  const Eigen::ArrayXd size = sample.focus.col(0).array().abs().log();
  const Eigen::ArrayXd squares = context.fit().residuals().square();
  if (!size.allFinite() || size.minCoeff() == size.maxCoeff() || squares.maxCoeff() == 0) {
    answer.set_undefined("|x| must vary and never be zero, and the fit not be exact; use HC3");
    return;
  }
  // Without a floor, one residual near zero would decide the power.
  const Eigen::ArrayXd spread = squares.max(question.number("floor") * squares.mean()).log();
  const Eigen::MatrixXd constant = Eigen::MatrixXd::Ones(size.size(), 1);
  const double power = mcsim::Fit(spread, size, constant).estimate()[0];

  mcsim::Sampling sampling = sample.sampling;
  if (sampling.weights.size() == 0) sampling.weights.setOnes(size.size());
  sampling.weights *= (-power * (size - size.mean())).exp();
  const mcsim::Fit second(sample.outcome, sample.focus, sample.controls, sampling);
  answer.set(question, second.estimate(), second.variance("HC3-full"));
}

}  // namespace

int main(int argc, char** argv) {
  mcsim::register_method({.name = "FWLS",
                          .summary = "weighted least squares with estimated weights",
                          .run = reweighted,
                          .fields = {.estimate = true},
                          .needs = {.sample = true},
                          .arguments = {{.name = "floor", .value = "0.01", .least = 1e-12}}});
  return mcsim::run_program(argc, argv);
}
