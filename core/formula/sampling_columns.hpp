#pragma once

#include "core/formula/terms.hpp"

namespace mcsim {

/// The columns that say how the rows were sampled, as a user names them.
struct SamplingColumns {
  Names clusters{};  ///< None, one or two. Each is a column, or several joined by ^.
  std::string weights{};
  std::string subset{};                 ///< A condition; see subset.hpp.
  std::vector<Names> other_clusters{};  ///< Of the methods that have their own.

  bool operator==(const SamplingColumns&) const = default;
};

/// The names that ^ joins, without their backquotes.
Names joined_names(std::string_view text);

/// Gives the formula those of its `columns` that are clusters or weights. Throws InputError if one
/// is not among them.
void add_sampling_columns(const SamplingColumns& sampling, const Names& columns, Formula& formula);

/// "state^year".
std::string cluster_label(const std::vector<Node>& dimension);

}  // namespace mcsim
