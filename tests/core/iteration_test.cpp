// The iterative route against the dense reference, and against the exact route on larger samples.

#include <iostream>

#include "core/estimators/method_text.hpp"
#include "core/fit/checked_fit.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/projection/sketch.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/linked_samples.hpp"

namespace mcsim::test {
namespace {

constexpr std::array kSketchedEstimators{"HC2", "HC3",      "HCA",     "HCAc",
                                         "KSS", "HC2-full", "HC3-full"};

Fit iterated(const Sample& sample, Iteration settings = {.threads = 1}) {
  const OnGramRoute forced(GramRoute::iterative);
  return checked_fit(view_of(sample), {.keeps_sample = true, .iteration = settings}).fit;
}

double variance_of(const Fit& fit, const char* name) {
  const Variance variance = fit.variance(name);
  INFO(name << ": " << variance.reason);
  REQUIRE(variance.defined());
  return variance.covariance(0, 0);
}

double relative_error_of_se(double variance, double exact) {
  return std::abs(std::sqrt(variance / exact) - 1);
}

/// Persons in one market, with years and two dense controls.
Sample register_sample(int persons, int firms, Random& random, Careers* kept = nullptr) {
  const Careers data = careers(persons, firms, 1, 0, random);
  if (kept != nullptr) *kept = data;
  return linked_sample(9, data, random);
}

void add_sparse(Controls& controls, const std::vector<int>& levels,
                const Eigen::ArrayXd& values = {}) {
  SparseBuilder builder;
  builder.add_columns(controls.sparse);
  add_levels(levels, builder, values);
  builder.write(std::ssize(levels), controls.sparse);
}

void check_against_exact_route(const Sample& sample) {
  const Fit exact = fit_of(sample);
  const Fit fit = iterated(sample);
  REQUIRE(exact.has_exact_leverages());
  REQUIRE(!fit.has_exact_leverages());
  CHECK(fit.controls_rank() == exact.controls_rank());
  CHECK(fit.rank_excess() == 0);
  CHECK(Context(fit).annihilator().perfectly_explained() ==
        Context(exact).annihilator().perfectly_explained());
  CHECK(fit.estimate()[0] == Approx(exact.estimate()[0]).epsilon(kAgreement));
  CHECK(variance_of(fit, "HC1") == Approx(variance_of(exact, "HC1")).epsilon(kAgreement));
}

class WithFewIterations {
 public:
  WithFewIterations() { IterativeGram::most_iterations() = 3; }
  WithFewIterations(const WithFewIterations&) = delete;
  WithFewIterations& operator=(const WithFewIterations&) = delete;
  ~WithFewIterations() { IterativeGram::most_iterations() = kMostGradientSteps; }
};

}  // namespace

TEST_CASE("a crew does each task once, and passes a failure on", "[kernels][threads]") {
  Crew crew(3);
  std::vector<int> done(1000, 0);
  for (int round = 0; round < 20; ++round)
    crew.for_each(std::ssize(done), [&](Index number, int /*hand*/) { ++done[number]; });
  CHECK(std::ranges::count(done, 20) == 1000);
  const auto fail = [](Index number, int /*hand*/) {
    if (number == 7) throw InputError("seven");
  };
  CHECK_THAT(refusal([&] { crew.for_each(100, fail); }), has_text("seven"));
  crew.for_ranges(1000, 300, [&](Index first, Index end) { done[first] = static_cast<int>(end); });
  CHECK(done[900] == 1000);
  const auto name = [](Index first, Index /*end*/) { return std::to_string(first); };
  CHECK(crew.sum_over_ranges(7, 2, std::string(), name) == "0246");
}

TEST_CASE("a sketch that would not fit in memory is refused before it starts", "[projection]") {
  const auto start = [] { Sketch({.rows = 1'000'000'000}, {}, nullptr, nullptr); };
  CHECK_THAT(refusal(start), has_text("past the memory limit"));
}

TEST_CASE("a fit that could only skip its methods for want of room is refused before any solve",
          "[projection]") {
  Random random(2);
  Sample sample = linked_sample(9, careers(40, 12, 1, 0, random), random);
  sample.controls.dense.resize(0, 30'000);  // Only its width is read by then.
  const auto refusal_for = [&](const Names& names) {
    const OnGramRoute forced(GramRoute::iterative);
    std::vector<ChosenMethod> methods;
    for (const std::string& name : names) methods.push_back(choose_method(name));
    Annihilator annihilator;
    annihilator.set_iteration(iteration_for(methods, false, false, {}));
    return refusal([&] { annihilator.reset(sample.controls, sample.outcome.size()); });
  };
  CHECK_THAT(refusal_for({"HC3", "KSS", "HC4"}), has_text("with approximate leverages"));
  CHECK_THAT(refusal_for({"HC3", "HC1"}), has_text("dense control columns are past the limit"));
}

TEST_CASE("a small sample is iterated on, with the same bytes on any threads",
          "[projection][threads]") {
  Random random(1);
  const Sample sample = linked_sample(9, careers(40, 12, 1, 0, random), random);
  const auto result = [&](int threads) {
    return variance_of(iterated(sample, {.threads = threads, .leverage_draws = 16}), "HC3");
  };
  CHECK(result(1) == result(3));
  CHECK(result(1) == Approx(variance_of(fit_of(sample), "HC3")).epsilon(0.05));
}

TEST_CASE("the iteration agrees with the dense reference", "[agreement][large][routes]") {
  const auto samples = static_cast<int>(48 + draws_per_case());
  int refused = 0;
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int markets = random.integer(1, 3);
    Sample sample = linked_sample(
        seed, careers(60, 24, markets, random.integer(0, markets - 1), random), random);
    if (seed % 5 == 3) sample.outcome = 1e40 * (sample.outcome + 1e3);
    if (seed % 5 == 4) sample.focus *= 1e-40;
    if (seed % 3 == 0) sample.sampling.weights = sample.sampling.weights.cube();
    const Reference reference = dense_reference(sample.outcome, sample.focus, all_controls(sample),
                                                sample.sampling.weights);
    std::optional<Fit> answer;
    try {
      answer = iterated(sample);
    } catch (const InputError& error) {
      // Only the extreme weights may defeat it, and rarely.
      REQUIRE(sample.sampling.weights.size() > 0);
      REQUIRE(seed % 3 == 0);
      CHECK_THAT(error.what(), has_text("did not converge"));
      CHECK(++refused <= samples / 100);
      continue;
    }
    const Fit& fit = answer.value();
    REQUIRE(fit.controls_rank() == reference.rank);
    REQUIRE(fit.perfectly_explained() == reference.perfectly_explained);
    CHECK((fit.estimate() - reference.estimate).norm() <= kAgreement * reference.estimate.norm());
    for (const char* name : {"HO", "HC0", "HC1"}) {
      largest = std::max(largest, relative_difference(fit.variance(name).covariance,
                                                      reference.covariance.at(name)));
    }
    CHECK(largest <= kAgreement);
  }
  std::cout << "iterated: " << samples << " draws, " << refused
            << " refused, largest relative difference " << largest << '\n';
}

TEST_CASE("the iteration finds the rank and the perfectly explained rows", "[projection][large]") {
  Random random(2);
  const Careers data = careers(6000, 1500, 5, 3, random);
  const Index rows = std::ssize(data.person);
  Sample sample = linked_sample(GENERATE(1, 17), data, random);
  std::vector<int> levels(rows);
  const std::string further = GENERATE("nothing", "ages", "industries' years", "trends", "sizes");
  CAPTURE(further);
  // The persons and the years determine the ages, and the firms their industries and sizes.
  for (Index i = 0; i < rows; ++i)
    levels[i] = data.year[i] + (further == "ages" ? data.person[i] % 30 : data.firm[i] / 6 * 6);
  if (further == "ages" || further == "industries' years") add_sparse(sample.controls, levels);
  if (further == "trends") {
    add_sparse(sample.controls, data.person,
               Eigen::ArrayXi::Map(data.year.data(), rows).cast<double>() + 1990);
  }
  if (further == "sizes") {
    const Eigen::VectorXd sizes = 1e3 * random.normals(1500, 1);
    sample.controls.dense.resize(rows, 2);
    sample.controls.dense.col(0) = sizes(data.firm);
    sample.controls.dense.col(1) = sizes(data.firm).cwiseAbs() + random.normals(rows, 1);
  }
  check_against_exact_route(sample);
}

TEST_CASE("a slope for each of 20,000 ids is fitted beside the years", "[projection][large]") {
  constexpr int kIds = 20'000;
  constexpr int kRows = 4 * kIds;
  Random random(3);
  Controls controls;
  std::vector<int> ids;
  for (int i = 0; i < kRows; ++i) {
    controls.groups.push_back(i % 4);
    ids.push_back(i / 4);
  }
  // A variable of the years alone makes one slope redundant.
  const bool is_common = GENERATE(false, true);
  Eigen::ArrayXd x = random.normals(kRows, 1);
  if (is_common) x = x(controls.groups).eval();
  controls.sparse.resize(kRows, 0);
  add_sparse(controls, ids, x);
  Sample sample = sample_with(controls, kRows, 1, random);
  const Fit fit = fit_of(sample);
  REQUIRE(!fit.has_exact_leverages());
  CHECK(fit.controls_rank() == kIds + (is_common ? 3 : 4));
  // As dummies, the years leave the factor sparse.
  add_sparse(sample.controls, std::exchange(sample.controls.groups, {}));
  const Fit exact = fit_of(sample);
  REQUIRE(exact.has_exact_leverages());
  CHECK(variance_of(fit, "HC1") == Approx(variance_of(exact, "HC1")).epsilon(kAgreement));
  CHECK(relative_error_of_se(variance_of(fit, "HC3"), variance_of(exact, "HC3")) < 0.005);
}

TEST_CASE("a rank with too many null vectors to find is given as a bound", "[projection][large]") {
  // In each of 300 towns, the levels of a third factor are sums of a person's and a firm's cohort.
  constexpr int kTowns = 300;
  Random random(4);
  Controls controls;
  std::array<std::vector<int>, 2> levels;
  for (int person = 0; person < 12 * kTowns; ++person) {
    const int town = person / 12;
    for (int firm = 0; firm < 7; ++firm) {
      controls.groups.push_back(person);
      levels[0].push_back(7 * town + firm);
      levels[1].push_back(10 * town + firm + person % 4);
    }
  }
  const Index rows = std::ssize(controls.groups);
  controls.sparse.resize(rows, 0);
  for (const std::vector<int>& factor : levels) add_sparse(controls, factor);
  const Sample sample = sample_with(controls, rows, 1, random);
  const Fit exact = fit_of(sample);
  const Fit fit = iterated(sample);
  CHECK(fit.controls_rank() == exact.controls_rank() + kTowns);
  CHECK(fit.rank_excess() == Approx(kTowns).epsilon(0.1));
  CHECK(variance_of(fit, "HC0") == Approx(variance_of(exact, "HC0")).epsilon(kAgreement));
}

TEST_CASE("an iteration that does not converge gives no number", "[projection][large]") {
  Random random(5);
  const Sample sample = register_sample(2000, 300, random);
  const Fit fit = iterated(sample);
  const WithFewIterations few;
  CHECK_THAT(refusal([&] { iterated(sample); }), has_text("did not converge in 3 steps"));
  CHECK_THAT(refusal([&] { return fit.variance("HC2"); }), has_text("did not converge"));
}

TEST_CASE("approximate leverages keep to the error that they state", "[estimators][large]") {
  constexpr int kSeeds = 40;
  Random random(6);
  Sample sample = register_sample(2500, 1200, random);
  if (GENERATE(false, true))
    sample.sampling.weights = uneven_weights(sample.outcome.size(), random);
  const Fit exact = fit_of(sample);
  Eigen::ArrayXXd errors(kSeeds, kSketchedEstimators.size());
  Eigen::ArrayXXd bounds = errors;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Fit fit = iterated(
        sample, {.threads = 1, .leverage_draws = 32, .seed = static_cast<std::uint64_t>(seed)});
    for (Index e = 0; e < errors.cols(); ++e) {
      const char* name = kSketchedEstimators.at(e);
      const Variance variance = fit.variance(name);
      errors(seed, e) = std::sqrt(variance.covariance(0, 0) / variance_of(exact, name)) - 1;
      bounds(seed, e) = variance.leverage_error[0];
    }
  }
  for (Index e = 0; e < errors.cols(); ++e) {
    CAPTURE(kSketchedEstimators.at(e), errors.col(e).mean(), bounds.col(e).mean());
    // Two misses are expected, and over six have a chance of 0.003.
    CHECK((errors.col(e).abs() > bounds.col(e)).count() <= 6);
    CHECK(bounds.col(e).mean() < 6 * std::sqrt(errors.col(e).square().mean()));
  }
}

TEST_CASE("by default the leverages leave under half a percent", "[estimators][large]") {
  Random random(7);
  Careers data;
  Sample sample = register_sample(2500, 1200, random, &data);
  const std::string kind = GENERATE("plain", "few treated", "high level");
  CAPTURE(kind);
  for (Index i = 0; kind == "few treated" && i < sample.focus.rows(); ++i)
    sample.focus(i, 0) = data.person[i] < 40 && data.year[i] > 2 ? 1 : 0;
  if (kind == "high level") sample.outcome += 3 * std::sqrt(sample.outcome.square().mean());
  const Fit exact = fit_of(sample);
  const Fit fit = iterated(sample);
  for (const char* name : kSketchedEstimators) {
    CAPTURE(name);
    const Variance variance = fit.variance(name);
    CHECK(variance.leverage_error[0] < 0.005);
    CHECK(relative_error_of_se(variance.covariance(0, 0), variance_of(exact, name)) < 0.005);
    CHECK(exact.variance(name).leverage_error.size() == 0);
  }
}

TEST_CASE("no vectors are drawn in vain for a variance near zero", "[estimators][large]") {
  Random random(7);
  Sample sample = register_sample(2500, 1200, random);
  // HCA is linear in the outcome's level.
  const double before = variance_of(fit_of(sample), "HCA");
  sample.outcome += 1;
  const double after = variance_of(fit_of(sample), "HCA");
  sample.outcome -= 0.999 * after / (after - before);
  const Inference result = iterated(sample).infer("HCA");
  CHECK(result.leverage_draws == 64);
  CHECK(result.variance.leverage_error[0] > 0.005);
}

TEST_CASE("large samples have the same bytes on any threads", "[estimators][large]") {
  Random random(8);
  const Sample sample = register_sample(15'000, 4000, random);
  const auto result = [&](int threads, std::uint64_t seed) {
    const Fit fit = iterated(sample, {.threads = threads, .leverage_draws = 16, .seed = seed});
    return std::pair(variance_of(fit, "HC1"), variance_of(fit, "KSS"));
  };
  const auto alone = result(1, 1);
  CHECK(result(2, 1) == alone);
  CHECK(result(5, 1) == alone);
  CHECK(result(2, 2).first == alone.first);
  CHECK(result(2, 2).second != alone.second);
}

TEST_CASE("a row that the focus explains is told without exact leverages", "[estimators][large]") {
  Random random(9);
  Sample sample = register_sample(2000, 300, random);
  Index row = 0;
  fit_of(sample).m().maxCoeff(&row);
  sample.focus.col(0) = Eigen::VectorXd::Unit(sample.focus.rows(), row);
  const Fit fit = iterated(sample);
  CHECK_THAT(fit.variance("KSS").reason, has_text("the focus fits exactly"));
  CHECK(fit.variance("HC2").defined());
}

TEST_CASE("clustered methods that need no leverages agree with the exact route",
          "[clusters][large]") {
  Random random(10);
  Careers data;
  Sample sample = register_sample(500, 120, random, &data);
  sample.focus = random.normals(sample.outcome.size(), 2);
  std::vector<int> clusters = data.firm;
  // Few have their overlaps written out, and many take a product for each draw.
  const int count = GENERATE(0, 9, 120);
  for (int& cluster : clusters) cluster %= std::max(count, 1);
  if (count > 0) sample.sampling = {.clusters = {clusters}, .factors = {data.firm, data.year}};
  const Fit exact = fit_of(sample);
  const Fit fit = iterated(sample);
  for (const char* name : {count > 0 ? "CR1" : "HC1", "WCR", "PAIRS"}) {
    CAPTURE(count, name);
    const Inference theirs = exact.infer(name, {.bootstrap_draws = 39});
    const OnGramRoute forced(GramRoute::iterative);
    const Inference ours = fit.infer(name, {.bootstrap_draws = 39});
    REQUIRE(ours.status == "ok");
    CHECK(ours.intervals[1].value().p == Approx(theirs.intervals[1].value().p).epsilon(1e-7));
    CHECK(ours.intervals[1].value().low ==
          Approx(theirs.intervals[1].value().low).epsilon(kAgreement));
  }
  for (const char* name : {count > 0 ? "CR2" : "HC4", "WCR-S", "HCK"})
    CHECK_THAT(fit.infer(name).reason, has_text("needs the controls' Cholesky factor"));
}

TEST_CASE("refits find the one cluster that is treated", "[clusters][large]") {
  Random random(11);
  Careers data;
  Sample sample = register_sample(500, 60, random, &data);
  sample.sampling.clusters = {data.firm};
  sample.focus = random.normals(sample.outcome.size(), 2);
  for (Index i = 0; i < sample.focus.rows(); ++i)
    sample.focus(i, 1) = data.firm[i] == 37 && data.year[i] > 2 ? 1 : 0;
  const Inference result = iterated(sample).infer("WCR", {.bootstrap_draws = 39});
  CHECK(result.intervals[0]);
  CHECK_THAT(result.reasons[1], has_text("not identified without cluster '37'"));
}

TEST_CASE("methods with instruments agree with the exact route", "[instruments][large]") {
  Random random(12);
  Sample sample = register_sample(2000, 500, random);
  const Index rows = sample.outcome.size();
  std::vector<int> judges(rows);
  for (int& judge : judges) judge = random.integer(0, 29);
  if (GENERATE(false, true)) judges[5] = 30;
  const Eigen::VectorXd errors = random.normals(rows, 1);
  sample.focus = 0.3 * random.normals(31, 1).col(0)(judges) + errors;
  sample.outcome = (sample.focus + 0.5 * errors + random.normals(rows, 1)).array();
  sample.instruments = Instruments{Controls{judges, {}, {}}};
  const Fit exact = fit_of(sample);
  const OnGramRoute forced(GramRoute::iterative);
  const Fit fit = iterated(sample);
  for (const char* name : {"OLS", "2SLS", "2SLS-HTE", "LIML", "AR"}) {
    CAPTURE(name);
    const Inference ours = fit.infer(name);
    const Inference theirs = exact.infer(name);
    REQUIRE(ours.status == theirs.status);
    if (ours.status != "ok") continue;
    CHECK(ours.intervals[0].value().low ==
          Approx(theirs.intervals[0].value().low).epsilon(kAgreement));
  }
  const OnGramRoute usual(GramRoute::least_work);
  const Inference theirs = exact.infer("UJIVE");
  const Inference ours = fit.infer("UJIVE");
  const double se = theirs.intervals[0].value().se;
  CHECK(ours.leverage_draws >= 64);
  CHECK(ours.variance.leverage_error[0] < 0.005);
  CHECK(ours.intervals[0].value().se == Approx(se).epsilon(0.005));
  CHECK(ours.estimate[0] == Approx(theirs.estimate[0]).margin(0.1 * se).epsilon(0));
  CHECK_THAT(fit.infer("IJIVE").reason, has_text("use UJIVE"));
}

}  // namespace mcsim::test
