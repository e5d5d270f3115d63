#include "sim/driver/mpi_messages.hpp"

#include "generated/build_info.hpp"

#if MCSIM_HAS_MPI

#include <mpi.h>

#include <thread>

#include "sim/base/stopwatch.hpp"

namespace mcsim {
namespace {

struct MessageHeader {
  RankMessage::Kind kind;
  std::int64_t status;
  Task task;
  double seconds;
};

}  // namespace

World start_messaging() {
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
  if (support < MPI_THREAD_SERIALIZED) {
    throw InputError("this MPI library does not allow threads; use another, or use --shard");
  }
  World world{};
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &world.local_size);
  MPI_Comm_free(&machine);
  return world;
}

void end_messaging() {
  MPI_Finalize();
}

std::vector<RankAssignment> gather_assignments(const RankAssignment& own) {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::vector<RankAssignment> all(ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, MPI_COMM_WORLD);
  return all;
}

void send_message(int rank, const RankMessage& message) {
  const MessageHeader header{message.kind, message.status, message.result.task,
                             message.result.seconds};
  std::string bytes(sizeof header, '\0');
  std::memcpy(bytes.data(), &header, sizeof header);
  bytes += message.result.records;
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, 0, MPI_COMM_WORLD);
}

std::optional<RankMessage> receive_message(const std::function<bool()>& interrupted,
                                           double patience) {
  const Stopwatch waiting;
  Stopwatch since_interrupt;
  MPI_Status status{};
  for (int arrived = 0;;) {
    // A probe may only fetch a message for the next one to find.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived != 0) break;
    if (!interrupted()) since_interrupt = {};
    if (since_interrupt.seconds() > patience) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::microseconds(waiting.seconds() < 0.002 ? 50 : 500));
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MessageHeader header{};
  std::memcpy(&header, bytes.data(), sizeof header);
  return RankMessage{header.kind,
                     static_cast<int>(header.status),
                     {header.task, bytes.substr(sizeof header), header.seconds},
                     status.MPI_SOURCE};
}

}  // namespace mcsim

#else

namespace mcsim {

World start_messaging() {
  throw InputError(
      "started as an MPI job, but this mcsim was built without MPI; install an MPI library and "
      "build again, give each process its own --shard, or add --no-mpi");
}

// Not reached, since messaging cannot start.
void end_messaging() {}
std::vector<RankAssignment> gather_assignments(const RankAssignment& own) {
  return {own};
}
void send_message(int /*rank*/, const RankMessage& /*message*/) {}
std::optional<RankMessage> receive_message(const std::function<bool()>& /*interrupted*/,
                                           double /*patience*/) {
  return std::nullopt;
}

}  // namespace mcsim

#endif
