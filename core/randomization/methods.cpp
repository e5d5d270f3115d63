// Randomization inference. Its p-value is the share of the assignments, the real one among them,
// whose statistic is at least as large in size as the real one's.

#include "core/randomization/methods.hpp"

#include <fmt/format.h>

#include "core/bootstrap/bootstrap_base.hpp"
#include "core/bootstrap/bootstrap_test.hpp"
#include "core/randomization/reassigned_fits.hpp"

namespace mcsim {
namespace {

void find_single(const Reassigned& reassigned, const Target& target, const Question& question,
                 Finding& finding) {
  constexpr double kRoundingOfEstimate = 1e-10;  // standard errors
  const BootstrapTest test(finding.estimate, reassigned.scale, reassigned.draws);
  for (std::size_t k = 0; k <= question.shifts.size(); ++k) {
    const double null = target.null[0] + (k == 0 ? 0 : question.shifts[k - 1]);
    const bool is_met = std::abs(finding.estimate - null) <= kRoundingOfEstimate * reassigned.scale;
    finding.p.push_back(is_met ? 1 : test.p(null));
  }
  finding.set.push_back(test.interval(question.alpha));
}

/// `extreme` is the number of assignments that count at every null.
std::string warning_of(const ReassignedFits& fits, Index extreme, double alpha) {
  std::string warning;
  if (fits.unidentified > 0) {
    warning =
        fmt::format("{} of the {} assignments do not identify the focus, and count as extreme.",
                    count_text(fits.unidentified), count_text(fits.count));
  }
  const auto total = static_cast<double>(fits.total());
  const double least = static_cast<double>(extreme) / total;
  if (least <= alpha) return warning;
  return fmt::format(
      "it cannot reject at the {:.6g}% level, so its interval is unbounded: with {} {}, no p-value "
      "is below {:.3g}. {}{}",
      100 * alpha, count_text(fits.count), fits.enumerated ? "distinct assignments" : "draws",
      least, warning.empty() ? "" : warning + " ",
      !fits.enumerated && 1 / total > alpha ? "Ask for more draws."
                                            : "Report its p-value, or test at a higher level.");
}

void randomize(const Context& context, const Question& question, Answer& answer, bool studentised) {
  if (context.assignment() == nullptr)
    return answer.set_undefined("it must be told which column was assigned, and how");
  const ReassignedFits& fits = reassigned_fits(context, question);
  Index extreme = 0;
  for (std::size_t t = 0; t < question.targets.size(); ++t) {
    const Reassigned& one =
        fits.targets[t][studentised ? ReassignedFits::kStudentised : ReassignedFits::kEstimate];
    Finding& finding = answer.findings[t];
    if (!one.obstacle.empty()) {
      finding.set_undefined(one.obstacle);
    } else if (question.targets[t].joint()) {
      if (studentised) finding.wald.constant = one.statistics[0];
      for (const Index count : one.as_large)
        finding.p.push_back(static_cast<double>(count) / static_cast<double>(fits.total()));
    } else {
      find_single(one, question.targets[t], question, finding);
      extreme = std::max(extreme, one.draws.samples);
    }
  }
  answer.draws = fits.count;
  answer.warning = warning_of(fits, extreme, question.alpha);
}

}  // namespace

Method randomization_method(std::string name, std::string summary, bool studentised) {
  return {std::move(name),
          std::move(summary),
          [studentised](const Context& context, const Question& question, Answer& answer) {
            randomize(context, question, answer, studentised);
          },
          {.variance = false, .p = true},
          {.leverages = false,
           .one_way = studentised,
           .resampling = true,
           .assignment = true,
           .reads = Needs::Reads::products},
          {draws_argument()}};
}

}  // namespace mcsim
