#pragma once

// Diagonals of projections from random vectors q with independent entries (Kline, Saggio and
// Sølvsten, 2020). Let the projection K keep a part of what the projection J keeps. Over the
// vectors,
//
//     kept_i = sum (K q)_i^2   and   lost_i = sum (J q - K q)_i^2
//
// have means in the ratio K_ii : J_ii - K_ii. Each lane keeps sums of its own, so a result can be
// found again without one lane's vectors. That jackknife gives its error, and removes its bias.

#include "core/kernels/crew.hpp"
#include "core/kernels/lanes.hpp"
#include "core/limits.hpp"
#include "core/projection/iteration.hpp"

namespace mcsim {

/// A result from all vectors, and without each lane's.
struct Jackknifed {
  double whole = 0;
  Lane without = Lane::Zero();

  static Jackknifed from_corrected(double corrected, const Lane& without) {
    return {corrected + (without.mean() - corrected) * (kLanes - 1) / kLanes, without};
  }

  /// The whole's bias, of the order 1 / draws.
  [[nodiscard]] double bias() const { return (kLanes - 1) * (without.mean() - whole); }
  [[nodiscard]] double corrected() const { return whole - bias(); }
  /// A bound on the error of that, which holds in 19 of 20 cases.
  [[nodiscard]] double error(Index draws) const;
};

class Sketch {
 public:
  using Operator = std::function<void(Lanes)>;

  /// Why a regression of this size has no room for one; else empty.
  static std::string obstacle(const ProblemSize& size);
  /// Throws that as an InputError, as the constructor does.
  static void require_room(const ProblemSize& size);
  Sketch(const ProblemSize& size, const Iteration& settings, Operator outer, Operator inner);

  [[nodiscard]] Index draws() const { return draws_; }
  /// Unless the user has set their number, adds vectors if an error is `excess` times too large,
  /// and not hopelessly so. Returns whether it did.
  bool improve(double excess);
  /// For a row whose two diagonals are known.
  void set_exact(Index row, double kept, double lost);

  /// Of a function of kept_i and lost_i, which takes numbers and lanes alike.
  template <class Function>
  [[nodiscard]] Jackknifed of_row(Index i, const Function& function) const {
    const Lane kept = kept_.col(i).cast<double>();
    const Lane lost = lost_.col(i).cast<double>();
    const double all_kept = kept.sum();
    const double all_lost = lost.sum();
    return {function(all_kept, all_lost), function(Lane(all_kept - kept), Lane(all_lost - lost))};
  }

 private:
  using Sums = Eigen::Array<float, kLanes, Eigen::Dynamic>;
  struct ExactRow {
    Index row;
    float kept;
    float lost;
  };

  void draw_until(Index draws);

  Iteration settings_;
  Operator outer_;
  Operator inner_;
  Index draws_ = 0;
  Sums kept_;
  Sums lost_;
  std::vector<ExactRow> exact_;
};

/// The relative error that approximate leverages may leave in a standard error, by default.
inline constexpr double kLeverageError = 0.005;

}  // namespace mcsim
