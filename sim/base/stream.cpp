#include <Random123/philox.h>

#include <mcsim/design.hpp>

#include "sim/base/keys.hpp"

namespace mcsim {

[[gnu::flatten]] void Stream::refill(unsigned words) {
  const r123::Philox4x64 philox;
  const r123::Philox4x64::key_type key{{key_[0], key_[1]}};
  const auto [first, replication, purpose, zero] = counter_;
  next_ = kBuffered - words;
  for (std::size_t block = 0; block < words / 4; ++block) {
    const auto four = philox({{first + block, replication, purpose, zero}}, key);
    for (std::size_t w = 0; w < 4; ++w) buffer_[kBuffered - words + 4 * block + w] = four.v[w];
  }
  counter_[0] += words / 4;
}

std::uint64_t first_word(const Stream::Key& key, std::uint64_t replication, std::uint64_t purpose) {
  return r123::Philox4x64()({{0, replication, purpose, 0}}, {{key[0], key[1]}}).v[0];
}

}  // namespace mcsim
