#pragma once

#include <mcsim/design.hpp>
#include <string_view>

namespace mcsim {

/// Part of every fingerprint. Raise it when a change would alter any stored draw.
inline constexpr int kDrawingScheme = 1;

/// A replication has two streams, so that its controls can be kept while the rest is redrawn.
inline constexpr std::uint64_t kControlsPurpose = 0;
inline constexpr std::uint64_t kResponsePurpose = 1;
inline constexpr std::uint64_t kFixedPurpose = 2;  ///< For what is drawn once for a study.
inline constexpr std::uint64_t kSignsPurpose = 3;  ///< For the seed of a replication's methods.

/// The key of a cell's streams: XXH3-128 of the text "seed;name=value;...", names in sorted order.
Stream::Key stream_key(std::uint64_t seed, const Parameters& parameters);

/// The first word of a stream, without the work of filling its buffer.
std::uint64_t first_word(const Stream::Key& key, std::uint64_t replication, std::uint64_t purpose);

/// XXH3-128, as 32 hexadecimal digits.
std::string digest(std::string_view bytes);
/// XXH3-64.
std::uint64_t checksum(std::string_view bytes, std::uint64_t seed);

}  // namespace mcsim
