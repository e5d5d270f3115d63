#pragma once

#include <mcsim/design.hpp>

#include "core/text/names.hpp"

namespace mcsim {

struct ErrorPattern {
  enum class Spread { constant, rising, falling, leverage };
  enum class Law { normal, heavy, shock, serial, slopes, own };

  std::string name;
  std::string gist;
  std::string meaning;
  Spread spread = Spread::constant;
  Law law = Law::normal;
};

/// An audit's cells, in order. A pattern's place decides its draws, so a new one goes last.
const std::vector<ErrorPattern>& error_patterns(bool clustered);

/// Errors that follow a pattern, for a fit's rows. They are weighted already. With `wrong_weights`
/// they have their pattern before they are weighted, and otherwise after.
class PatternErrors {
 public:
  /// The variances average `variance` over the rows that the controls do not explain.
  PatternErrors(Fit fit, const ErrorPattern& pattern, bool wrong_weights, double variance = 1);

  /// What the pattern "own" resamples of these residuals; nothing for another pattern.
  [[nodiscard]] std::vector<double> own_law(const Eigen::ArrayXd& residuals) const;
  /// Fills `errors`, which are still to be multiplied by spread(). Those from `own` keep its scale.
  void draw(Stream& stream, const std::vector<double>& own, Eigen::ArrayXd& errors);
  [[nodiscard]] const Eigen::ArrayXd& spread() const { return spread_; }

 private:
  void make_heavy(Stream& stream, Eigen::ArrayXd& errors);
  void make_serial(Stream& stream, Eigen::ArrayXd& errors);
  void add_shocks(Stream& stream, Eigen::ArrayXd& errors);

  Fit fit_;
  ErrorPattern::Law law_;
  Eigen::ArrayXd spread_;
  Eigen::MatrixXd loadings_;  // of each row on its cluster's shocks, if there are any
  Eigen::ArrayXd extra_normals_;
};

/// Keeps a fit's regressors, and draws outcomes around its fitted values, with errors whose
/// variances average the fit's residual variance.
class AuditDesign : public Design {
 public:
  AuditDesign(Fit fit, Names focus, const ErrorPattern& pattern, bool wrong_weights = false);

  Shape shape() override;
  void draw_controls(Stream& /*stream*/, Controls& /*controls*/) override {}
  void draw_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override;

 private:
  Fit fit_;
  Names focus_;
  Eigen::ArrayXd fitted_;
  PatternErrors errors_;
  std::vector<double> own_;
};

}  // namespace mcsim
