// What must hold of weights and clusters whatever the data.

#include "core/fit/fit_batch.hpp"
#include "core/kernels/lanczos.hpp"
#include "core/kernels/polynomial_roots.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

Sample rows_of(const Sample& sample, const std::vector<int>& rows) {
  const auto pick = [&](const std::vector<int>& codes) {
    std::vector<int> picked;
    for (const int i : codes.empty() ? codes : rows) picked.push_back(codes[i]);
    return picked;
  };
  const auto pick_rows = [&](const Eigen::MatrixXd& x) -> Eigen::MatrixXd {
    return x.size() == 0 ? x : x(rows, Eigen::seqN(0, x.cols()));
  };
  const auto& [groups, sparse, dense] = sample.controls;
  Sample part{sample.outcome(rows),
              pick_rows(sample.focus),
              {pick(groups), pick_rows(sparse).sparseView(), pick_rows(dense)}};
  part.sampling.clusters = {pick(sample.sampling.clusters[0])};
  if (sample.sampling.weights.size() > 0) part.sampling.weights = sample.sampling.weights(rows);
  return part;
}

void check_same_inference(const Fit& one, const Fit& other, const std::string& name) {
  CAPTURE(name);
  const Inference first = one.infer(name, {.alpha = 0.2, .bootstrap_draws = 39});
  const Inference second = other.infer(name, {.alpha = 0.2, .bootstrap_draws = 39});
  REQUIRE(first.status == second.status);
  for (std::size_t j = 0; j < first.intervals.size() && first.status == "ok"; ++j) {
    CHECK(first.intervals[j].value().p == Approx(second.intervals[j].value().p).epsilon(1e-6));
    CHECK(first.intervals[j].value().high ==
          Approx(second.intervals[j].value().high).epsilon(1e-7));
  }
}

void check_same_inferences(const Sample& one, const Sample& other) {
  const Fit first = fit_of(one);
  const Fit second = fit_of(other);
  for (const ChosenMethod& chosen : all_methods(true))
    check_same_inference(first, second, chosen.name);
}

std::vector<int> numbers_below(Index count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

TEST_CASE("with clusters of one row, each estimator is its unclustered twin", "[clusters][large]") {
  for (int seed = 0; seed < 48; ++seed) {
    CAPTURE(seed);
    Sample sample = clustered_sample(seed, 60, 8);
    sample.sampling.clusters.clear();
    const Fit plain = fit_of(sample);
    Sample centred = sample;
    const Eigen::ArrayXd weights = sample.sampling.weights.size() > 0
                                       ? sample.sampling.weights
                                       : Eigen::ArrayXd::Ones(60).eval();
    centred.outcome -= (weights * sample.outcome).sum() / weights.sum();
    sample.sampling.clusters = {numbers_below(60)};
    const Fit fit = fit_of(sample);
    const auto check_twin = [&](const char* name, const Variance& twin, double factor = 1) {
      CAPTURE(name);
      CHECK(relative_difference(fit.variance(name).covariance, factor * twin.covariance) <=
            kAgreement);
    };
    check_twin("CR0", plain.variance("HC0"));
    check_twin("CR1", plain.variance("HC1"));
    check_twin("CR1-full", plain.variance("HC1"));
    check_twin("CR2", plain.variance("HC2-full"));
    check_twin("CR3", plain.variance("HC3-full"), 59.0 / 60);
    check_twin("LCOC", plain.variance("KSS"));
    check_twin("CRK", plain.variance("HCK+"));
    // Without a constant among the controls, centring would change the residuals too.
    if (seed % 4 != 0) check_twin("LCOCc", fit_of(centred).variance("KSS"));
    CHECK(fit.variance("CR2").dof.isApprox(plain.variance("HC2-BM").dof, kAgreement));
    for (const char* name : {"WCR", "WCR-S"}) check_same_inference(fit, plain, name);
  }
}

TEST_CASE("the order of the rows, the codes and the weights' unit change nothing",
          "[clusters][large]") {
  for (int seed = 0; seed < 48; ++seed) {
    CAPTURE(seed);
    const Sample sample = clustered_sample(seed, 60, 12);
    Random random(seed);
    Sample other = rows_of(sample, uneven_levels(60, 60, random));
    for (int& code : other.sampling.clusters[0]) code = 1'000'003 * code - 5'000'000;
    other.sampling.weights = seed % 48 < 24 ? Eigen::ArrayXd::Constant(60, 1e9).eval()
                                            : (other.sampling.weights * 1e-12).eval();
    check_same_inferences(sample, other);
  }
}

TEST_CASE("a row of weight zero is as if it were not there", "[clusters]") {
  Sample sample = clustered_sample(43, 30, 9);
  std::vector<int> kept;
  for (int i = 0; i < 30; ++i) {
    if (i % 7 == 0 || sample.sampling.clusters[0][i] == 4) sample.sampling.weights[i] = 0;
    if (sample.sampling.weights[i] > 0) kept.push_back(i);
  }
  const Fit fit = fit_of(sample);
  CHECK(fit.rows() == std::ssize(kept));
  CHECK(fit.clusters() <= 8);
  check_same_inferences(sample, rows_of(sample, kept));
}

TEST_CASE("a whole weight gives the CR0 to CR3 of so many copies in the row's cluster",
          "[clusters][large]") {
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Sample sample = clustered_sample(seed, 50, 9);
    std::vector<int> copies;
    for (int i = 0; i < 50; ++i) copies.insert(copies.end(), 1 + i % 3, i);
    const Fit copied = fit_of(rows_of(sample, copies));
    sample.sampling.weights.resize(50);
    for (int i = 0; i < 50; ++i) sample.sampling.weights[i] = 1 + i % 3;
    for (const char* name : {"CR0", "CR2", "CR3", "LCOC", "LCOCc", "WCR", "WCR-S"})
      check_same_inference(fit_of(sample), copied, name);
  }
}

TEST_CASE("CR3 is the jackknife of new fits", "[clusters][large]") {
  for (int seed = 0; seed < 48; ++seed) {
    CAPTURE(seed);
    const Sample sample = clustered_sample(seed, 70, 7);
    const Fit fit = fit_of(sample);
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(sample.focus.cols(), sample.focus.cols());
    for (int g = 0; g < 7; ++g) {
      std::vector<int> others = numbers_below(70);
      std::erase_if(others, [&](int i) { return sample.sampling.clusters[0][i] == g; });
      const Eigen::MatrixXd change = fit_of(rows_of(sample, others)).estimate() - fit.estimate();
      sum += change * change.transpose();
    }
    CHECK(relative_difference(fit.variance("CR3").covariance, sum * 6 / 7) <= kAgreement);
  }
}

TEST_CASE("LCOC is unbiased whatever the errors' covariance in the clusters", "[clusters][large]") {
  // A quadratic form's mean is its sum over the columns of a root of that covariance.
  for (const int seed : {0, 15, 20, 31, 45}) {
    CAPTURE(seed);
    Sample sample = clustered_sample(seed, 60, 20);
    sample.focus = sample.focus.leftCols(1).eval();
    Random random(seed);
    double truth = 0;
    double mean = 0;
    for (int column = 0; column < 40; ++column) {
      for (int i = 0; i < 60; ++i)
        sample.outcome[i] = sample.sampling.clusters[0][i] == column % 20 ? random.normal() : 0;
      const Fit fit = fit_of(sample);
      truth += fit.estimate().squaredNorm();
      mean += fit.variance("LCOC").covariance.sum();
    }
    CHECK(mean == Approx(truth).epsilon(1e-7));
  }
}

TEST_CASE("CRK on shared regressors is CRK", "[clusters][large]") {
  for (int seed = 0; seed < 48; ++seed) {
    CAPTURE(seed);
    const Fit fit = fit_of(clustered_sample(seed, 60, 15));
    const auto batch = std::make_shared<FitBatch>();
    batch->share_regressors(fit);
    Sample response{fit.outcome(), {}, {}};
    batch->take_response(0, response);
    batch->solve();
    CHECK(relative_difference(batch->fit(0).variance("CRK").covariance,
                              fit.variance("CRK").covariance) <= kAgreement);
  }
}

TEST_CASE("two-way clustering adds both dimensions and takes off the pairs", "[clusters]") {
  Random random(1);
  Sample sample = clustered_sample(13, 40, 7);
  const std::vector<int> first = sample.sampling.clusters[0];
  const std::vector<int> second = uneven_levels(40, 5, random);
  std::vector<int> pairs(40);
  for (int i = 0; i < 40; ++i) pairs[i] = 5 * first[i] + second[i];
  const auto clustered_on = [&](const std::vector<std::vector<int>>& clusters,
                                const char* name = "CR0") {
    sample.sampling.clusters = clusters;
    return fit_of(sample).variance(name);
  };
  const Eigen::MatrixXd sum = clustered_on({first}).covariance + clustered_on({second}).covariance -
                              clustered_on({pairs}).covariance;
  CHECK(clustered_on({first, second}).covariance.isApprox(sum));
  const Variance scaled = clustered_on({first, second}, "CR1");
  CHECK(scaled.covariance.isApprox(sum * 1.25 * 39 /
                                   static_cast<double>(fit_of(sample).residual_dof())));
  CHECK(scaled.dof[0] == 4);
  for (const char* name : {"CR2", "CR3", "LCOC", "LCOCc", "CRK", "WCR", "WCR-S"})
    CHECK_THAT(fit_of(sample).infer(name).reason, has_text("no two-way version"));
}

TEST_CASE("CR1 counts the joint rank of nested factors once", "[clusters]") {
  Random random(2);
  std::vector<int> clusters(48);
  std::vector<int> halves(48);
  std::vector<int> thirds(48);
  std::vector<int> crossing(48);
  for (int i = 0; i < 48; ++i) {
    clusters[i] = i / 12;
    halves[i] = i / 6;
    thirds[i] = i / 12 * 3 + i % 3;
    crossing[i] = i % 2;
  }
  Eigen::MatrixXd dummies(48, 22);
  dummies << dummies_of(halves), dummies_of(thirds), dummies_of(crossing);
  const auto counted_columns = [&](const Eigen::MatrixXd& controls,
                                   const std::vector<std::vector<int>>& factors) {
    Sample sample = sample_with({{}, controls.sparseView(), {}}, 48, 1, random);
    sample.sampling = {{}, {clusters}, factors};
    const Fit fit = fit_of(sample);
    return 48 - 47 * 4.0 / 3 * fit.variance("CR0").covariance(0, 0) /
                    fit.variance("CR1").covariance(0, 0);
  };
  // The joint rank is 4 (2 + 3 - 1) = 16; beside it stand one crossing dummy and the focus.
  CHECK(counted_columns(dummies, {}) == Approx(18));
  CHECK(counted_columns(dummies, {halves, thirds, crossing, clusters}) == Approx(3));
  CHECK(counted_columns(dummies, {halves}) == Approx(18 - 7));
  // A factor of which a level is lacking is no fixed effect.
  CHECK(counted_columns(dummies.leftCols(7), {halves}) == Approx(8));
}

TEST_CASE("what too few clusters cannot tell is undefined, and never zero", "[clusters]") {
  Random random(5);
  const std::vector<int> clusters = uneven_levels(24, 2, random);
  Sample sample = sample_with({std::vector<int>(24, 0), {}, {}}, 24, 1, random);
  sample.focus = dummies_of(clusters).rightCols(1);
  sample.sampling.clusters = {clusters};
  for (const ChosenMethod& chosen : all_methods(true)) {
    const Inference result = fit_of(sample).infer(chosen.name);
    CHECK(result.status == "undefined");
    CHECK_THAT(
        result.reason,
        has_text(chosen.name < "CR2" ? "zero but for rounding"
                                     : "focus column 1 is not identified without cluster '0'"));
  }
  sample = clustered_sample(9, 40, 3);
  REQUIRE(sample.focus.cols() == 3);
  for (const char* name : {"CR0", "CR1", "CR2"}) {
    const Inference result = fit_of(sample).infer(name);
    CHECK(result.status == "ok");
    CHECK_FALSE(result.wald);
    CHECK_THAT(result.wald_reason, has_text("test fewer at once"));
  }
}

TEST_CASE("bad weights and clusters are refused", "[clusters]") {
  const Sample sample = clustered_sample(25, 20, 4);
  const auto refusal_of = [&](const Sampling& sampling) {
    return refusal([&] { Fit(sample.outcome, sample.focus, sample.controls, sampling); });
  };
  Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(20);
  CHECK_THAT(refusal_of({weights.head(19)}), has_text("weights have 19 rows"));
  CHECK_THAT(refusal_of({0 * weights}), has_text("every weight is zero"));
  for (const double bad : {-1.0, std::nan(""), HUGE_VAL, 1e-300}) {
    weights[2] = bad;
    CHECK_THAT(refusal_of({weights}), has_text("weight in row 3"));
  }
  const std::vector<int> one(20, 7);
  CHECK_THAT(refusal_of({{}, {one}}), has_text("one cluster"));
  CHECK_THAT(refusal_of({{}, {numbers_below(20), one}}), has_text("one cluster"));
  CHECK_THAT(refusal_of({{}, {one, one, one}}), has_text("3 dimensions"));
  CHECK_THAT(refusal_of({{}, {{1, 2}}}), has_text("clusters have 2 rows"));
  const Fit plain(sample.outcome, sample.focus, sample.controls);
  CHECK_THAT(refusal([&] { return plain.variance("CR1"); }), has_text("needs clusters"));
  CHECK_THAT(refusal([&] { return plain.variance("WCR"); }), has_text("infer()"));
  CHECK_THAT(refusal([&] { return plain.infer("WCR", {.bootstrap_draws = 0}); }),
             has_text("out of range"));
  CHECK_THAT(refusal([&] { return plain.infer("HC1", {.alpha = 1}); }), has_text("alpha"));
}

TEST_CASE("Lanczos's method applies a pseudoinverse and finds the null part", "[kernels]") {
  Random random(1);
  for (const Index order : {1, 5, 40}) {
    Eigen::ArrayXd values = (random.normals(order, 1).array().square() + 1).inverse();
    if (order > 1) values.head(2) << 0, 1e-6;
    const Eigen::VectorXd b = random.normals(order, 1);
    const Lanczos::Product multiply = [&](const auto& v, auto& image) {
      image = values * v.array();
    };
    Lanczos lanczos(1e-9);
    REQUIRE(lanczos.run(multiply, b, 1e-12, 100));
    const Eigen::ArrayXd inverses = (values > 0).select(values.inverse(), 0);
    CHECK(lanczos.null_part() == Approx(order > 1 ? std::abs(b[0]) : 0));
    CHECK(lanczos.inverse().isApprox((inverses * b.array()).matrix(), 1e-8));
    CHECK(lanczos.inverse_root().isApprox((inverses.sqrt() * b.array()).matrix(), 1e-8));
    CHECK(lanczos.run(multiply, b, 1e-12, 4) == (order == 1));
  }
}

TEST_CASE("every positive root of a quartic is found, in order", "[kernels]") {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::array<double, 5> p{1};
    std::vector<double> roots;
    for (int k = 0; k < 1 + trial % 4; ++k) {
      const double root = random.normal() * std::pow(10.0, random.integer(-3, 6));
      for (int j = 4; j >= 0; --j) p[j] = (j > 0 ? p[j - 1] : 0) - root * p[j];
      if (root > 0) roots.push_back(root);
    }
    std::sort(roots.begin(), roots.end());
    std::size_t found = 0;
    for_each_crossing(p, 1e15, [&](double x, bool rises) {
      CHECK(x == Approx(roots.at(found++)).epsilon(1e-9));
      CHECK(rises == ((roots.size() - found) % 2 == 0));
    });
    CHECK(found == roots.size());
  }
}

TEST_CASE("totals by cluster are the same whether or not its rows are adjacent", "[clusters]") {
  constexpr int kRows = 500;
  Random random(3);
  const Eigen::MatrixXd x = random.normals(kRows, 3);
  const Eigen::ArrayXd u = random.normals(kRows, 1);
  std::vector<int> codes(kRows);
  for (int i = 0; i < kRows; ++i) codes[i] = i == 0 ? 7 : 6 - i * i / 36'000;
  if (GENERATE(false, true)) codes[250] = codes[1];
  const Partition clusters(codes);
  Eigen::MatrixXd dummies = Eigen::MatrixXd::Zero(clusters.count(), kRows);
  for (int i = 0; i < kRows; ++i) dummies(codes[i], i) = u[i];
  CHECK(clusters.totals(x, u).isApprox(dummies * x, 1e-13));
}

}  // namespace mcsim::test
