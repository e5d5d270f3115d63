#pragma once

// What only a whole program may do to its process.

namespace mcsim {

enum ExitStatus : int { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

/// From now on SIGINT and SIGTERM only ask the run to stop. One that comes more than a second after
/// the first ends the process at once.
void catch_interrupts();
bool interrupted();

/// The number of processes that an MPI launcher says it started; 0 without a launcher.
int launched_processes();

}  // namespace mcsim
