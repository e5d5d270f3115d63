#pragma once

namespace mcsim::sys {

/// Where a child process finds its end of the connection.
inline constexpr int kChildDescriptor = 3;

}  // namespace mcsim::sys
