#pragma once

#include "core/model/analysis.hpp"

namespace mcsim {

/// The focus, or one hypothesis, with what each method says of it.
struct AnalysisSection {
  const ModelHypothesis* hypothesis;  ///< Null for the focus.
  Names names;                        ///< Of its coefficients or restrictions.
  Eigen::VectorXd estimate;           ///< The fit's.
  const std::vector<Inference>& results;
  bool has_instruments;

  [[nodiscard]] Index size() const { return estimate.size(); }
  [[nodiscard]] double estimate_by(const Inference& result, Index j) const {
    return estimate_of(result, j, estimate[j]);
  }
  /// Of the focus, a bootstrap is not asked for the joint test.
  [[nodiscard]] bool has_joint_test(const Inference& result) const {
    return size() > 1 && !(hypothesis == nullptr && result.resamples);
  }
};

/// The focus, and then each hypothesis.
inline std::vector<AnalysisSection> sections_of(const Analysis& analysis) {
  const FittedModel& model = analysis.model;
  std::vector<AnalysisSection> sections{
      {nullptr, model.focus, model.fit.estimate(), analysis.results, model.fit.has_instruments()}};
  for (std::size_t h = 0; h < analysis.tests.size(); ++h) {
    const ModelHypothesis& hypothesis = model.hypotheses[h];
    sections.push_back({&hypothesis, hypothesis.labels, hypothesis.weights * model.fit.estimate(),
                        analysis.tests[h], model.fit.has_instruments()});
  }
  return sections;
}

/// "ok", "fallback", "negative" or "undefined", for one coefficient.
inline std::string status_of(const Inference& result, Index j) {
  if (result.intervals[j]) return result.reasons[j].empty() ? "ok" : "fallback";
  const Variance& variance = result.variance;
  return variance.defined() && variance.covariance(j, j) < 0 ? "negative" : "undefined";
}

/// Where there is no joint test: whether that is because the covariance is not positive definite.
inline bool is_indefinite(const Inference& result) {
  return result.wald_reason.empty() && result.status != "undefined";
}

}  // namespace mcsim
