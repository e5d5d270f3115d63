#include "sim/summary/audited_test.hpp"

#include "sim/store/cell_draws.hpp"
#include "sim/summary/order_statistic.hpp"
#include "sim/summary/passes.hpp"

namespace mcsim {
namespace {

// Two p-values that are so close are the same one, as a bootstrap's often are.
constexpr double kTiedShare = 1e-10;

/// Reads one test's p-values under one pattern, and worsens its standing by them.
class AuditedReader {
 public:
  AuditedReader(const HypothesisTest& test, Count answered, double alpha, double own_p,
                Standing& standing)
      : test_(test),
        answered_(static_cast<double>(answered)),
        rank_(static_cast<Count>(alpha * (answered_ + 1) * (1 + kTiedShare))),
        own_p_(own_p),
        standing_(standing),
        critical_({std::clamp<Count>(rank_, 1, answered) - 1}) {}

  [[nodiscard]] bool done() const { return critical_.done(); }

  void add(const Record& record) {
    if (done() || !test_.answers(record)) return;
    const double p = test_.p(record);
    critical_.add(p);
    if (p <= own_p_ * (1 + kTiedShare)) ++as_small_;
  }

  void end_pass() {
    if (done()) return;
    critical_.end_pass();
    const Count as_small = std::exchange(as_small_, 0);
    if (!done()) return;
    standing_.audited_level = std::fmin(standing_.audited_level,
                                        rank_ == 0 ? 0 : critical_.value(0) * (1 - 2 * kTiedShare));
    if (std::isnan(own_p_)) return;
    standing_.is_bound = as_small == 0 && (standing_.is_bound || std::isnan(standing_.audited_p));
    standing_.audited_p =
        std::fmax(standing_.audited_p, static_cast<double>(1 + as_small) / (answered_ + 1));
  }

 private:
  HypothesisTest test_;
  double answered_;
  Count rank_;  // from 1
  double own_p_;
  Standing& standing_;
  OrderStatistics critical_;
  Count as_small_ = 0;
};

}  // namespace

void add_audited_tests(const Store& store, Summary& summary) {
  const Manifest& manifest = summary.manifest;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    const CellDraws draws(store, manifest, cell);
    const std::vector<HypothesisTest> tests = tests_of(manifest, cell, summary.alpha);
    const auto pass = [&](const auto& visit) {
      draws.for_each_record({0, summary.cells[cell].wanted}, visit);
    };
    share_passes<AuditedReader>(tests.size(), pass, [&](std::size_t t, auto& readers) {
      const std::size_t j = summary.coefficient_of(cell, tests[t].target());
      const std::size_t e = tests[t].method();
      const OwnResult* own = manifest.audit.result(summary.coefficients[j], e);
      const Count answered = summary.at(cell, j, e).answered;
      if (answered == 0 || !tests[t].has_p()) return;
      readers.emplace_back(tests[t], answered, summary.alpha,
                           own != nullptr ? own->p : std::nan(""),
                           summary.recommendations[j].standings[e]);
    });
  }
}

std::pair<double, double> audited_interval(const OwnResult& own, double level) {
  std::pair interval(std::nan(""), std::nan(""));
  if (std::isnan(own.low) || std::isnan(level)) return interval;
  if (level < std::numeric_limits<double>::min() * 1e10) return {-HUGE_VAL, HUGE_VAL};
  if (!std::isnan(own.se)) {
    const double margin = critical_value(level, own.dof) * own.se;
    return {own.estimate - margin, own.estimate + margin};
  }
  // The nearest level below, which errs on the wide side.
  double nearest = level - 1.0 / kLevelSteps;
  for (const auto& [at, low, high] : own.intervals) {
    if (at > level || at <= nearest) continue;
    nearest = at;
    interval = {low, high};
  }
  return interval;
}

}  // namespace mcsim
