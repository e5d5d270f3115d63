#include "sim/base/draws.hpp"

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>

#include "core/kernels/dispatch.hpp"

namespace mcsim {

/// A stream's next words, to be read in bulk.
class StreamBuffer {
 public:
  /// At least one word, and no more past `wanted` are computed than come almost free.
  static std::span<const std::uint64_t> ahead(Stream& stream, std::size_t wanted) {
    if (stream.next_ == Stream::kBuffered) {
      const auto blocks = static_cast<Index>(wanted / 4 + 1);
      const Index batch = kernels().philox_batch;
      const Index words = 4 * (2 * blocks > batch ? std::max(blocks, batch) : blocks);
      stream.refill(std::min<Index>(words, Stream::kBuffered));
    }
    return std::span(stream.buffer_).subspan(stream.next_);
  }
  static void skip(Stream& stream, std::size_t words) { stream.next_ += words; }
};

namespace {

/// Boost's ziggurat makes 97% of its normals from one word each. The low byte picks a layer and a
/// sign, and the rest, times the layer's width, is the value if it lies within the next layer up.
class InnerLayers {
 public:
  InnerLayers() {
    const double* widths = boost::random::detail::normal_table<double>::table_x;
    for (std::size_t byte = 0; byte < layers_.size(); ++byte) {
      const double width = widths[byte / 2];
      // A word too near the edge to tell is left to Boost.
      const double inner_share = widths[byte / 2 + 1] / width * (1 - 1e-12);
      layers_[byte] = {(byte % 2 == 0 ? -width : width) * 0x1p-56,
                       static_cast<std::int64_t>(inner_share * 0x1p56)};
    }
  }

  /// Gives Boost's values until a word needs more work, and returns their number.
  std::size_t fill(std::span<const std::uint64_t> words, double* values) const {
    constexpr std::uint64_t kUnusedBit = 1U << 11U;  // Boost clears it
    for (std::size_t k = 0; k < words.size(); ++k) {
      const auto& [scale, limit] = layers_[words[k] % 256];
      const auto rest = static_cast<std::int64_t>((words[k] & ~kUnusedBit) / 256);
      if (rest >= limit) return k;
      values[k] = static_cast<double>(rest) * scale + 0.0;  // never -0
    }
    return words.size();
  }

 private:
  std::array<std::pair<double, std::int64_t>, 256> layers_;
};

}  // namespace

[[gnu::flatten]] void fill_normal(Stream& stream, std::span<double> values) {
  static const InnerLayers kInner;
  while (!values.empty()) {
    auto words = StreamBuffer::ahead(stream, values.size());
    words = words.first(std::min(words.size(), values.size()));
    std::size_t filled = kInner.fill(words, values.data());
    StreamBuffer::skip(stream, filled);
    if (filled < words.size())
      values[filled++] = boost::random::normal_distribution<double>()(stream);
    values = values.subspan(filled);
  }
}

[[gnu::flatten]] void draw_bernoulli_rows(Stream& stream, double p, Index rows,
                                          std::vector<int>& ones) {
  ones.clear();
  if (p <= 0) return;
  const double scale = p >= 1 ? 0 : -1 / std::log1p(-p);
  const boost::random::exponential_distribution<double> exponential;
  for (Index row = 0;; ++row) {
    const double gap = exponential(stream) * scale;
    if (!(gap < static_cast<double>(rows - row))) return;
    row += static_cast<Index>(gap);
    ones.push_back(static_cast<int>(row));
  }
}

}  // namespace mcsim
