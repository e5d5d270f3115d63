#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace mcsim {

/// Past these, so many random vectors for the leverages are refused.
inline constexpr std::ptrdiff_t kFewestLeverageDraws = 16;
inline constexpr std::ptrdiff_t kMostLeverageDraws = 100'000;

/// Whether and how sparse columns may be removed by iteration, in place of a factor.
struct Iteration {
  enum class Use : std::uint8_t {
    never,
    past_limits,  ///< Only if the factor is past its limits.
    if_quicker,
  };

  Use use = Use::never;
  int threads = 0;  ///< As for a Crew.
  /// The random vectors behind the leverages; 0 for as many as their error calls for.
  std::ptrdiff_t leverage_draws = 0;
  std::uint64_t seed = 1;           ///< Of those.
  bool keeps_sample = false;        ///< If it iterates: for a method that leaves clusters out.
  bool only_for_leverages = false;  ///< No method that it serves can do without them.

  /// For parts of a sample that was iterated on.
  [[nodiscard]] Iteration for_refits() const { return {Use::if_quicker, threads}; }
};

/// The reason of a method that an iteration cannot serve.
inline std::string needs_factor(std::string_view alternative) {
  return std::string(
             "skipped: it needs the controls' Cholesky factor, which is past its limit; use ")
      .append(alternative);
}

}  // namespace mcsim
