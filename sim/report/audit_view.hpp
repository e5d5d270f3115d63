#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

/// One method's figures for one of an audit's targets, and their wording.
class AuditEntry {
 public:
  /// The summary must outlive it.
  AuditEntry(const Summary& summary, std::size_t coefficient, std::size_t estimator);

  const std::string& name;
  const Standing& standing;
  const OwnResult& own;  ///< Blank if it is not known.
  std::pair<double, double> audited_ci;

  /// The worst cell's label on the grid's axis of this name, or else on that of the patterns;
  /// empty if there is no such cell or axis.
  [[nodiscard]] std::string worst_label(std::string_view axis = "") const;
  /// "serial", or "serial, wrong weights, correlation 0.8".
  [[nodiscard]] std::string worst_pattern() const;
  /// Over the recommended method's; NaN if that is not finite, and for a joint test.
  [[nodiscard]] double relative_width() const;
  /// Whether the method always has a set of nulls for this target, though that may be empty.
  [[nodiscard]] bool has_sets() const;
  /// A few words that grade its size, or say why it is not considered.
  [[nodiscard]] std::string grade() const;

  /// With the digits that the target's intervals call for.
  [[nodiscard]] std::string number(double value) const;
  [[nodiscard]] std::string interval(std::pair<double, double> ends) const;
  /// With "≤" if it is only a bound.
  [[nodiscard]] std::string audited_p() const;

 private:
  const Summary& summary_;
  std::size_t coefficient_;
  const StoredMethod& method_;
};

/// At the summary's level. That of a method without a variance is known at the run's level alone.
std::pair<double, double> own_interval(const Summary& summary, const OwnResult& own);

bool has_weights_axis(const Summary& summary);

/// "6.3%".
std::string percent_text(double share);
/// "5%", with all the digits that it has.
std::string level_text(double share);
/// "the coefficient on law", "the test of a - b = 0" or "the joint test of all coefficients".
std::string target_phrase(const Summary& summary, std::size_t coefficient);

}  // namespace mcsim
