#pragma once

#include <array>
#include <span>

#include "sim/study/manifest.hpp"

namespace mcsim {

/// What a rank was asked to do, as it tells all others. Texts are given by their checksums.
struct RankAssignment {
  std::int64_t failure = 0;      ///< Its status, if it could not get ready.
  std::uint64_t shard_text = 0;  ///< Known even then; 0 without --shard.
  Shard shard{};
  std::uint64_t study = 0;
  std::uint64_t folder = 0;  ///< As it was named.
  std::uint64_t absolute_folder = 0;
  std::int64_t fresh = 0;
  std::array<char, 16> kernels{};  ///< By name. Ranks may differ in these.
};

/// Thrown on the ranks that were to work with one that could not get ready.
struct RankFailed : std::runtime_error {
  RankFailed(const std::string& message, int its_status)
      : std::runtime_error(message), status(its_status) {}
  int status;
};

/// The ranks that share `rank`'s shard, of which the first leads. Throws if the ranks disagree; all
/// that would work together then throw alike.
std::vector<int> team_of(int rank, std::span<const RankAssignment> all);

}  // namespace mcsim
