#pragma once

#include <mcsim/method.hpp>

namespace mcsim {

inline constexpr std::string_view kImpliedJointName = "(joint)";

/// The rows of L b = null that do not follow from earlier ones. Throws InputError if one
/// contradicts them.
std::vector<Index> independent_restrictions(const Eigen::MatrixXd& l, const Eigen::VectorXd& null);

/// What a fit or a study asks of its methods. The single targets come first, then the joint ones
/// that were named, and last the implied one, in whatever order they are added.
class Targets {
 public:
  Targets() = default;
  /// Each coefficient against its null, and with several of them all together.
  static Targets of_focus(const std::vector<std::string>& names, std::span<const double> nulls);

  /// A coefficient or a combination. Returns its place.
  std::size_t add_single(std::string name, const Eigen::RowVectorXd& weights, double null);
  /// Of the single targets in these places, less those that follow from others. Throws InputError
  /// if their nulls contradict each other.
  void add_joint(std::string name, const std::vector<std::size_t>& members, bool implied = false);
  /// Of independent restrictions that are no targets themselves.
  void add_joint(std::string name, Eigen::MatrixXd weights, Eigen::VectorXd null);

  /// One for each single target. The joint tests of those follow.
  void set_nulls(std::span<const double> nulls);

  [[nodiscard]] const std::vector<Target>& all() const { return targets_; }
  [[nodiscard]] std::span<const Target> singles() const { return {targets_.data(), singles_}; }
  [[nodiscard]] std::span<const Target> joints() const {
    return std::span(targets_).subspan(singles_);
  }

 private:
  void insert(Target target, std::vector<std::size_t> members);

  std::vector<Target> targets_;
  std::vector<std::vector<std::size_t>> members_;  // of each target, if it is made of single ones
  std::size_t singles_ = 0;
};

/// L b, for a single target.
inline double value_of(const Target& target, const Eigen::VectorXd& b) {
  return target.kind == Target::Kind::coefficient ? b[target.column] : target.weights.row(0).dot(b);
}

/// The coefficients that have a weight in it.
std::vector<Index> columns_in(const Eigen::MatrixXd& weights);

}  // namespace mcsim
