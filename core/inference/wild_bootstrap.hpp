#pragma once

// WCR, and the WCR-S of MacKinnon, Nielsen and Webb (2023), which first replaces each cluster's
// restricted residuals by those that it has when it is left out of the restricted fit.

#include "core/inference/bootstrap_draws.hpp"

namespace mcsim {

inline constexpr Index kMostBootstrapDraws = 1'000'000;

struct Bootstrap {
  bool leaves_out = false;  ///< WCR-S.
  Index draws = InferenceOptions().bootstrap_draws;
};

/// One coefficient's p-value for any null.
class BootstrapTest {
 public:
  BootstrapTest(double estimate, double se, BootstrapDraws draws)
      : estimate_(estimate), se_(se), draws_(std::move(draws)) {}

  [[nodiscard]] double p(double null) const;
  /// The hull of the nulls whose p exceeds alpha; an end may be infinite.
  [[nodiscard]] std::pair<double, double> interval(double alpha) const;

 private:
  /// The draws with |t*| >= |t|.
  [[nodiscard]] Index count_at(double t) const;
  [[nodiscard]] double p_of(Index count) const;
  /// The largest t for which p > alpha, with t of this sign.
  [[nodiscard]] double reach(double sign, double alpha) const;

  double estimate_;
  double se_;  // CR0's
  BootstrapDraws draws_;
};

struct BootstrapTests {
  std::vector<BootstrapTest> tests;  ///< By coefficient; none if it is undefined.
  std::string reason;                ///< Why it is.
};

BootstrapTests wild_bootstrap(const Fit& fit, const Bootstrap& bootstrap, std::uint64_t seed);

}  // namespace mcsim
