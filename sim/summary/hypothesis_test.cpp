#include "sim/summary/hypothesis_test.hpp"

namespace mcsim {

HypothesisTest::HypothesisTest(const CellInfo& cell, const RecordLayout& layout, std::size_t target,
                               std::size_t method, double alpha, bool is_own_level)
    : target_(target),
      method_(method),
      slot_(layout.slot(method, target)),
      alpha_(alpha),
      level_(alpha),
      has_widths_(target < cell.truth.size() &&
                  (has_variance() || (is_own_level && slot_.interval != 0))) {
  if (target < cell.truth.size()) {
    truth_ = cell.truth[target];
  } else {
    restrictions_ = cell.joints[target - cell.truth.size()].restrictions;
  }
}

std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha) {
  const CellInfo& info = manifest.cells[cell];
  const RecordLayout layout = manifest.layout(cell);
  std::vector<HypothesisTest> tests;
  for (std::size_t t = 0; t < info.truth.size() + info.joints.size(); ++t) {
    for (std::size_t e = 0; e < manifest.settings.estimators.size(); ++e) {
      if (layout.slot(e, t).status != 0)
        tests.emplace_back(info, layout, t, e, alpha, alpha == manifest.settings.alpha);
    }
  }
  return tests;
}

}  // namespace mcsim
