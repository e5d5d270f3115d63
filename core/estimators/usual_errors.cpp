// OLS and 2SLS as methods: each estimate with the errors that most people give it, which are HC1
// or, with clusters, CR1.

#include "core/estimators/rules.hpp"
#include "core/inference/targets.hpp"

namespace mcsim {
namespace {

struct UninstrumentedFit {
  static constexpr auto kDependsOn = Context::DependsOn::outcome;
  explicit UninstrumentedFit(const Context& context) : fit(context.without_instruments()) {}

  Fit fit;
};

void answer_with_usual_errors(const Fit& fit, Question question, Answer& answer) {
  static const CovarianceRule independent{rules::hc1};
  static const CovarianceRule clustered{rules::cr1, true, JointLaw::f, true};
  question.well_conditioned = false;
  answer_by_rule(fit.clusters() > 0 ? clustered : independent, "", Context(fit), question, answer);
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    const Target& target = question.targets[t];
    if (!target.joint()) answer.findings[t].estimate = value_of(target, fit.estimate());
  }
}

}  // namespace

Method usual_errors_method(std::string name, std::string summary, bool uses_instruments) {
  const auto run = [uses_instruments](const Context& context, const Question& question,
                                      Answer& answer) {
    const bool refits = !uses_instruments && context.fit().has_instruments();
    answer_with_usual_errors(refits ? context.get<UninstrumentedFit>().fit : context.fit(),
                             question, answer);
  };
  return {std::move(name),
          std::move(summary),
          run,
          {.estimate = true, .dof = true},
          {.leverages = false,
           .controls = false,
           .follows_clusters = true,
           .instruments = uses_instruments,
           .allows_instruments = true,
           .reads = Needs::Reads::products}};
}

}  // namespace mcsim
