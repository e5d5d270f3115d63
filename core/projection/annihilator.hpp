#pragma once

#include <mcsim/fit.hpp>
#include <memory>
#include <vector>

#include "core/limits.hpp"
#include "core/projection/dense_projection.hpp"
#include "core/projection/explained_rows.hpp"
#include "core/projection/grouped_projection.hpp"
#include "core/projection/iteration.hpp"
#include "core/projection/iterative_projection.hpp"
#include "core/projection/null_space_projection.hpp"
#include "core/projection/sparse_projection.hpp"

namespace mcsim {

/// Above this, an error of 1e-11 leaves m_i eight digits. Below, it is found as |M e_i|^2, which
/// does not cancel.
inline constexpr double kDelicateBelow = 1e-3;

/// M for a full set of controls: stacks the projections that their parts call for, and settles
/// which rows are perfectly explained. The leverages are computed when first asked for, and no
/// other result depends on whether they were. It keeps its workspaces from one reset() to the next.
class Annihilator {
 public:
  /// For the resets that follow. At first it never iterates.
  void set_iteration(const Iteration& iteration) { iteration_ = iteration; }
  [[nodiscard]] const Iteration& iteration() const { return iteration_; }
  /// With `weights`, which are positive, it is for the rows multiplied by their roots. Say
  /// `needs_factors` if in_factors() will be called, which is then free.
  void reset(const Controls& controls, Index rows, const Eigen::ArrayXd& weights = {},
             bool needs_factors = false);
  /// What the sparse columns would take, without the work. Throws InputError as reset() would.
  static GramCost predict(const Controls& controls, Index rows);

  [[nodiscard]] Index rows() const { return top_->rows(); }
  [[nodiscard]] Index rank() const { return top_->rank(); }
  [[nodiscard]] const ProblemSize& size() const { return size_; }
  [[nodiscard]] bool knows_leverages() const { return leverages_.known(); }
  /// Spares annihilate() its search for a way around them.
  void expect_leverages() const { static_cast<void>(leverages()); }
  /// These two, and the delicate rows, do not exist if it iterates.
  [[nodiscard]] const Eigen::ArrayXd& m() const { return leverages().m; }
  [[nodiscard]] const Eigen::ArrayXd& inverse_m() const { return leverages().inverse_m; }
  [[nodiscard]] const std::vector<Index>& perfectly_explained() const {
    return iterative_ ? probed_rows().rows : leverages().explained;
  }
  /// Only if it iterates.
  [[nodiscard]] const ExplainedRows& probed_rows() const {
    return probed_rows_.get([this](ExplainedRows& rows) { rows = probe_explained_rows(*top_); });
  }
  /// Rows whose m_i is so small that their entries of M must come from columns().
  [[nodiscard]] const std::vector<Index>& delicate_rows() const { return leverages().delicate; }
  /// Columns that add nothing, numbered through the sparse part and then the dense part.
  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }

  /// x <- M x, with exact zeros in perfectly explained rows.
  void annihilate(Columns columns) const;
  /// The same for each column of a matrix.
  [[nodiscard]] Eigen::MatrixXd times(Eigen::MatrixXd x) const;
  /// The columns of M with these numbers, accurate relative to their own size.
  [[nodiscard]] Eigen::MatrixXd columns(std::span<const Index> numbers) const;

  [[nodiscard]] Projection& projection() const { return *top_; }
  [[nodiscard]] const GroupedProjection& factor() const { return grouped_; }
  /// The same M as a stack of factor(), sparse() and dense(). That is this one, unless M is held
  /// by its range.
  [[nodiscard]] const Annihilator& in_factors() const;
  /// Each is null if it removes nothing.
  [[nodiscard]] const SparseProjection* sparse() const { return has_sparse_ ? &sparse_ : nullptr; }
  [[nodiscard]] const DenseProjection* dense() const { return top_ == &dense_ ? &dense_ : nullptr; }
  /// Null unless it stands in the place of sparse().
  [[nodiscard]] const IterativeProjection* iterative() const { return iterative_.get(); }
  /// Multiplies each row by the root of its weight.
  void weigh(Eigen::Ref<Eigen::MatrixXd> x) const {
    if (grouped_.weighted()) x.array().colwise() *= grouped_.roots();
  }
  /// Whether a group, or a sparse column, has just two rows.
  [[nodiscard]] bool has_pair() const { return has_pair_; }
  /// Whether M's entries are ratios of counts, so that what is nearly zero in it is zero.
  [[nodiscard]] bool only_dummies() const;
  /// Whether the absorbed factor spans all controls, without weights, so that its closed forms
  /// hold.
  [[nodiscard]] bool only_factor() const { return top_ == &grouped_ && !grouped_.weighted(); }

 private:
  struct Leverages {
    Eigen::ArrayXd m;
    Eigen::ArrayXd inverse_m;
    std::vector<Index> explained;
    std::vector<Index> delicate;
  };

  [[nodiscard]] const Leverages& leverages() const {
    return leverages_.get([this](Leverages& values) { settle_leverages(values); });
  }
  /// Plans the factor, unless it sets iterative_.
  void choose_route(const Controls& controls);
  [[nodiscard]] NullSpaceProjection::Fallback stacked_projection() const;
  bool try_null_space_of_dummies(const Controls& controls);
  bool try_null_space_of_dense(const Controls& controls);
  void take_null_space(const Controls& controls);
  /// Returns the columns that are left to the dense projection.
  std::vector<Index> stack_sparse();
  void stack_dense(const Controls& controls, const std::vector<Index>& deferred);
  void settle_leverages(Leverages& values) const;

  ProblemSize size_;
  // M is usually a stack of these three, each of which takes its columns out of what the one before
  // leaves. One that has no columns is passed over.
  GroupedProjection grouped_;
  SparseProjection sparse_;
  DenseProjection dense_;
  bool has_sparse_ = false;  // whether sparse_ is in the stack
  std::unique_ptr<IterativeProjection> iterative_;
  Iteration iteration_;
  Lazy<ExplainedRows> probed_rows_;
  // With nearly as many controls as rows, M = Q Q' for a narrow Q is quicker, and replaces the
  // stack. The clustered estimators still need a stack. So the controls are kept, and in_factors()
  // builds a second Annihilator from them if it is called.
  NullSpaceProjection null_space_;
  Controls kept_controls_;
  Lazy<std::unique_ptr<Annihilator>> stacked_twin_;
  Projection* top_ = &grouped_;  // the last of the stack, or null_space_: it applies the whole of M
  bool has_pair_ = false;
  Lazy<Leverages> leverages_;
  std::vector<Index> collinear_;
};

}  // namespace mcsim
