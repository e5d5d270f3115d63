#include "sim/driver/mpi_agreement.hpp"

#include <fmt/format.h>

#include <map>

namespace mcsim {
namespace {

[[noreturn]] void refuse_ranks(std::size_t rank, std::string_view difference, std::size_t other) {
  throw std::runtime_error(fmt::format(
      "rank {} has {} rank {}, so nothing was run. Give all ranks the same command, or each its "
      "own --shard and folder; for runs that have nothing to do with each other, add --no-mpi",
      rank, difference, other));
}

void require_agreement(std::span<const RankAssignment> all) {
  std::optional<std::size_t> first;
  std::map<Count, std::size_t> leaders;
  std::map<std::uint64_t, std::size_t> writers;
  for (std::size_t rank = 0; rank < all.size(); ++rank) {
    const RankAssignment& own = all[rank];
    if (own.failure != 0) continue;
    first = first.value_or(rank);
    if (own.shard.of != all[*first].shard.of)
      refuse_ranks(rank, "another number of shards than", *first);
    const auto [entry, leads] = leaders.try_emplace(own.shard.number, rank);
    const std::size_t leader = entry->second;
    if (own.study != all[leader].study) {
      refuse_ranks(rank, "another config, setting, data or version of mcsim than", leader);
    }
    if (own.folder != all[leader].folder || own.fresh != all[leader].fresh) {
      refuse_ranks(rank, "another --out or --fresh than", leader);
    }
    if (!leads) continue;
    const auto [writer, is_free] = writers.try_emplace(own.absolute_folder, rank);
    if (!is_free) refuse_ranks(rank, "another shard, but the same folder as", writer->second);
  }
}

}  // namespace

std::vector<int> team_of(int rank, std::span<const RankAssignment> all) {
  require_agreement(all);
  const RankAssignment& own = all[rank];
  std::vector<int> team;
  for (int other = 0; other < std::ssize(all); ++other) {
    const RankAssignment& theirs = all[other];
    if (theirs.failure == 0) {
      if (theirs.shard.number == own.shard.number) team.push_back(other);
    } else if (theirs.shard_text == own.shard_text || theirs.shard_text == 0 ||
               own.shard_text == 0) {
      throw RankFailed(
          fmt::format("rank {} could not start, so nothing was run; see its message", other),
          static_cast<int>(theirs.failure));
    }
  }
  return team;
}

}  // namespace mcsim
