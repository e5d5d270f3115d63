#pragma once

// Which columns are the focus, and which hypotheses are tested on them.

#include "core/formula/hypothesis.hpp"
#include "core/formula/model_builder.hpp"

namespace mcsim {

/// As a focus: every term left of the bar, unless a term or a column has this name.
inline constexpr std::string_view kAllTerms = "all";

struct FocusRequest {
  Names names{};  ///< Terms or single columns; if empty, the first term or the endogenous ones.
  /// Regular expressions. Of those columns, the focus has the ones that match the first and not the
  /// second, and the others are controls.
  std::optional<std::string> keep{};
  std::optional<std::string> drop{};
  Names tests{};               ///< Hypotheses. The coefficients that they name join the focus.
  bool may_lack_some = false;  ///< Of the names, as one of several formulas may.

  /// Throws InputError on a malformed pattern or hypothesis, so that no data need be read first.
  void validate() const;
};

/// Independent restrictions L b = null on a fit's focus.
struct ModelHypothesis {
  std::string text;
  Names labels;  ///< The left side of each restriction.
  Eigen::MatrixXd weights;
  Eigen::VectorXd null;

  /// Its text, in a form that no coefficient's name has.
  [[nodiscard]] std::string label() const { return contains(text, '=') ? text : text + " = 0"; }
};

class FocusChoice {
 public:
  /// Throws InputError if a name or a pattern finds no column.
  FocusChoice(const Formula& formula, const Table& table, const FocusRequest& request);

  /// For a ModelBuilder.
  [[nodiscard]] const Names& names() const { return names_; }
  /// The names that were passed over.
  [[nodiscard]] const Names& lacking() const { return lacking_; }
  /// Whether a column may be dropped if it is redundant: it is a level of a factor that was asked
  /// for as a whole, or all terms were, and no hypothesis names it.
  [[nodiscard]] bool may_drop(const FocusColumns& focus, std::size_t column) const;
  /// On these columns. Throws InputError if one contradicts itself or is left with no coefficient.
  [[nodiscard]] std::vector<ModelHypothesis> hypotheses(const Names& columns) const;

 private:
  void expand_all(const Formula& formula, const Table& table);
  void narrow(const FocusRequest& request, FocusColumns& focus);
  void resolve(const Formula& formula, const Table& table, LinearForm::Term& term, Names& columns);

  Names names_;
  Names levels_;  // that were named one by one after narrowing
  Names tested_;
  Names lacking_;
  bool takes_all_ = false;
  std::vector<Hypothesis> hypotheses_;  // in the columns' own names
};

/// Throws InputError if one of the names gave no column.
void require_focus_found(const FocusColumns& focus, const Formula& formula);

}  // namespace mcsim
