#pragma once

namespace mcsim {

/// From now on SIGINT and SIGTERM only ask the run to stop. One that comes more than a second after
/// the first ends the process at once.
void catch_interrupts();
bool interrupted();

}  // namespace mcsim
