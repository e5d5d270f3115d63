#include "core/projection/sketch.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/cancellation.hpp"

namespace mcsim {
namespace {

constexpr Index kFirstDraws = 64;
constexpr Index kMostUnaskedDraws = 4096;

/// SplitMix64's output function (Steele, Lea and Flood, 2014).
std::uint64_t scrambled(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

/// Each is one of 256 evenly spaced values. Mere signs would often cancel exactly in a short cycle
/// of the graph, and leave a row with nothing kept.
Lane random_entries(std::uint64_t key, Index row) {
  const std::uint64_t bits = scrambled(key + static_cast<std::uint64_t>(row) * 0x9e3779b97f4a7c15U);
  Eigen::Array<int, kLanes, 1> bytes;
  for (Index c = 0; c < kLanes; ++c) bytes[c] = static_cast<int>((bits >> (8 * c)) & 0xFFU);
  return (bytes.cast<double>() - 127.5) / 128;
}

std::string lack_of_room(const ProblemSize& size) {
  const double memory = working_memory(size) + static_cast<double>(size.rows) * kLanes *
                                                   (sizeof(double) + 3 * sizeof(float));
  if (memory <= kMemoryLimit) return "";
  return fmt::format(
      "with approximate leverages the fit needs about {:.1f} GiB, past the memory limit of {:.0f} "
      "GiB; use fewer rows, or a method that needs no leverages",
      memory / kGibibyte, kMemoryLimit / kGibibyte);
}

}  // namespace

// Under a chi-squared law, the bias of the next order in a power of 1 / kept_i, up to the second,
// is at most 5 / draws times the first.
double Jackknifed::error(Index draws) const {
  constexpr double kStudentWithSeven = 2.365;
  const double variance = (kLanes - 1) * (without - without.mean()).square().mean();
  return kStudentWithSeven * std::sqrt(variance) +
         5 * std::abs(bias()) / static_cast<double>(draws);
}

std::string Sketch::obstacle(const ProblemSize& size) {
  const std::string why = lack_of_room(size);
  return why.empty() ? "" : "skipped: " + why;
}

void Sketch::require_room(const ProblemSize& size) {
  if (const std::string why = lack_of_room(size); !why.empty()) throw InputError(why);
}

Sketch::Sketch(const ProblemSize& size, const Iteration& settings, Operator outer, Operator inner)
    : settings_(settings), outer_(std::move(outer)), inner_(std::move(inner)) {
  require_room(size);
  kept_.setZero(kLanes, size.rows);
  lost_.setZero(kLanes, size.rows);
  draw_until(settings.leverage_draws > 0 ? settings.leverage_draws : kFirstDraws);
}

bool Sketch::improve(double excess) {
  if (settings_.leverage_draws > 0 || draws_ >= kMostUnaskedDraws || !(excess > 1)) return false;
  // The error falls as the root of their number, and is itself only known roughly.
  if (static_cast<double>(draws_) * excess * excess > 2 * kMostUnaskedDraws) return false;
  const double factor = std::clamp(1.5 * excess * excess, 2.0, 8.0);
  draw_until(std::min(kMostUnaskedDraws, static_cast<Index>(factor * static_cast<double>(draws_))));
  return true;
}

void Sketch::set_exact(Index row, double kept, double lost) {
  exact_.push_back({row, static_cast<float>(kept), static_cast<float>(lost)});
  kept_.col(row) = exact_.back().kept;
  lost_.col(row) = exact_.back().lost;
}

void Sketch::draw_until(Index draws) {
  const Index rows = kept_.cols();
  Crew crew(settings_.threads);
  const auto for_each_row = [&](const auto& visit) {
    crew.for_ranges(rows, kRowsOfTask, [&](Index first, Index end) {
      for (Index i = first; i < end; ++i) visit(i);
    });
  };
  Buffer buffer;
  Lanes x = zero_lanes(buffer, rows);
  Sums before(kLanes, rows);
  for (; draws_ < draws; draws_ += kLanes) {
    CancellableWork::check();
    const std::uint64_t key = scrambled(scrambled(settings_.seed) + draws_);
    for_each_row([&](Index i) { x.col(i) = random_entries(key, i); });
    outer_(x);
    for_each_row([&](Index i) { before.col(i) = x.col(i).cast<float>(); });
    inner_(x);
    for_each_row([&](Index i) {
      const Eigen::Array<float, kLanes, 1> after = x.col(i).cast<float>();
      kept_.col(i) += after.square();
      lost_.col(i) += (before.col(i) - after).square();
    });
  }
  for (const auto& [row, kept, lost] : exact_) {
    kept_.col(row) = kept;
    lost_.col(row) = lost;
  }
}

}  // namespace mcsim
