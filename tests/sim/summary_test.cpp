#include "sim/report/compare.hpp"
#include "sim/summary/order_statistic.hpp"
#include "sim/summary/power.hpp"
#include "sim/summary/quantiles.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

struct MadeDraw {
  double estimate;
  double variance;
  Status status = Status::ok;
};

/// One coefficient, whose truth is 0.
const CellInfo& made_cell() {
  static const CellInfo cell{.fingerprint = "", .place = {}, .truth = {0}};
  return cell;
}

void write_made_estimate(const RecordLayout& layout, char* record, double estimate) {
  static const Targets targets = Targets::of_focus({"x"}, made_cell().truth);
  layout.write_estimates(record, targets.singles(), Eigen::VectorXd::Constant(1, estimate));
}

/// One estimator's performance on made-up draws, where the truth is 0.
Performance performance_on(const std::vector<MadeDraw>& draws, Count group_size) {
  const RecordLayout layout({}, {{"e"}});
  const RecordPass pass = [&](const auto& visit) {
    std::string bytes(layout.size(), '\0');
    for (Count i = 0; i < std::ssize(draws); ++i) {
      write_made_estimate(layout, bytes.data(), draws[i].estimate);
      layout.write_finding(bytes.data(), 0, 0,
                           {.status = draws[i].status, .variance = draws[i].variance});
      visit(Record(bytes.data(), i));
    }
  };
  Settings settings;
  settings.estimators = {{"e"}};
  const HypothesisTest test(made_cell(), layout, 0, 0, 0.05, true);
  Tally tally(test, group_size);
  pass([&](const Record& record) { tally.add(record); });
  Performance result = tally.result();
  settings.redraw_controls_every = group_size;
  settings.alternatives = {0, 3};
  add_power({test}, settings, 0.05, pass, {&result, 1});
  add_quantiles({test}, settings, std::ssize(draws), pass, {&result, 1});
  return result;
}

/// The spread of a figure over independent runs, over the standard error that the runs report.
double spread_over_reported(const std::vector<Measure>& runs) {
  Eigen::ArrayXd values(std::ssize(runs));
  double reported = 0;
  for (Index i = 0; i < values.size(); ++i) {
    values[i] = runs[i].value;
    reported += runs[i].mcse * runs[i].mcse;
  }
  return std::sqrt((values - values.mean()).square().sum() / reported);
}

}  // namespace

TEST_CASE("the measures follow their definitions", "[summary]") {
  const Performance p = performance_on(
      {{1, 4}, {3, 1, Status::fallback}, {-1, -2}, {5, 0, Status::undefined}, {1, 9}}, 1);
  CHECK(p.used == 4);
  CHECK(p.rejection_rate.value == 0.5);
  CHECK(p.rejection_rate.mcse == 0.25);
  CHECK(p.undefined_rate.value == 0.4);
  CHECK(p.negative_rate.value == 0.2);
  CHECK(p.ci_width.value == Approx(2 * 1.959964 * 1.5));
  CHECK(p.ci_width.mcse == Approx(2 * 1.959964 * std::sqrt(5.0 / 3 / 4)));
  const double s = std::sqrt(8.0 / 3);
  CHECK(p.bias.value == 1);
  CHECK(p.bias.mcse == Approx(s / 2));
  CHECK(p.empirical_se.value == Approx(s));
  CHECK(p.empirical_se.mcse == Approx(s / std::sqrt(6)));
  CHECK(p.se_ratio.value == Approx(std::sqrt(3.5) / s));
  CHECK(p.se_ratio.mcse ==
        Approx(std::sqrt(3.5) / s * std::sqrt(49.0 / 3 / (16 * 3.5 * 3.5) + 1.0 / 6)));
  CHECK(p.power[0].raw.value == 0.5);
  CHECK(std::isnan(p.power[0].size_adjusted.value));  // a quarter of the variances are negative
}

TEST_CASE("Monte Carlo errors match the spread over runs, with and without groups", "[summary]") {
  const Count group = GENERATE(1, 10);
  Random random(group);
  std::array<std::vector<Measure>, 7> runs;
  for (int run = 0; run < 300; ++run) {
    std::vector<MadeDraw> draws;
    double shared = 0;
    for (int i = 0; i < 1000; ++i) {
      if (i % group == 0) shared = random.normal();
      draws.push_back({shared + random.normal(),
                       std::exp(0.3 * random.normal() + (group > 1 ? 0.3 * shared : 0))});
    }
    const Performance p = performance_on(draws, group);
    REQUIRE(p.power[0].size_adjusted.value == 0.05);
    const std::array measures{p.rejection_rate,        p.ci_width, p.bias,
                              p.empirical_se,          p.se_ratio, p.power[1].raw,
                              p.power[1].size_adjusted};
    for (std::size_t m = 0; m < runs.size(); ++m) runs[m].push_back(measures[m]);
  }
  for (std::size_t m = 0; m < runs.size(); ++m) {
    CAPTURE(group, m);
    CHECK(spread_over_reported(runs[m]) == Approx(1).margin(4.5 / std::sqrt(2 * 300)));
  }
}

TEST_CASE("with shared controls the reported errors match the spread over seeds", "[summary]") {
  // The rank of these controls varies much, so errors that ignored the groups would be too small.
  constexpr int kSeeds = 100;
  std::vector<Measure> rates;
  std::vector<Measure> widths;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const Summary summary = run_config(
        R"({"design": {"type": "dummies", "n": 24, "q": 20, "pi": 0.04}, "estimators": ["HC0", "HC3"],
            "replications": 600, "redraw_controls_every": 20, "seed": )" +
        std::to_string(seed) + "}");
    const Performance& p = summary.at(0, 0, 1);
    rates.push_back(summary.at(0, 0, 0).rejection_rate);
    widths.push_back(p.ci_width);
  }
  CHECK(spread_over_reported(rates) == Approx(1).margin(4.5 / std::sqrt(2 * kSeeds)));
  CHECK(spread_over_reported(widths) == Approx(1).margin(4.5 / std::sqrt(2 * kSeeds)));
}

TEST_CASE("the measures of an estimate have their definitions", "[summary]") {
  const Performance result = performance_on(
      {{-4, 1}, {-1, 4}, {0.5, -9}, {2, 9}, {3, 16}, {7, 25}, {99, 1, Status::undefined}}, 1);
  CHECK(result.rmse.value == Approx(std::sqrt(79.25 / 6)));
  // As R's quantile() gives them.
  CHECK(result.error_q25.value == Approx(-0.625));
  CHECK(result.median_bias.value == Approx(1.25));
  CHECK(result.error_q75.value == Approx(2.75));
  CHECK(result.median_abs_error.value == Approx(2.5));
  CHECK(result.mean_se.value == Approx(2.5));
}

TEST_CASE("the measures of an estimate have the errors that they report", "[summary]") {
  constexpr int kRuns = 200;
  for (const Count group_size : {1, 5}) {
    Random random(8);
    std::vector<Performance> runs;
    for (int run = 0; run < kRuns; ++run) {
      std::vector<MadeDraw> draws;
      double shared = 0;
      for (int i = 0; i < 500; ++i) {
        if (i % group_size == 0) shared = random.normal();
        draws.push_back({0.5 + shared + 0.5 * random.normal(), std::exp(shared)});
      }
      runs.push_back(performance_on(draws, group_size));
    }
    for (const auto measure :
         {&Performance::rmse, &Performance::median_bias, &Performance::error_q25,
          &Performance::error_q75, &Performance::median_abs_error, &Performance::mean_se}) {
      std::vector<Measure> values;
      values.reserve(runs.size());
      for (const Performance& run : runs) values.push_back(run.*measure);
      CHECK(spread_over_reported(values) == Approx(1).margin(4.5 / std::sqrt(2 * kRuns)));
    }
  }
}

TEST_CASE("order statistics are exact for values of both signs and of any size", "[summary]") {
  Random random(5);
  for (const double spread : {0.0, 1.0, 100.0}) {
    std::vector<double> values(30'000);
    for (double& value : values) value = random.normal() * std::exp(spread * random.normal());
    values[7] = -HUGE_VAL;
    const std::vector<Count> ranks{29'999, 0, 15'000, 1, 7'500};
    OrderStatistics statistics(ranks);
    for (; !statistics.done(); statistics.end_pass()) {
      for (const double value : values) statistics.add(value);
    }
    std::ranges::sort(values);
    for (std::size_t k = 0; k < ranks.size(); ++k) CHECK(statistics.value(k) == values[ranks[k]]);
  }
}

TEST_CASE("many tests share their passes, and each gets the power it would get alone",
          "[summary]") {
  constexpr std::size_t kTests = 70;
  constexpr Count kDraws = 60;
  const RecordLayout layout({}, std::vector<StoredMethod>(kTests));
  Random random(4);
  std::string bytes(kDraws * layout.size(), '\0');
  for (Count i = 0; i < kDraws; ++i) {
    write_made_estimate(layout, &bytes[i * layout.size()], random.normal());
    for (std::size_t e = 0; e < kTests; ++e)
      layout.write_finding(&bytes[i * layout.size()], e, 0,
                           {.variance = std::abs(random.normal())});
  }
  int passes = 0;
  const RecordPass pass = [&](const auto& visit) {
    ++passes;
    for (Count i = 0; i < kDraws; ++i) visit(Record(&bytes[i * layout.size()], i));
  };
  Settings settings;
  settings.alternatives = {2};
  settings.estimators.resize(kTests);
  std::vector<HypothesisTest> tests;
  for (std::size_t e = 0; e < kTests; ++e)
    tests.emplace_back(made_cell(), layout, 0, e, 0.05, true);
  Performance blank;
  blank.used = kDraws;
  std::vector<Performance> together(kTests, blank);
  add_power(tests, settings, 0.05, pass, together);
  CHECK(passes == 4);
  for (std::size_t e = 0; e < kTests; ++e) {
    Performance alone = blank;
    add_power({tests[e]}, settings, 0.05, pass, {&alone, 1});
    CHECK(together[e].power.at(0).size_adjusted.value == alone.power.at(0).size_adjusted.value);
  }
}

TEST_CASE("a rate's error is widened by as much as sharing widened it, and never narrowed",
          "[summary]") {
  CHECK(widening_of({0.5, 0.1}, 100) == Approx(2));
  CHECK(widening_of({0.5, 0.01}, 100) == 1);
  CHECK(widening_of({0, 0}, 100) == 1);
}

TEST_CASE("order statistics are exact, with ties and infinities and in any order", "[summary]") {
  Random random(3);
  std::vector<double> values(60'000, 0.25);
  for (std::size_t i = 0; i < 45'000; ++i)
    values[i] = i % 100 == 0 ? HUGE_VAL : i % 4 == 0 ? 0 : std::exp(9 * random.normal());
  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  std::vector<Count> ranks{0, 30'000, 30'000, 30'001, 59'999};
  for (int k = 0; k < 20; ++k) ranks.push_back(random.integer(0, 59'999));
  std::sort(ranks.begin(), ranks.end());
  for (const auto& order : {values, sorted, std::vector(sorted.rbegin(), sorted.rend())}) {
    OrderStatistics statistics(ranks);
    for (int pass = 0; !statistics.done(); ++pass) {
      REQUIRE(pass < 8);
      for (const double value : order) statistics.add(value);
      statistics.end_pass();
    }
    for (std::size_t k = 0; k < ranks.size(); ++k) CHECK(statistics.value(k) == sorted[ranks[k]]);
  }
}

TEST_CASE("z-scores allow for both simulations and for rounding", "[summary]") {
  CHECK(z_of_mean({0.15, 1e-4}, 10'000, {0.1497}) == Approx(3e-4 / std::sqrt(2e-8 + 25e-10 / 3)));
  CHECK(z_of_rate({0.06, 0}, 10'000, {0.05}) ==
        Approx(0.01 / std::sqrt(2 * 0.055 * 0.945 / 1e4 + 25e-10 / 3)));
  CHECK(z_of_rate({0, 0}, 100, {0.0001}) == Approx(-1e-4 / std::sqrt(1.01e-4 + 25e-10 / 3)));
  CHECK(z_of_mean({0.15, 1e-3}, 10'000, {0.14, 2500, 0.005}) ==
        Approx(0.01 / std::sqrt(5e-6 + 25e-6 / 3)));
}

}  // namespace mcsim::test
