#include "sim/base/draws.hpp"

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <optional>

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
/// If not, the next word gives a height in the layer, and the value stands if the curve is higher.
class Ziggurat {
 public:
  struct Progress {
    std::size_t words = 0;
    std::size_t values = 0;
  };

  Ziggurat() {
    using Table = boost::random::detail::normal_table<double>;
    for (std::size_t byte = 0; byte < scales_.size(); ++byte) {
      const std::size_t layer = byte / 2;
      const double width = Table::table_x[layer];
      const double inner = Table::table_x[layer + 1];
      scales_[byte] = (byte % 2 == 0 ? -width : width) * 0x1p-56;
      limits_[byte] = static_cast<std::int64_t>(inner / width * (1 - kDoubt) * 0x1p56);
      if (layer == 0) continue;  // It has the tail in place of a wedge.
      wedges_[layer] = {inner * (1 + kDoubt), width * width / 2,
                        Table::table_y[layer + 1] / Table::table_y[layer] - 1};
    }
  }

  /// Gives Boost's values, until the words or the values end or a word is too hard to judge.
  [[nodiscard]] Progress fill(std::span<const std::uint64_t> words,
                              std::span<double> values) const {
    constexpr std::uint64_t kUnusedBit = 1U << 11U;  // Boost clears it
    std::size_t k = 0;
    std::size_t filled = 0;
    while (k < words.size() && filled < values.size()) {
      const std::size_t byte = words[k] % 256;
      const auto rest = static_cast<std::int64_t>((words[k] & ~kUnusedBit) / 256);
      const double x = static_cast<double>(rest) * scales_[byte] + 0.0;  // never -0
      values[filled] = x;
      if (rest < limits_[byte]) [[likely]] {
        ++k;
        ++filled;
        continue;
      }
      if (k + 1 == words.size()) break;
      const std::optional<bool> stands = wedges_[byte / 2].holds(x, words[k + 1]);
      if (!stands) break;
      k += 2;
      filled += static_cast<std::size_t>(*stands);
    }
    return {k, filled};
  }

 private:
  static constexpr double kDoubt = 1e-9;  // far more than the tables' and Boost's rounding

  /// The part of a layer that the curve runs through.
  struct Wedge {
    double inner = HUGE_VAL;  ///< The least |x| that is surely in it.
    double half_square = 0;   ///< Of the layer's width.
    double rise = 0;          ///< Its thickness, over the height of its floor.

    /// The curve is e^t times the floor's height, with t < 1, and so within t^4 / 8 of a cubic.
    [[nodiscard]] std::optional<bool> holds(double x, std::uint64_t word) const {
      const double share = static_cast<double>(word >> 11U) * 0x1p-53;
      const double t = half_square - x * x / 2;
      const double room = (t - share * rise) + t * t * (0.5 + t * (1.0 / 6));
      if (std::abs(room) < t * t * (t * t) / 8 + kDoubt || std::abs(x) < inner ||
          share > 1 - kDoubt)
        return std::nullopt;
      return room > 0;
    }
  };

  std::array<double, 256> scales_{};
  std::array<std::int64_t, 256> limits_{};
  std::array<Wedge, 128> wedges_{};
};

}  // namespace

[[gnu::flatten]] void fill_normal(Stream& stream, std::span<double> values) {
  static const Ziggurat kZiggurat;
  while (!values.empty()) {
    const auto words = StreamBuffer::ahead(stream, values.size());
    auto [read, filled] = kZiggurat.fill(words, values);
    StreamBuffer::skip(stream, read);
    if (read < words.size() && filled < values.size())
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
