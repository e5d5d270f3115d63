#pragma once

#include "core/formula/controls_builder.hpp"

namespace mcsim {

struct FocusColumns {
  Eigen::MatrixXd values;
  Names names;
  std::vector<bool> is_level;  ///< Of a factor that is in the focus as a whole.
  Names level_of;   ///< The term of a column that belongs to one level of a factor; else empty.
  Names unmatched;  ///< Requested names that gave no column in this table.
  std::vector<Index> exogenous;  ///< Their places.
};

/// The clusters of one or two dimensions.
struct ClusterCodes {
  std::vector<std::vector<int>> codes;
  std::vector<Names> labels;  ///< By dimension and code.
};
/// The labels are filled only if `named`.
ClusterCodes build_clusters(const ClusterColumns& dimensions, const Table& table, bool named);

/// The term that a user's name stands for, whatever its spaces, letter case and order of factors.
std::optional<std::size_t> find_term(const Formula& formula, const std::string& name);

/// Turns a table into y, X and W as a formula says. The factor with the most levels is absorbed.
class ModelBuilder {
 public:
  /// A term is mixed if some of its columns may be in the focus.
  enum class Role { control, focus, mixed };

  /// `focus` names terms, single columns of a term, or the intercept; if empty, the first term is
  /// the focus, or else the endogenous ones.
  ModelBuilder(Formula formula, Names focus, Index min_count = 0);

  /// Without the memory of its builds.
  [[nodiscard]] ModelBuilder blank_copy() const { return {formula(), focus_, min_count_}; }

  [[nodiscard]] const Formula& formula() const { return columns_.formula(); }
  /// The names that it was given, or the first term.
  [[nodiscard]] const Names& focus() const { return focus_; }
  [[nodiscard]] Role role_of(std::size_t term) const { return roles_[term]; }
  /// In the table of the latest build.
  [[nodiscard]] bool is_product_of_numbers(const Term& term) const {
    return columns_.is_product_of_numbers(term);
  }
  [[nodiscard]] const TermColumns& term_columns() const { return columns_; }
  [[nodiscard]] bool has_intercept_in_focus() const { return intercept_focus_.has_value(); }
  /// The variables that the controls and the instruments read, and those that the focus and the
  /// outcome read.
  [[nodiscard]] Names control_variables() const;
  [[nodiscard]] Names response_variables() const;
  /// Those of the clusters, the weights and the subset.
  [[nodiscard]] Names sampling_variables() const;

  /// Names cost time, so they and the effects are filled only if `named`. All that uses the
  /// variable `without` is left out.
  ControlNames build_controls(const Table& table, bool named, Controls& controls,
                              const std::string& without = "");
  /// Without the exogenous regressors, which are their own.
  Controls build_instruments(const Table& table);
  /// The columns of all terms, effects and slopes that use the variable, in the focus or not.
  void expand_terms_using(const std::string& variable, const Table& table,
                          const TermColumns::Sink& sink);
  /// Returns the labels of each dimension's clusters, which likewise are filled only if `named`.
  std::vector<Names> build_sampling(const Table& table, bool named, Sampling& sampling,
                                    bool with_focus_factors = false);
  /// Any endogenous columns that were not named follow, since they cannot be controls.
  FocusColumns build_focus(const Table& table) { return focus_columns(table, true); }
  /// Those that were named, without their values, and so without a limit on their number.
  FocusColumns name_focus(const Table& table) { return focus_columns(table, false); }
  [[nodiscard]] Eigen::ArrayXd build_outcome(const Table& table) const;
  /// See Scope::shaken.
  void shake(bool shaken) { columns_.shake(shaken); }

  /// A logical variable is 0 or 1 here. In a product whose other part is no term, R gives it a
  /// column for FALSE too, and so adds that other part to the model.
  struct ImpliedTerm {
    std::string logical;
    std::string term;
    Eigen::VectorXd mixture;  ///< Of the columns that R adds, with arbitrary weights.
  };
  std::vector<ImpliedTerm> terms_implied_in_r(const Table& table);

 private:
  FocusColumns focus_columns(const Table& table, bool with_values);
  /// Returns the term that was absorbed, if it stands left of the bar.
  const Term* add_effects(const Table& table, Controls& controls, const std::string& without,
                          ControlTerms* listed);
  /// Whether its columns are the dummies of some factor.
  [[nodiscard]] bool is_factor_term(std::size_t term) const;
  [[nodiscard]] bool is_control_factor(std::size_t term) const {
    return roles_[term] == Role::control && is_factor_term(term);
  }
  [[nodiscard]] FixedEffect effect_of(const Term& term, const Factor& factor) const;

  TermColumns columns_;
  Names focus_;
  std::vector<std::optional<std::size_t>> focus_terms_;  // for names that match a whole term
  std::optional<std::size_t> intercept_focus_;           // its place in the focus
  std::vector<Role> roles_;
  Index min_count_;
  ControlsBuilder builder_;
};

}  // namespace mcsim
