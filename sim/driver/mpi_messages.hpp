#pragma once

#include <optional>

#include "sim/driver/mpi_agreement.hpp"
#include "sim/driver/replicator.hpp"

// All use of MPI. One thread at a time may call these functions.

namespace mcsim {

struct World {
  int rank;
  int local_size;
};

/// Throws InputError if the program was built without MPI.
World start_messaging();
/// Waits for all ranks to call it.
void end_messaging();

/// Every rank's assignment, once all have called it.
std::vector<RankAssignment> gather_assignments(const RankAssignment& own);

struct RankMessage {
  enum class Kind : std::int64_t {
    work,      ///< To the leader: a result, which may be empty. From it: the next task.
    stopping,  ///< To the leader: a result from a rank that was asked to stop.
    done       ///< To the leader: the last word, with any error as its records. From it: no task.
  };
  Kind kind = Kind::work;
  int status = 0;  ///< In a last word: the leader's exit status, or another's kind of error.
  TaskResult result{};
  int sender = 0;
};

void send_message(int rank, const RankMessage& message);
/// Waits without spinning, so that the core is free to compute. Nothing once `interrupted` has
/// held for `patience` seconds, since the sender may then be dead.
std::optional<RankMessage> receive_message(const std::function<bool()>& interrupted,
                                           double patience);

}  // namespace mcsim
