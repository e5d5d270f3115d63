#include "core/kernels/lane_gradients.hpp"

#include <array>

#include "core/cancellation.hpp"

namespace mcsim {
namespace {

class LaneGradients {
 public:
  LaneGradients(const SlabMatrix& a, Crew& crew)
      : a_(a),
        crew_(crew),
        inverse_diagonal_(a.diagonal().inverse()),
        x_(zero_lanes(buffers_[0], a.order())),
        residual_(zero_lanes(buffers_[1], a.order())),
        direction_(zero_lanes(buffers_[2], a.order())),
        image_(zero_lanes(buffers_[3], a.order())) {}

  bool solve(Lanes b, const Lane& tolerance, Index most_steps) {
    constexpr double kDrift = 10;  // of the true residual from the one that the recurrence carries
    constexpr double kAttainable = 1e-10;
    const Lane whole = start_from(b);
    Lane squared = whole;
    // A NaN ends the iteration too, and fails the check below.
    for (Index steps = 0; steps < most_steps && (squared > tolerance.square()).any(); ++steps) {
      CancellableWork::check();
      squared = step(squared, tolerance);
    }
    a_.multiply(x_, image_, crew_);
    const Lane left = start_from(b).sqrt();
    b.leftCols(a_.order()) = x_.leftCols(a_.order());
    return (left <= kDrift * tolerance + kAttainable * whole.sqrt()).all();
  }

 private:
  /// Adds what term(i) gives for each row, in an order that no thread changes.
  template <class Term>
  Lane sum_over_rows(const Term& term, bool multiplies = false) {
    constexpr Index kSlab = SlabMatrix::kSlab;
    return crew_.sum_over_ranges<Lane>(a_.order(), kSlab, Lane::Zero(),
                                       [&](Index first, Index end) {
                                         if (multiplies)
                                           a_.multiply_slab(first / kSlab, direction_, image_);
                                         Lane sum = Lane::Zero();
                                         for (Index i = first; i < end; ++i) sum += term(i);
                                         return sum;
                                       });
  }

  /// From the image of x. Returns the residual's squared size.
  Lane start_from(const Lanes& b) {
    return sum_over_rows([&](Index i) -> Lane {
      residual_.col(i) = b.col(i) - image_.col(i);
      direction_.col(i) = inverse_diagonal_[i] * residual_.col(i);
      return direction_.col(i) * residual_.col(i);
    });
  }

  /// A lane that is within its tolerance stays as it is.
  Lane step(const Lane& squared, const Lane& tolerance) {
    const Eigen::Array<bool, kLanes, 1> runs = squared > tolerance.square();
    const Lane curvature =
        sum_over_rows([&](Index i) -> Lane { return direction_.col(i) * image_.col(i); }, true);
    const Lane length = runs.select(squared / curvature, 0);
    Lane next = sum_over_rows([&](Index i) -> Lane {
      residual_.col(i) -= length * image_.col(i);
      return inverse_diagonal_[i] * residual_.col(i).square();
    });
    const Lane kept = runs.select(next / squared, 0);
    crew_.for_ranges(a_.order(), SlabMatrix::kSlab, [&](Index first, Index end) {
      for (Index i = first; i < end; ++i) {
        x_.col(i) += length * direction_.col(i);
        direction_.col(i) = inverse_diagonal_[i] * residual_.col(i) + kept * direction_.col(i);
      }
    });
    return next;
  }

  const SlabMatrix& a_;
  Crew& crew_;
  Eigen::ArrayXd inverse_diagonal_;
  std::array<Buffer, 4> buffers_;
  Lanes x_;
  Lanes residual_;
  Lanes direction_;
  Lanes image_;
};

}  // namespace

bool solve_by_gradients(const SlabMatrix& a, const Lanes& b, const Lane& tolerance,
                        Index most_steps, Crew& crew) {
  return a.order() == 0 || LaneGradients(a, crew).solve(b, tolerance, most_steps);
}

}  // namespace mcsim
