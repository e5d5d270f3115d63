// What an audit with instruments draws.

#include "sim/designs/instrumented_audit.hpp"

#include "core/fit/instrument_space.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/instrumented_samples.hpp"

namespace mcsim::test {
namespace {

Sample judged_cases(double leniency) {
  constexpr int kRows = 600;
  Random random(3);
  const Eigen::MatrixXd noise = random.normals(kRows, 2);
  Sample sample{noise.col(0) + noise.col(1), noise.col(0), {}};
  Controls& judges = sample.instruments.emplace().columns;
  for (int i = 0; i < kRows; ++i) {
    sample.controls.groups.push_back(i / 20);
    judges.groups.push_back(i / 10);
    sample.focus(i, 0) += leniency * (i / 10 % 2);
  }
  sample.outcome += sample.focus.col(0).array();
  return sample;
}

}  // namespace

TEST_CASE("an audit's instruments are as strong as the unbiased estimate says", "[instruments]") {
  const Fit fit = fit_of(judged_cases(0.7));
  const InstrumentSpace& space = Context(fit).instrument_space();
  const double raw = space.predicted(Context(fit).focus()).squaredNorm();
  const TrueFirstStage stage(fit);
  CHECK(space.predicted(stage.mean).squaredNorm() ==
        Approx(raw * (1 - 1 / fit.first_stage().effective_f.value_or(0))));
  CHECK(space.n().times(stage.mean).norm() < 1e-10);

  Sample useless = judged_cases(0);
  useless.focus -= 0.9 * space.predicted(useless.focus);
  CHECK(space.predicted(TrueFirstStage(fit_of(useless)).mean).norm() < 1e-10);
}

TEST_CASE("an audit's two errors have the correlation that it names", "[instruments]") {
  constexpr int kDraws = 200;
  const Fit fit = fit_of(judged_cases(2));
  const auto stage = std::make_shared<const TrueFirstStage>(fit);
  CHECK(stage->estimated_correlation() == Approx(std::sqrt(0.5)).margin(0.1));
  const Eigen::MatrixXd& given = Context(fit).focus();
  for (const ErrorPattern& pattern : error_patterns(false)) {
    for (const double correlation : {0.8, -0.8}) {
      CAPTURE(pattern.name, correlation);
      const auto sampler = make_instrumented_sampler(fit, stage, pattern, false, correlation);
      Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
      for (Count draw = 0; draw < kDraws; ++draw) {
        Sample sample;
        sampler->draw_response(Stream({1, 0}, draw, 0), fit.rows(), 1, sample);
        Eigen::MatrixXd errors(fit.rows(), 2);
        errors << sample.focus - stage->mean,
            (sample.outcome - fit.outcome() + fit.residuals()).matrix() -
                (sample.focus - given) * fit.estimate();
        products += errors.transpose() * errors;
      }
      CHECK(products(0, 1) / std::sqrt(products(0, 0) * products(1, 1)) ==
            Approx(correlation).margin(0.03));
    }
  }
}

}  // namespace mcsim::test
