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

/// Keeps a fit's regressors, and draws outcomes around its fitted values. The error variances
/// average the fit's residual variance over the rows that the controls do not explain.
///
/// The outcomes are weighted already. With `wrong_weights` the errors have their pattern before
/// they are weighted, and otherwise after.
class AuditDesign : public Design {
 public:
  AuditDesign(Fit fit, Names focus, const ErrorPattern& pattern, bool wrong_weights = false);

  Shape shape() override;
  void draw_controls(Stream& /*stream*/, Controls& /*controls*/) override {}
  void draw_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override;

 private:
  void make_heavy(Stream& stream, Eigen::ArrayXd& errors);
  void make_serial(Stream& stream, Eigen::ArrayXd& errors);
  void take_own_quantiles(Eigen::ArrayXd& errors) const;
  void add_shocks(Stream& stream, Eigen::ArrayXd& errors);

  Fit fit_;
  Names focus_;
  ErrorPattern::Law law_;
  Eigen::ArrayXd fitted_;
  Eigen::ArrayXd error_sd_;
  Eigen::MatrixXd loadings_;  // of each row on its cluster's shocks, if there are any
  Eigen::ArrayXd extra_normals_;
  std::vector<double> own_residuals_;  // in order
};

}  // namespace mcsim
