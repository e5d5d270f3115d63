#pragma once

#include <array>

#include "core/formula/terms.hpp"

namespace mcsim {

/// How the treatment was assigned, as a user names the columns. All but the first may be several,
/// joined by ^.
struct AssignmentNames {
  std::string of{};  ///< Empty if there is no assignment.
  std::string by{};
  std::string strata{};
  std::string time{};

  /// Each option that names one of them, with that member.
  template <class Self>
  static auto options(Self& self) {
    return std::array{std::pair("assignment", &self.of), std::pair("by", &self.by),
                      std::pair("strata", &self.strata), std::pair("time", &self.time)};
  }
  /// Throws InputError if they do not go together.
  void validate() const;
  bool operator==(const AssignmentNames&) const = default;
};

/// The columns that say how the rows were sampled, as a user names them.
struct SamplingColumns {
  Names clusters{};  ///< None, one or two. Each is a column, or several joined by ^.
  std::string weights{};
  std::string subset{};                 ///< A condition; see subset.hpp.
  std::vector<Names> other_clusters{};  ///< Of the methods that have their own.
  AssignmentNames assignment{};

  bool operator==(const SamplingColumns&) const = default;
};

/// The names that ^ joins, without their backquotes.
Names joined_names(std::string_view text);

/// Gives the formula those of its `columns` that are clusters, weights or an assignment. Throws
/// InputError if one is not among them.
void add_sampling_columns(const SamplingColumns& sampling, const Names& columns, Formula& formula);

/// "state^year".
std::string cluster_label(const std::vector<Node>& dimension);

}  // namespace mcsim
