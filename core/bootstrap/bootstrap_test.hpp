#pragma once

#include "core/bootstrap/bootstrap_draws.hpp"

namespace mcsim {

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

}  // namespace mcsim
