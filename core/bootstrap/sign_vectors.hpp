#pragma once

// The wild bootstrap multiplies each cluster's residuals by a random number of mean 0 and variance
// 1. All are called signs here, though only Rademacher's are 1 or -1.

#include <mcsim/method.hpp>
#include <random>

#include "core/text/names.hpp"

namespace mcsim {

enum class SignLaw : std::uint8_t { rademacher, webb, mammen };
/// As users write them, in that order.
const Names& sign_law_names();

/// Which sign vectors a bootstrap takes. They depend on this alone.
struct SignPlan {
  Index clusters;
  Index wanted;
  std::uint64_t seed = 1;
  SignLaw law = SignLaw::rademacher;

  /// Whether all 2^G vectors are used, in place of `wanted` random ones.
  [[nodiscard]] bool enumerates() const {
    return law == SignLaw::rademacher && clusters < 62 && (Index{1} << clusters) <= wanted;
  }
  [[nodiscard]] Index draws() const { return enumerates() ? Index{1} << clusters : wanted; }
  /// Those that are computed. Of v and -v, which give the same statistic, an enumeration takes one.
  [[nodiscard]] Index computed() const { return enumerates() ? draws() / 2 : wanted; }
  /// The chance that all of a vector's signs are equal. Such a vector stands for the sample itself.
  [[nodiscard]] double chance_of_constant() const;
};

/// G; without clusters, each row is one.
inline Index clusters_or_rows(const Fit& fit) {
  return fit.clusters() > 0 ? fit.clusters() : fit.rows();
}

/// A plan's vectors, some at a time.
class SignVectors {
 public:
  static constexpr Index kWordBits = 64;
  /// Clusters whose signs are written out as numbers at a time, so that they stay in the cache.
  static constexpr Index kTile = 2 * kWordBits;
  using Words = Eigen::Array<std::uint64_t, Eigen::Dynamic, Eigen::Dynamic>;

  explicit SignVectors(const SignPlan& plan) : plan_(plan), engine_(plan.seed) {}

  /// The most that should be taken at once, for the memory's sake.
  [[nodiscard]] Index most_at_once() const;
  void take(Index count);
  [[nodiscard]] bool is_constant(Index vector) const;
  /// A row for each vector, and a column for each of the clusters in the tile at `first`.
  const Eigen::MatrixXd& tile(Index first);
  /// Rademacher's signs, with a row for each vector. That of cluster g is -1 if bit g mod 64 of
  /// word g / 64 is set.
  [[nodiscard]] const Words& words() const { return words_; }

 private:
  SignPlan plan_;
  std::mt19937_64 engine_;
  std::uint64_t enumerated_ = 0;
  Words words_;
  Eigen::Array<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic> picks_;  // among another law's values
  Eigen::MatrixXd tile_;
};

}  // namespace mcsim
