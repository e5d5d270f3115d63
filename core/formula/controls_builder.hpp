#pragma once

#include <mcsim/fit.hpp>

#include "core/formula/term_columns.hpp"
#include "core/projection/sparse_builder.hpp"

namespace mcsim {

/// A factor whose dummies are controls, on either side of the bar.
struct FixedEffect {
  std::string name;
  std::vector<int> codes;
  Index levels;
};

/// The kinds of a formula's controls.
struct ControlTerms {
  std::vector<FixedEffect> effects{};
  std::vector<FixedEffect> slopes{};  ///< Named as state[year].
  Index other_terms = 0;
  bool has_bar = false;
  bool absorbs_term = false;  ///< The absorbed factor stands left of the bar.
};

/// What became of a formula's control columns.
struct ControlNames {
  Names columns;           ///< Through the sparse part and then the dense part.
  Names empty;             ///< Zero in every row.
  Names rare;              ///< Dummies that are on in fewer rows than asked.
  Index first_effect = 0;  ///< Columns from here to last_effect are levels of fixed effects.
  Index last_effect = 0;
  ControlTerms terms;
};

/// Sorts control columns into the sparse and the dense part, within the limits on size.
class ControlsBuilder {
 public:
  void start(Index rows, bool intercept);
  /// Makes room for so many more entries of sparse columns.
  void expect(Index entries) { sparse_.reserve(sparse_.nonzeros() + entries); }
  void add(const TermColumn& column, Index min_count);
  void end_effects() { names_.last_effect = sparse_.columns(); }
  /// `controls.groups` must be set already.
  ControlNames finish(Controls& controls);

 private:
  Index rows_ = 0;
  bool intercept_ = false;
  Index left_out_ = 0;
  SparseBuilder sparse_;
  Eigen::MatrixXd dense_;  // grows by realloc, which need not copy long columns
  Names dense_names_;
  ControlNames names_;
};

/// Past a quarter of the rows, sparse storage saves little, and the dense route is more accurate.
constexpr bool is_mostly_zero(Index nonzeros, Index rows) {
  return 4 * nonzeros <= rows;
}

/// Writes a column into zeroed storage.
void scatter(const TermColumn& column, double* dense);

}  // namespace mcsim
