// The estimators with instruments: against the dense reference, and by their properties.

#include <Eigen/QR>
#include <boost/math/distributions/fisher_f.hpp>
#include <iostream>

#include "tests/core/agreement.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/instrumented_samples.hpp"

namespace mcsim::test {
namespace {

constexpr std::array kOwnEstimates{"OLS", "2SLS", "2SLS-HTE", "JIVE1", "IJIVE", "UJIVE", "LIML"};

/// What HC1 or CR1 multiplies by, in a regression on the controls and so many more columns.
double usual_factor(const Fit& fit, Index more) {
  const auto n = static_cast<double>(fit.rows());
  const auto left = static_cast<double>(fit.rows() - fit.controls_rank() - more);
  if (fit.clusters() == 0) return n / left;
  const auto g = static_cast<double>(fit.clusters());
  const double nested =
      static_cast<double>(fit.residual_dof()) *
      (fit.variance("CR1-full").covariance(0, 0) / fit.variance("CR1").covariance(0, 0) - 1);
  return g / (g - 1) * (n - 1) / (left + nested);
}

/// The largest difference in a covariance, or in an estimate against itself and its error.
double difference_from(const Inference& ours, const InstrumentedReference::Result& theirs,
                       double factor = 1) {
  const Eigen::ArrayXd scale =
      theirs.estimate.array().abs() + theirs.covariance.diagonal().array().sqrt();
  return std::max(((ours.estimate - theirs.estimate).array().abs() / scale).maxCoeff(),
                  relative_difference(ours.variance.covariance, factor * theirs.covariance));
}

/// The p-values, the ends of the set, and the nulls between and beyond them.
void check_anderson_rubin(const Fit& fit, const InstrumentedReference& reference, double digits) {
  const Finding found = finding_of_coefficient(fit, "AR", 0, 0, {.targets = {}, .alpha = 0.1});
  CAPTURE(found.reason);
  REQUIRE((found.status == Status::ok) == reference.effective_f.has_value());
  if (found.status != Status::ok) return;
  const auto rank = static_cast<double>(reference.rank);
  const Index dof =
      fit.clusters() > 0 ? fit.clusters() - 1 : fit.rows() - fit.controls_rank() - reference.rank;
  const double factor = usual_factor(fit, reference.rank);
  const auto p = [&](double null) {
    return cdf(complement(boost::math::fisher_f(rank, static_cast<double>(dof)),
                          reference.anderson_rubin_wald(null) / factor / rank));
  };
  CHECK(std::log(found.p.at(0)) == Approx(std::log(p(0))).epsilon(digits).margin(digits));
  for (const auto& [low, high] : found.set) {
    for (const double end : {low, high}) CHECK((std::isinf(end) || std::abs(p(end) - 0.1) < 1e-6));
  }
  const double unit = std::sqrt(fit.variance("HO").covariance(0, 0));
  for (int step = 0; step < 40; ++step) {
    const double null = fit.estimate()[0] + 3 * unit * std::tan(0.0785 * step - 1.55);
    const auto holds = [&](auto piece) { return piece.first <= null && null <= piece.second; };
    CHECK(std::ranges::any_of(found.set, holds) == (p(null) >= 0.1));
  }
}

double check_instrumented(const Sample& sample, bool precise = false, double digits = kAgreement) {
  const Fit fit = fit_of(sample);
  const InstrumentedReference reference = instrumented_reference(data_of(sample), precise);
  const FirstStage stage = fit.first_stage();
  REQUIRE(stage.rank == reference.rank);
  CHECK(stage.lone_rows == reference.lone_rows);
  for (Index j = 0; j < stage.f.size(); ++j)
    CHECK(stage.f[j] == Approx(reference.first_stage_f[j]).epsilon(digits));
  CHECK(stage.effective_f.value_or(-1) * (stage.effective_f ? usual_factor(fit, stage.rank) : 1) ==
        Approx(reference.effective_f.value_or(-1)).epsilon(digits));
  double largest = std::max(
      relative_difference(fit.variance("HO").covariance, reference.results.at("HO").covariance),
      relative_difference(fit.variance(fit.clusters() > 0 ? "CR0" : "HC0").covariance,
                          reference.results.at("2SLS").covariance));
  CHECK(largest <= digits);
  for (const std::string name : kOwnEstimates) {
    const Inference result = fit.infer(name);
    CAPTURE(name, result.variance.reason);
    REQUIRE(result.variance.defined() == reference.results.contains(name));
    if (!result.variance.defined()) continue;
    const double difference = difference_from(
        result, reference.results.at(name),
        name == "OLS" || name == "2SLS" ? usual_factor(fit, sample.focus.cols()) : 1);
    CHECK(difference <= digits);
    largest = std::max(largest, difference);
  }
  for (const MomentRoute route : {MomentRoute::dense, MomentRoute::iterative}) {
    CAPTURE(route);
    const OnMomentRoute forced(route);
    check_anderson_rubin(fit, reference, 10 * digits);
  }
  return largest;
}

/// Each method that the first sample has gives `ratio` times its estimate on the second.
void check_alike(const Sample& first, const Sample& second, double ratio = 1) {
  const Fit one = fit_of(first);
  const Fit other = fit_of(second);
  for (const char* name : kOwnEstimates) {
    CAPTURE(name);
    const Inference expected = one.infer(name);
    const Inference found = other.infer(name);
    REQUIRE(found.variance.defined() == expected.variance.defined());
    if (!found.variance.defined()) continue;
    CHECK(difference_from(found, {ratio * expected.estimate,
                                  expected.variance.covariance * ratio * ratio}) <= kAgreement);
  }
  const Finding expected = finding_of_coefficient(one, "AR", 0, 1);
  const Finding found = finding_of_coefficient(other, "AR", 0, ratio);
  REQUIRE(found.status == expected.status);
  REQUIRE(found.set.size() == expected.set.size());
  if (found.status == Status::ok) CHECK(found.p.at(0) == Approx(expected.p.at(0)).epsilon(1e-6));
}

}  // namespace

TEST_CASE("a few samples with instruments agree with the dense reference", "[instruments]") {
  for (const int seed : {1, 5, 25, 30}) {
    CAPTURE(seed);
    check_instrumented(instrumented_sample(seed, 40, 14));
  }
}

TEST_CASE("estimators with instruments agree with the dense reference",
          "[instruments][large][others]") {
  const auto samples = static_cast<int>(230 + 2 * draws_per_case());
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    const Sample sample =
        instrumented_sample(seed, 70, seed % 13 < 3 ? 7 : 24, seed % 3 == 0 ? 0.2 : 1);
    // Where the instruments predict next to nothing, the reference's M - N loses its digits.
    const bool precise = fit_of(sample).first_stage().weakest_f < 1e-3;
    largest = std::max(largest, check_instrumented(sample, precise));
  }
  std::cout << "instruments: " << samples << " draws, largest relative difference " << largest
            << '\n';
}

TEST_CASE("instruments keep their digits under extreme weights, leverages and strengths",
          "[instruments][large]") {
  for (int seed = 0; seed < 28; ++seed) {
    CAPTURE(seed);
    Sample sample = instrumented_sample(5 * seed, 30, 12, seed % 4 == 0 ? 1e4 : 1);
    Random random(seed);
    if (seed % 4 == 1) sample.sampling.weights = (3 * random.normals(30, 1)).array().exp();
    if (seed % 4 == 2) {
      sample.instruments.value().columns.dense = random.normals(30, 2);
      sample.instruments.value().columns.dense(7, 0) = 300;
    }
    if (seed % 4 == 3) sample.focus(3, 0) = 1e4;
    check_instrumented(sample, true, 1e-6);
  }
}

TEST_CASE("units, and instruments that add nothing, change no answer", "[instruments]") {
  for (int seed = 0; seed < 42; ++seed) {
    CAPTURE(seed);
    const Sample sample = instrumented_sample(seed, 60, 20);
    Sample scaled = sample;
    scaled.outcome *= seed % 2 == 0 ? 1e30 : 1e-30;
    scaled.focus *= 1e-20;
    scaled.instruments.value().columns.dense *= 1e40;
    scaled.sampling.weights *= 1e-25;
    check_alike(sample, scaled, seed % 2 == 0 ? 1e50 : 1e-10);

    Sample padded = sample;
    const Eigen::MatrixXd z = all_instruments(sample);
    const Eigen::MatrixXd w = all_controls(sample);
    const Eigen::VectorXd control = w * Eigen::VectorXd::Ones(w.cols());
    Controls& columns = padded.instruments.value().columns = {};
    columns.dense.resize(z.rows(), z.cols() + 2);
    columns.dense << z.rowwise().sum() + control, z, control;
    check_alike(sample, padded);
  }
}

TEST_CASE("an exogenous column in the focus is its own instrument", "[instruments]") {
  for (const int seed : {2, 7, 9, 12, 24, 27, 32, 38}) {
    CAPTURE(seed);
    Sample sample = instrumented_sample(seed, 60, 20);
    sample.instruments.value().exogenous = {0};
    const Fit fit = fit_of(sample);
    const InstrumentedReference whole = instrumented_reference(data_of(sample));
    CHECK(difference_from(fit.infer("2SLS"), whole.results.at("2SLS"),
                          usual_factor(fit, sample.focus.cols())) <= kAgreement);
    CHECK(difference_from(fit.infer("2SLS-HTE"), whole.results.at("2SLS-HTE")) <= kAgreement);

    Sample controlled = sample;
    controlled.instruments.value().exogenous.clear();
    controlled.focus = sample.focus.rightCols(sample.focus.cols() - 1);
    controlled.controls = joined_columns(sample.controls, {{}, {}, sample.focus.col(0)}, 60);
    for (const char* name : {"UJIVE", "IJIVE", "LIML", "AR"}) {
      CAPTURE(name);
      CHECK_THAT(finding_of_coefficient(fit, name, 0, 0).reason,
                 has_text("endogenous") || has_text("alone identifies"));
      const Finding found = finding_of_coefficient(fit, name, 1, 0);
      const Finding expected = finding_of_coefficient(fit_of(controlled), name, 0, 0);
      REQUIRE(found.status == expected.status);
      if (found.status != Status::ok) continue;
      CHECK(found.estimate == Approx(expected.estimate).epsilon(kAgreement));
      CHECK((found.p.empty() ? found.variance : found.p[0]) ==
            Approx(found.p.empty() ? expected.variance : expected.p[0]).epsilon(1e-6));
    }
  }
}

TEST_CASE("AR's set may be an interval, empty, the whole line or two rays", "[instruments]") {
  Random random(1);
  const Eigen::MatrixXd z = random.normals(400, 2);
  const Eigen::VectorXd one = Eigen::VectorXd::Ones(400);
  Eigen::MatrixXd noise = random.normals(400, 2);
  noise -= z * z.colPivHouseholderQr().solve(noise);
  const auto set_for = [&](const Eigen::Vector2d& on_x, const Eigen::Vector2d& on_y) {
    const Fit fit(z * on_y + noise.col(1), z * on_x + noise.col(0), one, {}, {{{}, {}, z}});
    return fit.infer("AR").sets.at(0);
  };
  const auto interval = set_for({1, 1}, {2, 2});
  REQUIRE(interval.size() == 1);
  CHECK((1.5 < interval[0].first && interval[0].first < 2 && interval[0].second < 2.5));
  CHECK(set_for({1, 1}, {1, -1}).empty());
  CHECK(set_for({0.01, 0}, {0, 0.01}) == std::vector{std::pair(-HUGE_VAL, HUGE_VAL)});
  const auto rays = set_for({0.01, 0}, {1, 0});
  REQUIRE(rays.size() == 2);
  CHECK(
      (std::isinf(rays[0].first) && rays[0].second < rays[1].first && std::isinf(rays[1].second)));
}

TEST_CASE("instruments that identify nothing, or do not fit the rows, are refused",
          "[instruments]") {
  Random random(2);
  const Eigen::MatrixXd x = random.normals(30, 2);
  const Eigen::MatrixXd w = random.normals(30, 2);
  const Eigen::VectorXd y = random.normals(30, 1);
  const auto message = [&](const Eigen::MatrixXd& z, std::vector<Index> exogenous = {}) {
    return refusal([&] { return Fit(y, x, w, {}, {{{}, {}, z}, exogenous}); });
  };
  CHECK_THAT(message(random.normals(30, 1)), has_text("instrument"));
  CHECK_THAT(message(w), has_text("instrument"));
  CHECK_THAT(message(random.normals(29, 2)), has_text("rows"));
  CHECK_THAT(message(random.normals(30, 28)), has_text("instrument"));
  CHECK_THAT(message(random.normals(30, 2), {2}), has_text("exogenous"));
  CHECK_THAT(message(random.normals(30, 2), {0, 1}), has_text("without instruments"));
  CHECK_THAT(message(Eigen::MatrixXd::Constant(30, 2, std::nan(""))), has_text("instrument"));

  const Fit fit(y, x, w, {}, {{{}, {}, random.normals(30, 3)}});
  CHECK_THAT(refusal([&] { return fit.variance("HC3"); }), has_text("use 2SLS"));
  CHECK_THAT(refusal([&] { return Fit(y, x, w).infer("UJIVE"); }), has_text("needs instruments"));
  CHECK_THAT(refusal([&] { return Fit(y, x, w).first_stage(); }), has_text("instruments"));
}

}  // namespace mcsim::test
