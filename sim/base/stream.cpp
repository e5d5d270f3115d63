#include <mcsim/design.hpp>

#include "sim/base/keys.hpp"

namespace mcsim {
namespace {

using PhiloxBlock = std::array<std::uint64_t, 4>;

/// Philox4x64-10, of Salmon, Moraes, Dror and Shaw (2011). Each round multiplies two of the words,
/// and mixes the high halves of the products with the other two and the round's key.
[[gnu::always_inline]] inline PhiloxBlock philox(PhiloxBlock words, Stream::Key key) {
  using Product = __uint128_t;
  const auto high = [](Product product) { return static_cast<std::uint64_t>(product >> 64U); };
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    const Product first = Product{0xD2E7470EE14C6C93} * words[0];
    const Product second = Product{0xCA5A826395121157} * words[2];
    words = {high(second) ^ words[1] ^ key[0], static_cast<std::uint64_t>(second),
             high(first) ^ words[3] ^ key[1], static_cast<std::uint64_t>(first)};
    key[0] += 0x9E3779B97F4A7C15;
    key[1] += 0xBB67AE8584CAA73B;
  }
  return words;
}

}  // namespace

void Stream::refill(unsigned words) {
  const Key key = key_;
  const auto [first, replication, purpose, zero] = counter_;
  next_ = kBuffered - words;
  for (std::size_t block = 0; block < words / 4; ++block) {
    const PhiloxBlock four = philox({first + block, replication, purpose, zero}, key);
    for (std::size_t w = 0; w < 4; ++w) buffer_[kBuffered - words + 4 * block + w] = four[w];
  }
  counter_[0] += words / 4;
}

std::uint64_t first_word(const Stream::Key& key, std::uint64_t replication, std::uint64_t purpose) {
  return philox({0, replication, purpose, 0}, key)[0];
}

}  // namespace mcsim
