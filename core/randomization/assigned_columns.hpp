#pragma once

// The columns that a reassignment rebuilds: first the controls that use the assigned column d, and
// then the whole focus. The formula can always be evaluated anew, but that is slow. So a column
// that is a multiple of d is kept for d = 1, and one that depends on its own row alone is kept for
// each of d's values, if those are few.

#include "core/formula/model_builder.hpp"
#include "core/kernels/lanes.hpp"
#include "core/randomization/exchange.hpp"

namespace mcsim {

class AssignedColumns {
 public:
  /// The first three must outlive it. `focus` names the columns of `real_focus`, and `left_out`
  /// those that the fit dropped. Throws InputError if no focus column uses d, or if they cannot be
  /// rebuilt.
  AssignedColumns(const ModelBuilder& model, const Table& table, const Exchange& exchange,
                  Names focus, Eigen::MatrixXd real_focus, Names left_out);

  /// Of the real assignment.
  [[nodiscard]] Index controls() const { return controls_; }
  [[nodiscard]] const Eigen::MatrixXd& real_focus() const { return real_focus_; }
  /// Whether all of these focus columns use d.
  [[nodiscard]] bool are_assigned(std::span<const Index> columns) const {
    return std::ranges::all_of(columns, [this](Index j) { return is_assigned_[j]; });
  }

  /// One thread's means of rebuilding them. The rows are not weighted.
  class Rebuilder {
   public:
    explicit Rebuilder(const AssignedColumns& columns) : source_(columns) {}

    /// The table with d reassigned. It lasts until the next call.
    const Table& table(const Histories& histories);
    /// The focus is zero if the formula has no value under this assignment.
    Eigen::MatrixXd columns(const Histories& histories);
    /// Gives each lane one of the assignments. They last until the next call.
    std::span<Lanes> lanes(const std::array<Histories, kLanes>& histories);

   private:
    void open_lanes(Index columns);

    const AssignedColumns& source_;
    std::optional<ModelBuilder> model_;
    std::optional<Table> table_;
    std::vector<Buffer> buffers_;
    std::vector<Lanes> lanes_;
    Eigen::Array<int, kLanes, Eigen::Dynamic> by_unit_;
  };

 private:
  /// A column's entry in row i is values[i * stride + v] if d has its v-th value there. Without a
  /// stride it is values[i], times that value if it is `scaled`.
  struct Kept {
    Eigen::ArrayXd values;
    Index stride = 0;
    bool scaled = false;
  };

  /// On a table that has each of the rows so many times in a run.
  [[nodiscard]] Eigen::MatrixXd evaluate(ModelBuilder& model, const Table& table,
                                         Index copies) const;
  void keep_for_quick_rebuilding(ModelBuilder& model, const Eigen::MatrixXd& real);
  /// Calls use(entry), where entry(row, place) is the column's entry in that row if its d is the
  /// one at that place of Exchange::values().
  template <class Use>
  void with_entries(const Kept& kept, const Use& use) const;

  const ModelBuilder& model_;
  const Table& table_;
  const Exchange& exchange_;
  const std::string& name_;  // of d
  Names focus_;
  Eigen::MatrixXd real_focus_;
  Names left_out_;
  std::vector<bool> is_assigned_;
  Index controls_ = 0;
  std::vector<Kept> kept_;  // empty if the formula must be evaluated
  Eigen::ArrayXd levels_;   // Exchange::values() as numbers, if some column is scaled
};

}  // namespace mcsim
