#pragma once

#include "sim/driver/mpi_agreement.hpp"
#include "sim/driver/scheduler.hpp"

namespace mcsim {

/// The processes that an MPI launcher started; without one, this process alone, and MPI is never
/// initialised. Ranks with the same shard form a team. Its first rank leads: it hands out the
/// blocks, is the one writer, and computes as well.
class MpiTeam {
 public:
  /// Once `interrupted` says so, it waits only briefly for other ranks.
  explicit MpiTeam(std::function<bool()> interrupted = {}) : interrupted_(std::move(interrupted)) {}

  /// Starts MPI. After that leave() must be called whatever happens, or the other ranks wait for
  /// this one.
  void join(const std::optional<std::string>& shard_text);
  /// Compares notes with all ranks, and forms the teams. Throws if they disagree.
  void agree(const Manifest& manifest, const Path& folder, bool fresh);

  [[nodiscard]] bool leads() const { return rank_ == team_[0]; }
  [[nodiscard]] int size() const { return static_cast<int>(team_.size()); }
  /// Those of each of its ranks; empty without a launcher.
  [[nodiscard]] const Names& kernels_of_ranks() const { return kernels_; }
  /// The ranks on this machine.
  [[nodiscard]] int local_size() const { return local_size_; }

  /// Runs this process's threads on the scheduler's work, and serves the team meanwhile.
  void lead(const Study& study, Scheduler& scheduler, int threads);
  /// Works for the leader until it leaves.
  void follow(const Study& study, int threads, const Monitor& monitor);
  /// After follow(), what the leader left with; nothing if contact was lost.
  [[nodiscard]] std::optional<int> leaders_status() const { return leaders_status_; }
  /// Lets the team go with the caller's status, which is 0 for success, and waits for all other
  /// teams. A launcher ends all ranks when one fails, so this comes after the outputs and any error
  /// are written.
  void leave(int status);

 private:
  /// Answers the team until all have reported, or a stopped run gives up on them. Without a
  /// scheduler there is no work.
  void serve(Scheduler* scheduler);

  std::function<bool()> interrupted_;
  std::optional<int> leaders_status_;
  bool joined_ = false;
  bool compared_notes_ = false;
  bool lost_contact_ = false;
  int rank_ = 0;
  int local_size_ = 1;
  std::uint64_t shard_text_ = 0;
  std::vector<int> team_{0};
  Names kernels_;
  std::size_t unreported_ = 0;
};

}  // namespace mcsim
