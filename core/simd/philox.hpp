#pragma once

// Philox4x64-10, of Salmon, Moraes, Dror and Shaw (2011). Each round multiplies two of a block's
// four words, and mixes the high halves of the products with the other two and the round's key.
// Every set gives the same words. Only the widest registers beat the scalar multiplier, since they
// must piece each product together from four short ones.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

/// The blocks that it is quickest to ask for a multiple of.
inline constexpr Index kPhiloxBatch = kPacket == 8 ? 16 : 1;

template <class Word>
struct WideProduct {
  Word high;
  Word low;
};

[[gnu::always_inline]] inline WideProduct<std::uint64_t> times(std::uint64_t a, std::uint64_t b) {
  const __uint128_t product = __uint128_t{a} * b;
  return {static_cast<std::uint64_t>(product >> 64U), static_cast<std::uint64_t>(product)};
}

#if MCSIM_PACKET == 8
/// Compilers do not all find this instruction.
[[gnu::always_inline]] inline Bits product_of_low_halves(Bits a, std::uint64_t b) {
#ifdef MCSIM_INSTRUCTIONS
  asm("vpmuludq %2, %1, %0" : "=v"(a) : "v"(a), "v"(Bits{} + b));
  return a;
#else
  return (a << 32U >> 32U) * (b << 32U >> 32U);
#endif
}

[[gnu::always_inline]] inline WideProduct<Bits> times(Bits a, std::uint64_t b) {
  constexpr std::uint64_t kLow = 0xFFFFFFFF;
  const Bits lowest = product_of_low_halves(a, b);
  const Bits first = product_of_low_halves(a >> 32U, b) + (lowest >> 32U);
  const Bits second = product_of_low_halves(a, b >> 32U) + (first & kLow);
  return {product_of_low_halves(a >> 32U, b >> 32U) + (first >> 32U) + (second >> 32U),
          second << 32U | (lowest & kLow)};
}
#endif

template <class Word>
[[gnu::always_inline]] inline void philox_round(const std::uint64_t* key, std::uint64_t round,
                                                Word (&w)[4]) {
  const auto first = times(w[0], 0xD2E7470EE14C6C93);
  const auto second = times(w[2], 0xCA5A826395121157);
  w[0] = second.high ^ w[1] ^ (key[0] + round * 0x9E3779B97F4A7C15);
  w[1] = second.low;
  w[2] = first.high ^ w[3] ^ (key[1] + round * 0xBB67AE8584CAA73B);
  w[3] = first.low;
}

#if MCSIM_PACKET == 8
[[gnu::always_inline]] inline Bits zipped(Bits a, Bits b, bool upper_halves) {
  return upper_halves ? __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15)
                      : __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

/// Two sets of eight blocks take turns, since each step waits for the one before.
inline void sixteen_blocks(const std::uint64_t* key, const std::uint64_t* counter, Index first,
                           std::uint64_t* __restrict words) {
  const Bits numbers = Bits{0, 1, 2, 3, 4, 5, 6, 7} + (counter[0] + first);
  Bits left[4] = {numbers, Bits{} + counter[1], Bits{} + counter[2], Bits{} + counter[3]};
  Bits right[4] = {numbers + 8, left[1], left[2], left[3]};
#pragma GCC unroll 10
  for (std::uint64_t round = 0; round < 10; ++round) {
    philox_round(key, round, left);
    philox_round(key, round, right);
  }
#pragma GCC unroll 4
  for (Index four = 0; four < 4; ++four) {
    const Bits* w = four < 2 ? left : right;
    const Bits front = zipped(w[0], w[1], four % 2 == 1);
    const Bits back = zipped(w[2], w[3], four % 2 == 1);
    const Bits blocks[2] = {__builtin_shufflevector(front, back, 0, 1, 8, 9, 2, 3, 10, 11),
                            __builtin_shufflevector(front, back, 4, 5, 12, 13, 6, 7, 14, 15)};
    __builtin_memcpy(words + 16 * four, blocks, sizeof(blocks));
  }
}
#endif

/// Four words for each block. From one block to the next, the counter's first word rises by one.
inline void philox(const std::uint64_t* key, const std::uint64_t* counter, Index blocks,
                   std::uint64_t* __restrict words) {
  Index block = 0;
#if MCSIM_PACKET == 8
  for (; block + 16 <= blocks; block += 16) sixteen_blocks(key, counter, block, words + 4 * block);
#endif
  for (; block < blocks; ++block) {
    std::uint64_t w[4] = {counter[0] + block, counter[1], counter[2], counter[3]};
#pragma GCC unroll 10
    for (std::uint64_t round = 0; round < 10; ++round) philox_round(key, round, w);
    for (Index k = 0; k < 4; ++k) words[4 * block + k] = w[k];
  }
}

}  // namespace mcsim::MCSIM_SET
