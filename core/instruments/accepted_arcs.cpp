#include "core/instruments/accepted_arcs.hpp"

#include <Eigen/LU>
#include <numbers>

namespace mcsim {
namespace {

Eigen::Vector2d direction_at(double angle) {
  return {-std::sin(angle), std::cos(angle)};
}

class ArcSearch {
 public:
  ArcSearch(const InstrumentMoments& moments, double critical)
      : moments_(moments), critical_(critical) {}

  std::optional<Arcs> run() {
    search(-std::numbers::pi / 2, std::numbers::pi / 2);
    return has_failed_ ? std::nullopt : std::optional(arcs_);
  }

 private:
  static constexpr double kLeastAngle = 1e-14;

  void search(double from, double to) {
    const std::optional<double> low = first_accepted(from, to);
    if (!low) return;
    const double high = first_accepted(to, *low).value_or(*low);
    if (high - *low > 100 * kLeastAngle && !is_accepted_between(*low, high)) {
      search(*low, (*low + high) / 2);
      search((*low + high) / 2, high);
    } else if (!arcs_.empty() && arcs_.back().second >= *low) {
      arcs_.back().second = high;
    } else {
      arcs_.emplace_back(*low, high);
    }
  }

  /// On the way from `angle` to `end`.
  std::optional<double> first_accepted(double angle, double end) {
    constexpr double kLastExcess = 1e-10;  // of the critical value
    constexpr int kMostSolutions = 20'000;
    const double sign = end < angle ? -1 : 1;
    while (!has_failed_ && sign * (end - angle) >= 0) {
      const Eigen::Vector2d v = direction_at(angle);
      const std::optional<SingleMoment> moment = moments_.solve(v, v, v, critical_);
      has_failed_ = !moment || ++solutions_ > kMostSolutions;
      if (has_failed_) break;
      if (moment.value().statistic(v) <= critical_ * (1 + kLastExcess)) return angle;
      const double step = rejected_angle(moment.value(), v, {-sign * v[1], sign * v[0]});
      if (step <= kLeastAngle) return angle;
      angle += sign * step;
    }
    return std::nullopt;
  }

  /// How far from v towards w the moment goes on rejecting; pi if it always does.
  [[nodiscard]] double rejected_angle(const SingleMoment& moment, const Eigen::Vector2d& v,
                                      const Eigen::Vector2d& w) const {
    const Eigen::Vector2d& mean = moment.mean;
    const Eigen::Matrix2d& variance = moment.variance;
    const auto form = [&](const Eigen::Vector2d& b) {
      return mean.dot(v) * mean.dot(b) - critical_ * v.dot(variance * b);
    };
    // Minus the form's determinant, in which the fourth powers of the mean have been cancelled.
    const Eigen::Vector2d root(-mean[1], mean[0]);
    const double discriminant =
        critical_ * (root.dot(variance * root) - critical_ * variance.determinant());
    if (discriminant < 0) return std::numbers::pi;
    return std::atan2(form(v), std::sqrt(discriminant) - form(w));
  }

  /// The largest eigenvalue of the symmetric part of g(a) g(b)', against S(a, b), is the mean of
  /// g(a)'S^-1 g(b) and the root of the product of the two like forms.
  [[nodiscard]] bool is_accepted_between(double low, double high) const {
    constexpr double kRoundingShare = 1e-8;
    const Eigen::Vector2d a = direction_at(low);
    const Eigen::Vector2d b = direction_at(high);
    if (a.dot(b) <= 0) return false;
    const std::optional<SingleMoment> of_a = moments_.solve(a, b, a);
    const std::optional<SingleMoment> of_b = of_a ? moments_.solve(a, b, b) : std::nullopt;
    return of_a && of_b &&
           of_a->mean.dot(b) + std::sqrt(of_a->mean.dot(a) * of_b->mean.dot(b)) <=
               2 * critical_ * (1 + kRoundingShare);
  }

  const InstrumentMoments& moments_;
  double critical_;
  Arcs arcs_;
  int solutions_ = 0;
  bool has_failed_ = false;
};

}  // namespace

std::optional<Arcs> accepted_arcs(const InstrumentMoments& moments, double critical) {
  return ArcSearch(moments, critical).run();
}

}  // namespace mcsim
