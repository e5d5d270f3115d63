#pragma once

// Which method an audit recommends for a target. The choice reads the simulations, and whether a
// method has an answer on the user's data, but never what that answer is.

#include <cmath>
#include <optional>

#include "sim/study/settings.hpp"

namespace mcsim {

struct Summary;

/// Bradley's (1978) liberal criterion: a size of up to this multiple of the level will do.
inline constexpr double kMostSizeRatio = 1.5;
/// The share of the draws in which a method must answer.
inline constexpr double kLeastAnswered = 0.99;
/// Widths within this ratio of the least count as equal.
inline constexpr double kEqualWidthRatio = 1.05;

/// How one method fared over all patterns.
struct Standing {
  enum class Bar : std::uint8_t {
    none,
    not_asked,
    no_own_answer,
    few_answers,
    no_width,
    unbounded
  };

  Bar bar = Bar::none;          ///< What keeps it from being considered.
  std::size_t familiarity = 0;  ///< The lower, the more familiar.
  double answered = 0;          ///< The share of all draws.
  double worst_size = std::nan("");
  double least_size = std::nan("");
  std::size_t worst_cell = 0;
  double median_bias = std::nan("");  ///< The one furthest from zero.
  /// The median width over the mean of all methods', averaged over the patterns. It is 1 for a
  /// joint test.
  double width = 1;
  // What Monte Carlo error could add to the two, or take off.
  double size_margin = 0;
  double width_margin = 0;

  // The audited test.
  double audited_p = std::nan("");
  bool is_bound = false;  ///< No draw had so small a p, so the audited one is at most that.
  /// At which the method's own test has the size alpha under its worst pattern.
  double audited_level = std::nan("");

  [[nodiscard]] bool qualifies(double alpha) const {
    return bar == Bar::none && worst_size <= kMostSizeRatio * alpha * (1 + 1e-12);
  }
};

struct Recommendation {
  std::vector<Standing> standings;      ///< By estimator.
  std::optional<std::size_t> method{};  ///< Nothing if none can be considered.
  bool qualifies = false;               ///< If not, its audited test is recommended.
  bool close = false;                   ///< Monte Carlo error could change either of those.
};

/// For one of the summary's coefficients. The audited tests are left blank.
Recommendation recommend(const Summary& summary, std::size_t coefficient);
/// The same from the standings alone.
Recommendation recommend(std::vector<Standing> standings, double alpha);

/// The estimators that were asked, with the recommended one first and the useless ones last.
std::vector<std::size_t> ranking(const Recommendation& recommendation, double alpha);
/// The same for one of the summary's coefficients; but with instruments, they go by worst size.
std::vector<std::size_t> ranking(const Summary& summary, std::size_t coefficient);

}  // namespace mcsim
