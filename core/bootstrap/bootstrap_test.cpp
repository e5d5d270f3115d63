#include "core/bootstrap/bootstrap_test.hpp"

#include "core/inference/distributions.hpp"
#include "core/kernels/polynomial_roots.hpp"

namespace mcsim {
namespace {

/// Positive where |t*| < |t|, for t = sign x. Ties count, to a relative 1e-9.
std::array<double, 5> shortfall(const BootstrapDraw& draw, double sign) {
  constexpr double kTie = (1 - 1e-9) * (1 - 1e-9);
  const auto& [offset, slope, constant, linear, quadratic] = draw;
  return {-offset * offset, -2 * sign * offset * slope, kTie * constant - slope * slope,
          2 * kTie * sign * linear, kTie * quadratic};
}

}  // namespace

double BootstrapTest::p_of(Index count) const {
  return static_cast<double>(draws_.samples + count) /
         static_cast<double>(draws_.samples + std::ssize(draws_.draws));
}

Index BootstrapTest::count_at(double t) const {
  return std::count_if(draws_.draws.begin(), draws_.draws.end(),
                       [t](const auto& draw) { return polynomial_at(shortfall(draw, 1), t) <= 0; });
}

double BootstrapTest::p(double null) const {
  return p_of(count_at((estimate_ - null) / se_));
}

// p changes only where some draw's |t*| crosses |t|, at the roots of a quartic. Going inward from
// infinity, the first such root after which p > alpha is the end, whatever gaps lie further in.
double BootstrapTest::reach(double sign, double alpha) const {
  constexpr double kEndless = 1e15;  // standard errors; past it, rounding decides
  if (p_of(0) > alpha) return HUGE_VAL;
  // Only the roots beyond some accepted t matter, and most draws have none there.
  double start = 0.9 * critical_value(alpha);
  while (start > 0 && p_of(count_at(sign * start)) <= alpha) start = start > 0.1 ? 0.7 * start : 0;
  std::vector<std::pair<double, int>> crossings;
  Index count = 0;
  for (const BootstrapDraw& draw : draws_.draws) {
    const auto beyond = moved_to(shortfall(draw, sign), start);
    count += beyond[0] <= 0 ? 1 : 0;
    for_each_crossing(beyond, kEndless, [&](double x, bool falls_short) {
      crossings.emplace_back(start + x, falls_short ? 1 : -1);
      count -= crossings.back().second;
    });
  }
  std::make_heap(crossings.begin(), crossings.end());
  double end = HUGE_VAL;
  for (auto last = crossings.end(); p_of(count) <= alpha; --last) {
    if (last == crossings.begin()) return start;
    end = crossings.front().first;
    count += crossings.front().second;
    std::pop_heap(crossings.begin(), last);
  }
  return end;
}

std::pair<double, double> BootstrapTest::interval(double alpha) const {
  return {estimate_ - se_ * reach(1, alpha), estimate_ + se_ * reach(-1, alpha)};
}

}  // namespace mcsim
