#include "sim/cluster/cluster.hpp"

#include <cstdlib>
#include <future>

#include "generated/build_info.hpp"
#include "sim/cluster/messages.hpp"
#include "sim/driver/interrupt.hpp"
#include "sim/random/keys.hpp"

namespace mcsim {
namespace {

/// How long a stopped run waits for ranks that may be dead already. Open MPI allows one second
/// between SIGTERM and SIGKILL.
constexpr double kGraceSeconds = 0.3;

/// The number of processes that a launcher says it started; 0 without a launcher.
int launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* value = std::getenv(name)) return std::atoi(value);
  }
  if (std::getenv("PMIX_RANK") == nullptr) return 0;
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return tasks == nullptr ? 2 : std::atoi(tasks);
}

std::uint64_t study_checksum(const Study& study) {
  std::string fingerprints = build::kVersion;
  for (const CellInfo& cell : study.manifest.cells) fingerprints += cell.fingerprint;
  return checksum(fingerprints, 0);
}

/// Rank 0's scheduler, as another rank's threads see it.
class RemoteScheduler : public WorkSource {
 public:
  explicit RemoteScheduler(const Study& study) : study_(study_checksum(study)) {}

  std::optional<Task> exchange(const Outcome* finished) override {
    const std::scoped_lock lock(mutex_);
    if (abandoned_) return std::nullopt;
    Message request{.kind = stopped() ? Message::Kind::stopping : Message::Kind::work,
                    .study = study_};
    if (finished != nullptr) request.outcome = *finished;
    send_message(0, request);
    const std::optional<Message> reply = await_leader();
    if (!reply || reply->kind != Message::Kind::work) return std::nullopt;
    return reply->outcome.task;
  }

  /// Tells rank 0 that this rank is done, or why it failed, and waits to be dismissed.
  bool report(const std::string& failure) {
    if (abandoned_) return false;
    send_message(0, {Message::Kind::done, study_, {{}, failure}});
    return await_leader().has_value();
  }

 private:
  std::optional<Message> await_leader() {
    constexpr double kPatienceSeconds = 30;
    Stopwatch since_interrupt;
    std::optional<Message> message = receive_message([&] {
      if (!interrupted()) since_interrupt = {};
      return since_interrupt.seconds() > kPatienceSeconds;
    });
    abandoned_ = !message;
    return message;
  }

  std::uint64_t study_;
  std::mutex mutex_;
  bool abandoned_ = false;
};

/// Answers the other ranks until all are done. False if some never reported.
bool serve_ranks(const Study& study, Scheduler& scheduler, int ranks) {
  const std::uint64_t expected = study_checksum(study);
  std::exception_ptr failure;
  Stopwatch since_interrupt;
  while (ranks > 0) {
    const std::optional<Message> request = receive_message([&] {
      if (!interrupted()) since_interrupt = {};
      return since_interrupt.seconds() > kGraceSeconds;
    });
    if (!request) break;
    const std::string rank = "rank " + std::to_string(request->sender);
    Message reply{.kind = Message::Kind::done};
    try {
      if (request->study != expected) {
        throw std::runtime_error(
            rank + " has another config, data or version of mcsim; give all ranks the same");
      }
      if (request->kind == Message::Kind::stopping) scheduler.stop();
      if (request->kind != Message::Kind::done) {
        if (const auto task = scheduler.exchange(&request->outcome)) {
          reply = {.kind = Message::Kind::work, .outcome = {*task, {}}};
        }
      } else if (!request->outcome.records.empty()) {
        throw std::runtime_error(rank + ": " + request->outcome.records);
      }
    } catch (...) {
      scheduler.stop();
      if (!failure) failure = std::current_exception();
    }
    if (request->kind == Message::Kind::done) {
      --ranks;
    } else {
      send_message(request->sender, reply);
    }
  }
  if (failure) std::rethrow_exception(failure);
  return ranks == 0;
}

}  // namespace

Cluster::Cluster() : launched_(launched_processes() > 1) {
  if (!launched_) return;
  const World world = start_messaging();
  rank_ = world.rank;
  size_ = world.size;
  local_size_ = world.local_size;
}

void Cluster::lead(const Study& study, Scheduler& scheduler, int threads) {
  try {
    std::future<bool> served;
    if (size_ > 1) {
      served =
          std::async(std::launch::async, [&] { return serve_ranks(study, scheduler, size_ - 1); });
    }
    run_workers(study, scheduler, threads);
    scheduler.save();
    if (served.valid()) all_reported_ = served.get();
  } catch (...) {
    scheduler.save();
    throw;
  }
  scheduler.save();
}

int Cluster::follow(const Study& study, int threads) {
  RemoteScheduler scheduler(study);
  std::string failure;
  try {
    run_workers(study, scheduler, threads);
  } catch (const std::exception& error) {
    failure = error.what();
  }
  all_reported_ = scheduler.report(failure);
  dismiss();
  return all_reported_ ? 0 : 130;
}

void Cluster::dismiss() {
  if (!launched_ || !all_reported_) return;
  for (int rank = 1; leads() && rank < size_; ++rank)
    send_message(rank, {.kind = Message::Kind::done});
  end_messaging();
  launched_ = false;
}

}  // namespace mcsim
