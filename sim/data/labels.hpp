#pragma once

#include <unordered_map>

#include "core/formula/column_uses.hpp"
#include "core/formula/table.hpp"
#include "core/model/reading.hpp"

namespace mcsim {

/// Gives each distinct label a level. Labels are one if they spell the same whole number, are
/// fractions that agree in 15 digits, or differ only in Unicode normalisation.
class LabelCollector {
 public:
  void add(std::string_view label);
  void add_missing() { codes_.push_back(-1); }
  /// Levels are sorted as numbers if all are numbers, and otherwise as text.
  Factor finish(const std::string& column, bool decimal_commas, Reading& reading);

 private:
  std::unordered_map<std::string, int> numbers_;
  std::vector<int> codes_;
};

/// Throws InputError if the levels are measurements that the formula would take for a factor
/// unasked, and warns of levels that are often a mistake.
void check_levels(const Names& levels, const ColumnUse& use, Reading& reading);

}  // namespace mcsim
