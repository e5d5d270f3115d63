#pragma once

// Philox4x64-10, of Salmon, Moraes, Dror and Shaw (2011). Each round multiplies two of a block's
// four words, and mixes the high halves of the products with the other two and the round's key.
// Every set gives the same words; the wide ones have a quicker instruction for the products.

#include "core/simd/kernels.hpp"

namespace mcsim::MCSIM_SET {

/// Four words for each block. From one block to the next, the counter's first word rises by one.
inline void philox(const std::uint64_t* key, const std::uint64_t* counter, Index blocks,
                   std::uint64_t* __restrict words) {
  using Product = __uint128_t;
  for (Index block = 0; block < blocks; ++block) {
    std::uint64_t w[4] = {counter[0] + block, counter[1], counter[2], counter[3]};
#pragma GCC unroll 10
    for (std::uint64_t round = 0; round < 10; ++round) {
      const Product first = Product{0xD2E7470EE14C6C93} * w[0];
      const Product second = Product{0xCA5A826395121157} * w[2];
      w[0] =
          static_cast<std::uint64_t>(second >> 64U) ^ w[1] ^ (key[0] + round * 0x9E3779B97F4A7C15);
      w[1] = static_cast<std::uint64_t>(second);
      w[2] =
          static_cast<std::uint64_t>(first >> 64U) ^ w[3] ^ (key[1] + round * 0xBB67AE8584CAA73B);
      w[3] = static_cast<std::uint64_t>(first);
    }
    for (Index k = 0; k < 4; ++k) words[4 * block + k] = w[k];
  }
}

}  // namespace mcsim::MCSIM_SET
