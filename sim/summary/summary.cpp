#include "sim/summary/summary.hpp"

#include "core/inference/distributions.hpp"
#include "sim/summary/audit_rounds.hpp"
#include "sim/summary/audited_test.hpp"
#include "sim/summary/error_histograms.hpp"
#include "sim/summary/power.hpp"
#include "sim/summary/quantiles.hpp"
#include "sim/summary/stopping.hpp"

namespace mcsim {
namespace {

constexpr double kMarkingLevel = 0.01;  // in a table of 60 exact tests, less than one is marked

/// Puts each result where the study as a whole has its coefficient.
std::vector<Performance> in_study_order(std::vector<Performance> results,
                                        const std::vector<HypothesisTest>& tests,
                                        const Summary& study, std::size_t cell) {
  const std::size_t estimators = study.settings().estimators.size();
  std::vector<Performance> placed(study.coefficients.size() * estimators);
  for (std::size_t t = 0; t < tests.size(); ++t) {
    const std::size_t j = study.coefficient_of(cell, tests[t].target());
    placed[j * estimators + tests[t].method()] = std::move(results[t]);
  }
  return placed;
}

CellSummary summarise_cell(const Store& store, const Summary& study, std::size_t cell, Count most) {
  const Manifest& manifest = study.manifest;
  const double alpha = study.alpha;
  const CellDraws draws(store, manifest, cell);
  CellSummary summary;
  summary.wanted = std::min(most, StoppingRule(manifest, cell).update(store));
  summary.seconds = draws.seconds();
  const auto pass = [&](const auto& visit) { draws.for_each_record({0, summary.wanted}, visit); };

  std::vector<Tally> tallies = tallies_of(manifest, cell, alpha);
  const bool fits = any_needs_fit(manifest.settings.estimators);
  pass([&](const Record& record) {
    ++summary.replications;
    if (fits && !record.identified()) ++summary.unidentified;
    for (Tally& tally : tallies) tally.add(record);
  });
  for (const Tally& tally : tallies) summary.tests.push_back(tally.result());
  const std::vector<HypothesisTest> tests = tests_of(manifest, cell, alpha);
  add_quantiles(tests, manifest.settings, summary.replications - summary.unidentified, pass,
                summary.tests);
  add_error_histograms(tests, pass, summary.tests);
  add_power(tests, manifest.settings, alpha, pass, summary.tests);
  summary.tests = in_study_order(std::move(summary.tests), tests, study, cell);
  return summary;
}

}  // namespace

std::size_t Summary::coefficient_of(std::size_t cell, std::size_t target) const {
  const bool is_single = target < manifest.cells[cell].truth.size();
  return std::find(coefficients.begin() + (is_single ? 0 : std::ssize(manifest.focus)),
                   coefficients.end(), manifest.target_name(cell, target)) -
         coefficients.begin();
}

std::optional<std::size_t> Summary::method_of_fit(std::size_t cell, std::size_t coefficient) const {
  std::optional<std::size_t> best;
  for (std::size_t e = 0; e < settings().estimators.size(); ++e) {
    if (settings().estimators[e].takes_fit_estimate() &&
        (!best || at(cell, coefficient, e).used > at(cell, coefficient, *best).used))
      best = e;
  }
  return best;
}

bool Summary::complete() const {
  return std::all_of(cells.begin(), cells.end(),
                     [](const CellSummary& cell) { return cell.replications == cell.wanted; });
}

bool Summary::has_equal_counts() const {
  return std::all_of(cells.begin(), cells.end(), [&](const CellSummary& cell) {
    return cell.replications == cells[0].replications;
  });
}

Summary summarise_first(const Store& store, const Manifest& manifest, double alpha, Count most) {
  Summary summary{manifest, alpha, manifest.focus, {}};
  for (std::string& name : manifest.joint_names()) summary.coefficients.push_back(std::move(name));
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    summary.cells.push_back(summarise_cell(store, summary, cell, most));
  }
  for (std::size_t j = 0; manifest.is_audit && j < summary.coefficients.size(); ++j)
    summary.recommendations.push_back(recommend(summary, j));
  return summary;
}

Summary summarise(const Store& store, const Manifest& manifest, double alpha) {
  Summary summary = summarise_first(store, manifest, alpha, AuditRounds(manifest).update(store));
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell)
    summary.cells[cell].failures =
        failures_in(store, manifest, cell, {0, summary.cells[cell].wanted});
  if (manifest.is_audit) add_audited_tests(store, summary);
  return summary;
}

bool rests_on_few_draws(const Performance& performance, const CellSummary& cell) {
  return performance.used > 0 && 2 * performance.used < cell.replications;
}

bool has_wild_widths(const Performance& performance) {
  const double median = performance.median_ci_width.value;
  return median > 0 && performance.ci_width.value > 1.5 * median;
}

double level_band(double alpha, Count replications) {
  return critical_value(kMarkingLevel) *
         std::sqrt(alpha * (1 - alpha) / static_cast<double>(replications));
}

bool differs_from_level(const Performance& performance, const Summary& summary) {
  if (performance.used == 0) return false;
  const Measure rate = performance.rejection_rate;
  return std::abs(rate.value - summary.alpha) >
         level_band(summary.alpha, performance.used) * widening_of(rate, performance.used);
}

}  // namespace mcsim
