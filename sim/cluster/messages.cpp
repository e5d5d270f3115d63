#include "sim/cluster/messages.hpp"

#include "generated/build_info.hpp"

#if MCSIM_HAS_MPI

#include <mpi.h>

#include <thread>

#include "sim/driver/stopwatch.hpp"

namespace mcsim {
namespace {

struct MessageHeader {
  Message::Kind kind;
  std::uint64_t study;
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
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &world.local_size);
  MPI_Comm_free(&machine);
  return world;
}

void end_messaging() {
  MPI_Finalize();
}

void send_message(int rank, const Message& message) {
  const MessageHeader header{message.kind, message.study, message.outcome.task,
                             message.outcome.seconds};
  std::string bytes(sizeof header, '\0');
  std::memcpy(bytes.data(), &header, sizeof header);
  bytes += message.outcome.records;
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, 0, MPI_COMM_WORLD);
}

std::optional<Message> receive_message(const std::function<bool()>& give_up) {
  const Stopwatch waiting;
  MPI_Status status{};
  for (int arrived = 0;;) {
    // A probe may only fetch a message for the next one to find.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived != 0) break;
    if (give_up()) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::microseconds(waiting.seconds() < 0.002 ? 50 : 500));
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MessageHeader header{};
  std::memcpy(&header, bytes.data(), sizeof header);
  return Message{header.kind,
                 header.study,
                 {header.task, bytes.substr(sizeof header), header.seconds},
                 status.MPI_SOURCE};
}

}  // namespace mcsim

#else

namespace mcsim {

World start_messaging() {
  throw InputError(
      "started as several MPI ranks, but this mcsim was built without MPI; install an MPI library "
      "and build again, or use --shard");
}

// Not reached, since messaging cannot start.
void end_messaging() {}
void send_message(int /*rank*/, const Message& /*message*/) {}
std::optional<Message> receive_message(const std::function<bool()>& /*give_up*/) {
  return std::nullopt;
}

}  // namespace mcsim

#endif
