#include "sim/study/failure.hpp"

#include "sim/base/keys.hpp"

namespace mcsim {

std::uint64_t Failure::id() const {
  return checksum(message, checksum(kind, 0)) | 1U;
}

}  // namespace mcsim
