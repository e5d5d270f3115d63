#include "sim/summary/hypothesis_test.hpp"

namespace mcsim {

std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha) {
  const Index r = std::ssize(manifest.focus_of(cell));
  std::vector<HypothesisTest> tests;
  for (Index j = 0; j < (r > 1 ? r + 1 : r); ++j) {
    for (std::size_t e = 0; e < manifest.settings.estimators.size(); ++e) {
      if (j == r && manifest.settings.estimators[e].is_bootstrap()) continue;
      tests.emplace_back(j < r ? j : HypothesisTest::kJoint, e, manifest.cells[cell].truth, alpha,
                         manifest.settings);
    }
  }
  return tests;
}

}  // namespace mcsim
