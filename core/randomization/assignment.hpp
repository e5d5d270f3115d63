#pragma once

#include <mcsim/method.hpp>

#include "core/projection/annihilator.hpp"
#include "core/randomization/assigned_columns.hpp"

namespace mcsim {

/// How a sample's treatment was assigned, with all that it takes to assign it again. Several
/// threads may use one at once.
class Assignment {
 public:
  /// The model's formula names the assignment. The table has the rows that are fitted, and perhaps
  /// some of weight zero. The other arguments, and the errors, are those of AssignedColumns and
  /// Exchange.
  Assignment(const ModelBuilder& model, const Table& table, Names focus,
             const Eigen::MatrixXd& real_focus, Names left_out = {});
  Assignment(const Assignment&) = delete;
  Assignment& operator=(const Assignment&) = delete;

  [[nodiscard]] const ModelBuilder& model() const { return model_; }
  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] const Exchange& exchange() const { return exchange_; }
  [[nodiscard]] const AssignedColumns& columns() const { return columns_; }
  [[nodiscard]] const AssignmentColumns& names() const {
    return model_.formula().assignment.value();
  }

  /// Whether some control uses the assigned column, or would under another assignment.
  [[nodiscard]] bool changes_controls() const { return changes_controls_; }
  /// M for the controls that do not.
  [[nodiscard]] const Annihilator& fixed_controls(const Context& context) const;
  /// "d was assigned to the 50 units of state, ...".
  [[nodiscard]] std::string describe() const;

 private:
  ModelBuilder model_;
  std::vector<Index> rows_;  // of positive weight
  Table table_;
  Exchange exchange_;
  AssignedColumns columns_;
  bool changes_controls_;
  Lazy<Annihilator> fixed_controls_;
};

}  // namespace mcsim
