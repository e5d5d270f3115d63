// Covariances for a model that another program has fitted.

#include <Eigen/QR>

#include "core/cancellation.hpp"
#include "core/estimators/registry.hpp"
#include "core/model/model_covariance.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

/// x, a constant and three more columns, on 60 rows in 20 clusters.
struct ForeignFit {
  ForeignFit(int seed, bool clustered) {
    Random random(seed);
    x = random.normals(60, 5);
    x.col(1).setOnes();
    const Eigen::VectorXd y = random.normals(60, 1);
    const Eigen::VectorXd b = x.colPivHouseholderQr().solve(y);
    model.emplace(MatrixModel{{x.data(), 60, 5}, {"x", "one", "a", "b", "c"}, y, b, y - x * b});
    if (!clustered) return;
    Eigen::ArrayXd labels(60);
    for (int i = 0; i < 60; ++i) labels[i] = i % 20;
    model->clusters = {{"group", factor_of(labels, true)}};
  }

  Eigen::MatrixXd x;
  std::optional<MatrixModel> model;
};

}  // namespace

TEST_CASE("an estimator asks for a focus just if the choice changes it", "[estimators]") {
  const bool clustered = GENERATE(false, true);
  const ForeignFit foreign(GENERATE(1, 2, 3), clustered);
  const MatrixModel& model = *foreign.model;
  for (const ChosenMethod& chosen : all_methods(clustered)) {
    if (!chosen.method.fields.variance) continue;
    CAPTURE(chosen.name);
    const auto variance_with = [&](const Names& focus) {
      return covariance_of(model, chosen, focus).results[0].variance.covariance(0, 0);
    };
    const Approx alone = Approx(variance_with({"x"})).epsilon(1e-9);
    if (chosen.method.needs.controls) {
      CHECK(variance_with({"a", "x"}) != alone);
      CHECK_THAT(refusal([&] { variance_with({}); }), has_text("in 'focus'"));
    } else {
      CHECK(variance_with({}) == alone);
    }
  }
}

TEST_CASE("a model whose data give other results is refused", "[estimators]") {
  ForeignFit foreign(4, false);
  const auto message = [&] { return refusal([&] { refit(*foreign.model, {0}); }); };
  SECTION("a rescaled focus") {
    foreign.x.col(0) *= 1.01;
    CHECK_THAT(message(), has_text("for 'x', where the model has"));
  }
  SECTION("one other residual") {
    foreign.model->residuals[7] += 0.001;
    CHECK_THAT(message(), has_text("other residuals"));
  }
  SECTION("a part of another size") {
    foreign.model->weights.setOnes(59);
    CHECK_THAT(message(), has_text("differ in size"));
  }
}

TEST_CASE("an estimator can be cancelled in the midst of its work", "[estimators]") {
  const ForeignFit foreign(5, true);
  const Fit fit = refit(*foreign.model, {0}).fit;
  const std::string name = GENERATE("CR2", "CRK", "WCR", "HCK");
  const Monitor monitor({.is_cancelled = [] { return true; }});
  const CancellableWork cancellable(monitor);
  CHECK_THROWS_AS(fit.infer(name), Cancelled);
}

}  // namespace mcsim::test
