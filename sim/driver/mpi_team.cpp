#include "sim/driver/mpi_team.hpp"

#include <future>
#include <utility>

#include "generated/build_info.hpp"
#include "sim/base/keys.hpp"
#include "sim/driver/mpi_messages.hpp"

namespace mcsim {
namespace {

/// How long a stopped run waits for ranks that may be dead already. Open MPI allows one second
/// between SIGTERM and SIGKILL.
constexpr double kGraceSeconds = 0.3;

std::uint64_t study_checksum(const Manifest& manifest) {
  const Settings& settings = manifest.settings;
  std::string text = json_text({build::kVersion, settings.replications, settings.alpha,
                                settings.target_mcse, settings.alternatives, manifest.audit.round});
  for (const CellInfo& cell : manifest.cells) text += cell.fingerprint;
  return checksum(text, 0);
}

std::uint64_t folder_checksum(const Path& folder) {
  return checksum((folder / "").lexically_normal().string(), 0);
}

/// The kind of error that ended a rank's work, which the leader throws again.
enum RankFailure : int { kNoFailure, kInputFailure, kMemoryFailure, kOtherFailure };

void rethrow_failure(const RankMessage& last_word) {
  if (last_word.status == kNoFailure) return;
  if (last_word.status == kMemoryFailure) throw std::bad_alloc();
  const std::string message =
      "rank " + std::to_string(last_word.sender) + ": " + last_word.result.records;
  if (last_word.status == kInputFailure) throw InputError(message);
  throw std::runtime_error(message);
}

/// The leader's scheduler, as another rank's threads see it.
class RemoteScheduler : public WorkSource {
 public:
  RemoteScheduler(int leader, const Monitor& monitor) : WorkSource(monitor), leader_(leader) {}

  std::optional<Task> exchange(const TaskResult* finished) override {
    const std::scoped_lock lock(mutex_);
    if (abandoned_) return std::nullopt;
    RankMessage request{.kind = stopped() ? RankMessage::Kind::stopping : RankMessage::Kind::work};
    if (finished != nullptr) request.result = *finished;
    send_message(leader_, request);
    const std::optional<RankMessage> reply = await_leader();
    if (!reply || reply->kind != RankMessage::Kind::work) return std::nullopt;
    return reply->result.task;
  }

  /// Tells the leader that this rank is done, or why it failed, and waits for its status.
  std::optional<int> report(RankFailure failure, const std::string& message) {
    if (abandoned_) return std::nullopt;
    send_message(leader_,
                 {.kind = RankMessage::Kind::done, .status = failure, .result = {{}, message}});
    const std::optional<RankMessage> dismissal = await_leader();
    return dismissal ? std::optional(dismissal->status) : std::nullopt;
  }

 private:
  std::optional<RankMessage> await_leader() {
    constexpr double kPatienceSeconds = 30;  // the leader may be writing the tables
    std::optional<RankMessage> message =
        receive_message([this] { return monitor().cancelled(); }, kPatienceSeconds);
    abandoned_ = !message;
    return message;
  }

  int leader_;
  std::mutex mutex_;
  bool abandoned_ = false;
};

RankMessage answer(const RankMessage& request, Scheduler& scheduler) {
  if (request.kind == RankMessage::Kind::stopping) scheduler.stop();
  if (request.kind != RankMessage::Kind::done) {
    if (const auto task = scheduler.exchange(&request.result)) {
      return {.kind = RankMessage::Kind::work, .result = {*task, {}}};
    }
  } else {
    rethrow_failure(request);
  }
  return {.kind = RankMessage::Kind::done};
}

}  // namespace

void MpiTeam::join(const std::optional<std::string>& shard_text) {
  const World world = start_messaging();
  joined_ = true;
  rank_ = team_[0] = world.rank;
  local_size_ = world.local_size;
  if (shard_text) shard_text_ = checksum(*shard_text, 0);
}

void MpiTeam::agree(const Manifest& manifest, const Path& folder, bool fresh) {
  if (!joined_) return;
  RankAssignment own{.shard_text = shard_text_,
                     .shard = manifest.shard,
                     .study = study_checksum(manifest),
                     .folder = folder_checksum(folder),
                     .absolute_folder = folder_checksum(std::filesystem::current_path() / folder),
                     .fresh = fresh ? 1 : 0};
  std::string_view(kernels().name).copy(own.kernels.data(), own.kernels.size() - 1);
  compared_notes_ = true;
  const std::vector<RankAssignment> all = gather_assignments(own);
  team_ = team_of(rank_, all);
  for (const int member : team_) kernels_.emplace_back(all[member].kernels.data());
  unreported_ = leads() ? team_.size() - 1 : 0;
}

void MpiTeam::serve(Scheduler* scheduler) {
  std::exception_ptr failure;
  while (unreported_ > 0 && !lost_contact_) {
    const std::optional<RankMessage> request =
        receive_message([this] { return interrupted_ && interrupted_(); }, kGraceSeconds);
    lost_contact_ = !request;
    if (!request) break;
    RankMessage reply{.kind = RankMessage::Kind::done};
    try {
      if (scheduler != nullptr) reply = answer(*request, *scheduler);
    } catch (...) {
      scheduler->stop();
      if (!failure) failure = std::current_exception();
    }
    if (request->kind == RankMessage::Kind::done) {
      --unreported_;
    } else {
      send_message(request->sender, reply);
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void MpiTeam::lead(const Study& study, Scheduler& scheduler, int threads) {
  try {
    std::future<void> served;
    if (size() > 1) served = std::async(std::launch::async, [&] { serve(&scheduler); });
    run_workers(study, scheduler, threads);
    scheduler.save();
    if (served.valid()) served.get();
  } catch (...) {
    scheduler.save();
    throw;
  }
  scheduler.save();
}

void MpiTeam::follow(const Study& study, int threads, const Monitor& monitor) {
  RemoteScheduler scheduler(team_[0], monitor);
  RankFailure failure = kNoFailure;
  std::string message;
  try {
    run_workers(study, scheduler, threads);
  } catch (const std::bad_alloc&) {
    failure = kMemoryFailure;
  } catch (const std::exception& error) {
    failure = dynamic_cast<const InputError*>(&error) != nullptr ? kInputFailure : kOtherFailure;
    message = error.what();
  }
  leaders_status_ = scheduler.report(failure, message);
  lost_contact_ = !leaders_status_;
}

void MpiTeam::leave(int status) {
  if (!std::exchange(joined_, false)) return;
  if (!compared_notes_)
    gather_assignments({.failure = std::max(status, 1), .shard_text = shard_text_});
  serve(nullptr);
  if (lost_contact_) return;
  for (std::size_t member = 1; leads() && member < team_.size(); ++member) {
    send_message(team_[member], {.kind = RankMessage::Kind::done, .status = status});
  }
  end_messaging();
}

}  // namespace mcsim
