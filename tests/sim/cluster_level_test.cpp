// The test of whether the scores are correlated within a coarser effect.

#include "sim/driver/run_fit.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

struct LevelDesign {
  int units;
  int years;
  int controls = 0;
  bool heteroskedastic = false;
  bool clustered = false;  // by pairs of years, each with a shock of its own
  double correlation = 0;
};

CoarserEffects checked_panel(const LevelDesign& design, Random& random, double scale = 1) {
  const int rows = design.units * design.years;
  Eigen::ArrayXXd data(rows, 5);  // y, d, unit, year and the cluster
  double error = 0;
  double shock = 0;
  double trend = 0;
  for (int i = 0; i < rows; ++i) {
    const int year = i % design.years;
    const int unit = i / design.years;
    const int pair = i / 2;
    if (year == 0) trend = random.normal();
    if (i % 2 == 0 && design.clustered) shock = random.normal();
    const double rho = year == 0 ? 0 : design.correlation;
    error = rho * error + std::sqrt(1 - rho * rho) * random.normal();
    const double d = trend * year / design.years + 0.2 * random.normal();
    data.row(i) << scale * (shock + error * (design.heteroskedastic ? 0.1 + d * d : 1)), d, unit,
        year, pair;
  }
  Table table(rows);
  const Names names{"y", "d", "unit", "year", "pair"};
  for (Index k = 0; k < data.cols(); ++k) table.add({names[k], data.col(k)});
  std::string formula = "y ~ d";
  for (int k = 0; k < design.controls; ++k) {
    table.add({"w" + std::to_string(k), random.normals(rows, 1)});
    formula += " + w" + std::to_string(k);
  }
  ModelSource source{table, formula + " | unit + year"};
  if (design.clustered) source.sampling.clusters = {"pair"};
  return fit_source(source, {}, Monitor()).coarser;
}

double share_warned(const LevelDesign& design, int trials) {
  Random random(1);
  double warned = 0;
  for (int trial = 0; trial < trials; ++trial)
    warned += checked_panel(design, random).correlated.empty() ? 0 : 1;
  return warned / trials;
}

}  // namespace

TEST_CASE("independent errors draw a warning in at most one data set of 20", "[library][large]") {
  for (const LevelDesign& design : std::vector<LevelDesign>{{30, 8},
                                                            {80, 2},
                                                            {60, 3, 0, true},
                                                            {4, 40, 0, true},
                                                            {16, 10, 80},
                                                            {16, 10, 80, true},
                                                            {20, 8, 0, false, true}}) {
    CAPTURE(design.units, design.years, design.controls);
    CHECK(share_warned(design, 400) <= 0.05);
  }
}

TEST_CASE("the same holds in a large sample, whose null is bounded", "[library][large]") {
  CHECK(share_warned({5, 4002, 0, true}, 100) <= 0.05);
  CHECK(share_warned({6670, 3, 0, true}, 20) == 0);
  CHECK(share_warned({5002, 4, 0, false, true}, 20) == 0);
  CHECK(share_warned({1668, 12, 0, false, false, 0.8}, 5) == 1);
}

TEST_CASE("serially correlated errors draw one nearly always", "[library][large]") {
  CHECK(share_warned({.units = 50, .years = 12, .correlation = 0.8}, 100) >= 0.9);
}

TEST_CASE("the check of the clusters does not depend on the outcome's scale", "[library]") {
  const auto found_at = [](double scale) {
    Random random(1);
    return checked_panel({.units = 30, .years = 20, .correlation = 0.9}, random, scale);
  };
  const CoarserEffects plain = found_at(1);
  CHECK(plain.names == Names{"unit", "year"});
  for (const double scale : {1e-120, 1e120}) {
    const CorrelatedEffect found = found_at(scale).correlated.at(0);
    CHECK(found.p == Approx(plain.correlated.at(0).p));
    CHECK(found.se_by_effect == Approx(scale * plain.correlated[0].se_by_effect));
  }
}

}  // namespace mcsim::test
