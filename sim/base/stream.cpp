#include <mcsim/design.hpp>

#include "core/kernels/dispatch.hpp"
#include "sim/base/keys.hpp"

namespace mcsim {

void Stream::refill(unsigned words) {
  next_ = kBuffered - words;
  kernels().philox(key_.data(), counter_.data(), words / 4, buffer_.data() + next_);
  counter_[0] += words / 4;
}

std::uint64_t first_word(const Stream::Key& key, std::uint64_t replication, std::uint64_t purpose) {
  const std::array<std::uint64_t, 4> counter{0, replication, purpose, 0};
  std::array<std::uint64_t, 4> words{};
  kernels().philox(key.data(), counter.data(), 1, words.data());
  return words[0];
}

}  // namespace mcsim
