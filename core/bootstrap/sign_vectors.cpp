#include "core/bootstrap/sign_vectors.hpp"

#include "core/kernels/dispatch.hpp"

#include <array>
#include <bit>
#include <cmath>

namespace mcsim {
namespace {

// Webb (2023): the roots of 3/2, 1 and 1/2 with either sign, each with the chance 1/6.
constexpr std::array kWebbValues{-1.224744871391589, -1.0, -0.7071067811865476,
                                 0.7071067811865476, 1.0,  1.224744871391589};
// Mammen (1993): (1 - sqrt(5)) / 2 with the chance (5 + sqrt(5)) / 10, and else (1 + sqrt(5)) / 2.
constexpr std::array kMammenValues{-0.6180339887498949, 1.618033988749895};
constexpr double kMammenChance = 0.7236067977499790;

std::uint8_t pick_of(SignLaw law, std::uint64_t word) {
  if (law == SignLaw::webb) return static_cast<std::uint8_t>(word % kWebbValues.size());
  return word < static_cast<std::uint64_t>(kMammenChance * 0x1p64) ? 0 : 1;
}

}  // namespace

const Names& sign_law_names() {
  static const Names names{"rademacher", "webb", "mammen"};
  return names;
}

double SignPlan::chance_of_constant() const {
  const auto g = static_cast<double>(clusters);
  if (law == SignLaw::mammen) return std::pow(kMammenChance, g) + std::pow(1 - kMammenChance, g);
  return std::pow(law == SignLaw::webb ? 6.0 : 2.0, 1 - g);
}

Index SignVectors::most_at_once() const {
  constexpr Index kMostBytes = Index{1} << 26U;
  const Index bytes = plan_.law == SignLaw::rademacher ? plan_.clusters / 8 + 8 : plan_.clusters;
  return std::max<Index>(kMostBytes / bytes, 8);
}

void SignVectors::take(Index count) {
  if (plan_.law != SignLaw::rademacher) {
    picks_.resize(count, plan_.clusters);
    for (auto vector : picks_.rowwise()) {
      for (std::uint8_t& pick : vector) pick = pick_of(plan_.law, engine_());
    }
    return;
  }
  const bool enumerates = plan_.enumerates();
  words_.resize(count, (plan_.clusters + kWordBits - 1) / kWordBits);
  for (auto vector : words_.rowwise()) {
    for (std::uint64_t& word : vector) word = enumerates ? enumerated_++ : engine_();
  }
  const Index spare = words_.cols() * kWordBits - plan_.clusters;
  for (std::uint64_t& word : words_.col(words_.cols() - 1)) word = word << spare >> spare;
}

bool SignVectors::is_constant(Index vector) const {
  if (plan_.law != SignLaw::rademacher) return (picks_.row(vector) == picks_(vector, 0)).all();
  Index ones = 0;
  Index seen = 0;
  for (const std::uint64_t word : words_.row(vector)) {
    ones += std::popcount(word);
    seen = std::min(seen + kWordBits, plan_.clusters);
    if (ones != 0 && ones != seen) return false;
  }
  return true;
}

const Eigen::MatrixXd& SignVectors::tile(Index first) {
  const Index width = std::min(kTile, plan_.clusters - first);
  if (plan_.law != SignLaw::rademacher) {
    const double* values = plan_.law == SignLaw::webb ? kWebbValues.data() : kMammenValues.data();
    tile_ = picks_.middleCols(first, width).unaryExpr([values](std::uint8_t pick) {
      return values[pick];
    });
    return tile_;
  }
  tile_.resize(words_.rows(), width);
  for (Index g = first; g < first + width; ++g) {
    kernels().signs_of_bit(words_.col(g / kWordBits).data(), g % kWordBits, tile_.rows(),
                           tile_.col(g - first).data());
  }
  return tile_;
}

}  // namespace mcsim
