#pragma once

#include <mcsim/design.hpp>
#include <span>

#include "sim/designs/custom_definition.hpp"

namespace mcsim {

/// Draws the rows of a data file with replacement, one by one or in whole groups.
class Resampler {
 public:
  /// `rows` counts only without groups. Throws InputError if the data's number of groups will not
  /// do.
  Resampler(const DesignData& data, Index rows, const Parameters& parameters);

  /// Fills columns that match the file's, and returns their number of rows. The copies of groups
  /// are numbered from 1.
  Index draw(Stream& stream, std::span<Column> columns);

 private:
  std::shared_ptr<const DataFile> file_;
  std::string by_;
  std::vector<std::vector<int>> groups_;
  std::size_t groups_drawn_ = 0;
  std::vector<int> drawn_;
  std::vector<double> copies_;
};

}  // namespace mcsim
