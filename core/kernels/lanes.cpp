#include "core/kernels/lanes.hpp"

#include <cstdint>

namespace mcsim {

Lanes zero_lanes(Buffer& buffer, Index rows) {
  const Index padded = round_up(rows, kPanel);
  Lanes lanes(buffer.reserve(kLanes * padded), kLanes, padded);
  lanes.setZero();
  return lanes;
}

double probe_value(Index i) {
  // A multiply-and-fold hash of the index.
  std::uint64_t bits = static_cast<std::uint64_t>(i + 1) * 0x9e3779b97f4a7c15U;
  for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 31U)) * 0xd1342543de82ef95U;
  return static_cast<double>(bits >> 11U) * 0x1p-52 - 1;
}

}  // namespace mcsim
