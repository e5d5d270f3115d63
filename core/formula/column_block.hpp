#pragma once

#include <Eigen/Core>
#include <span>

#include "core/text/names.hpp"

namespace mcsim {

/// The columns that another program has made of one term, such as a spline's basis or a factor's
/// contrasts. They keep that program's names, and only their nonzero entries are held.
class ColumnBlock {
 public:
  struct Part {
    std::string name;
    std::vector<int> rows{};
    std::vector<double> values{};  ///< Empty if all are 1.
  };

  explicit ColumnBlock(Eigen::Index rows) : is_taken_(rows) {}

  void add(std::string name, const Eigen::Ref<const Eigen::VectorXd>& column);
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  /// Whether there are several columns and no row is in two, as with the levels of a factor.
  [[nodiscard]] bool has_levels() const { return parts_.size() > 1 && !overlaps_; }

  [[nodiscard]] Eigen::VectorXd column(std::size_t j) const;
  /// These rows, which may repeat.
  [[nodiscard]] ColumnBlock rows_at(std::span<const Eigen::Index> rows) const;

 private:
  std::vector<Part> parts_;
  std::vector<bool> is_taken_;  // by row
  bool overlaps_ = false;
};

}  // namespace mcsim
