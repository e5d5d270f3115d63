#pragma once

#include <map>

#include "sim/base/json.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

inline constexpr int kMostTableDigits = 12;

struct SideBySideOptions {
  std::string title{};
  Names headings{};    ///< By column; one that is empty or absent is its number.
  Names estimators{};  ///< If empty, each fit's usual ones.
  /// Decimals. Without it there are three, or as many as show two digits of each standard error.
  std::optional<int> digits{};
  bool stars = false;
  std::map<std::string, std::string> labels{};  ///< For coefficients, outcomes and effects.
};

/// A column for each result of specification_of(), with the methods' errors under each estimate.
/// Throws InputError if no fit has one of the estimators, or some fit has none of them.
Document side_by_side(const std::vector<Json>& specifications, const SideBySideOptions& options);

}  // namespace mcsim
