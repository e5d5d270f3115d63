#pragma once

#include <optional>

#include "sim/driver/replicator.hpp"

// All use of MPI. One thread at a time may call these functions.

namespace mcsim {

struct World {
  int rank;
  int size;
  int local_size;
};

/// Throws InputError if the program was built without MPI.
World start_messaging();
void end_messaging();

struct Message {
  enum class Kind : std::int64_t {
    work,      ///< To rank 0: an outcome, which may be empty. From rank 0: the next task.
    stopping,  ///< To rank 0: an outcome from a rank that was asked to stop.
    done       ///< To rank 0: the last word, with any error as its records. From rank 0: no task.
  };
  Kind kind = Kind::work;
  std::uint64_t study = 0;  ///< A checksum, so that ranks with different configs are noticed.
  Outcome outcome{};
  int sender = 0;
};

void send_message(int rank, const Message& message);
/// Waits without spinning, so that the core is free to compute. Nothing once `give_up` says so.
std::optional<Message> receive_message(const std::function<bool()>& give_up);

}  // namespace mcsim
