#include "sim/summary/recommendation.hpp"

#include "sim/summary/summary.hpp"

namespace mcsim {
namespace {

using Bar = Standing::Bar;

constexpr double kMarginInErrors = 2.576;  // chance goes further in 1 audit of 100

std::size_t familiarity_of(const Manifest& manifest, std::size_t estimator) {
  static const Names order{
      "OLS",   "2SLS", "CR1",      "CR1-full", "CR0",      "HC1",     "HC0",    "HO",
      "CR2",   "CR3",  "HC2-full", "HC3-full", "HC2",      "HC3",     "HC2-BM", "WCR",
      "WCR-S", "RI",   "RI-beta",  "PAIRS",    "PAIRS-SE", "HC4",     "HC4m",   "HC5",
      "HCK",   "HCK+", "HCAc",     "HCA",      "KSS",      "LCOCc",   "LCOC",   "CRK",
      "AR",    "LIML", "UJIVE",    "IJIVE",    "JIVE1",    "2SLS-HTE"};
  const Names& kinds = manifest.audit.kinds;
  return std::ranges::find(order, estimator < kinds.size()
                                      ? kinds[estimator]
                                      : manifest.settings.estimators[estimator].name) -
         order.begin();
}

Standing size_standing(const Summary& summary, std::size_t coefficient, std::size_t estimator) {
  Standing standing{.familiarity = familiarity_of(summary.manifest, estimator)};
  const double limit = std::min(kMostSizeRatio * summary.alpha, 0.5);
  bool asked = false;
  Count draws = 0;
  Count answers = 0;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    const Performance& result = summary.at(cell, coefficient, estimator);
    if (!result.asked) continue;
    asked = true;
    draws += summary.cells[cell].replications - result.unidentified;
    answers += result.answered;
    if (result.used == 0) continue;
    if (!(std::abs(result.median_bias.value) <= std::abs(standing.median_bias)))
      standing.median_bias = result.median_bias.value;
    const double size = result.rejection_rate.value;
    standing.least_size = std::fmin(standing.least_size, size);
    if (size <= standing.worst_size) continue;
    standing.worst_size = size;
    standing.worst_cell = cell;
    standing.size_margin =
        kMarginInErrors * std::sqrt(limit * (1 - limit) / static_cast<double>(result.used));
  }
  standing.answered = draws > 0 ? static_cast<double>(answers) / static_cast<double>(draws) : 0;
  const OwnResult* own =
      summary.manifest.audit.result(summary.coefficients[coefficient], estimator);
  standing.bar = !asked                                 ? Bar::not_asked
                 : own != nullptr && std::isnan(own->p) ? Bar::no_own_answer
                 : standing.answered < kLeastAnswered   ? Bar::few_answers
                                                        : Bar::none;
  return standing;
}

/// The mean of the median widths that are finite, among the methods that are considered.
double usual_width(const Summary& summary, std::size_t cell, std::size_t coefficient,
                   const std::vector<Standing>& standings) {
  double sum = 0;
  double count = 0;
  for (std::size_t e = 0; e < standings.size(); ++e) {
    const double width = summary.at(cell, coefficient, e).median_ci_width.value;
    if (standings[e].bar != Bar::none || !std::isfinite(width)) continue;
    sum += width;
    ++count;
  }
  return sum > 0 ? sum / count : 1;
}

void add_widths(const Summary& summary, std::size_t coefficient, std::vector<Standing>& standings) {
  double cells = 0;
  for (Standing& standing : standings) standing.width = 0;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    if (!summary.asks(cell, coefficient) ||
        summary.cells[cell].replications == summary.cells[cell].unidentified)
      continue;
    ++cells;
    const double usual = usual_width(summary, cell, coefficient, standings);
    for (std::size_t e = 0; e < standings.size(); ++e) {
      const auto [width, error] = summary.at(cell, coefficient, e).median_ci_width;
      standings[e].width += width / usual;
      if (std::isfinite(error))
        standings[e].width_margin = std::hypot(standings[e].width_margin, error / usual);
    }
  }
  for (Standing& standing : standings) {
    standing.width /= cells;
    standing.width_margin *= kMarginInErrors / cells;
    if (standing.bar != Bar::none) continue;
    if (std::isnan(standing.width)) standing.bar = Bar::no_width;
    // With weak instruments, a valid interval has to be unbounded at times (Dufour, 1997).
    if (std::isinf(standing.width) && !summary.manifest.has_instruments())
      standing.bar = Bar::unbounded;
  }
}

struct Choice {
  std::optional<std::size_t> method;
  bool qualifies = false;

  bool operator==(const Choice&) const = default;
};

Choice choose(const std::vector<Standing>& standings, double alpha) {
  double least_width = std::nan("");
  for (const Standing& standing : standings) {
    if (standing.qualifies(alpha)) least_width = std::fmin(least_width, standing.width);
  }
  Choice choice{std::nullopt, !std::isnan(least_width)};
  const auto order = [&](const Standing& standing) {
    return std::pair(choice.qualifies ? 0 : standing.worst_size, standing.familiarity);
  };
  for (std::size_t e = 0; e < standings.size(); ++e) {
    const Standing& standing = standings[e];
    const bool runs = choice.qualifies ? standing.qualifies(alpha) &&
                                             standing.width <= kEqualWidthRatio * least_width
                                       : standing.bar == Bar::none;
    if (runs && (!choice.method || order(standing) < order(standings[*choice.method])))
      choice.method = e;
  }
  return choice;
}

/// Moves each size and each width by its margin, one at a time. Methods that reject in the same
/// draws, as HCK and HCK+ often do, have the same error, and so move together.
bool could_change(const std::vector<Standing>& standings, double alpha, const Choice& choice) {
  for (std::size_t e = 0; e < standings.size(); ++e) {
    const Standing& one = standings[e];
    if (one.bar != Bar::none) continue;
    for (const double sign : {-1.0, 1.0}) {
      std::vector<Standing> moved = standings;
      for (Standing& other : moved) {
        if (other.worst_size == one.worst_size && other.least_size == one.least_size)
          other.worst_size += sign * one.size_margin;
      }
      if (choose(moved, alpha) != choice) return true;
      moved = standings;
      moved[e].width += sign * one.width_margin;
      if (choose(moved, alpha) != choice) return true;
    }
  }
  return false;
}

}  // namespace

Recommendation recommend(std::vector<Standing> standings, double alpha) {
  const Choice choice = choose(standings, alpha);
  const bool close = could_change(standings, alpha, choice);
  return {std::move(standings), choice.method, choice.qualifies, close};
}

Recommendation recommend(const Summary& summary, std::size_t coefficient) {
  std::vector<Standing> standings(summary.settings().estimators.size());
  for (std::size_t e = 0; e < standings.size(); ++e)
    standings[e] = size_standing(summary, coefficient, e);
  if (!summary.is_joint(coefficient)) add_widths(summary, coefficient, standings);
  return recommend(std::move(standings), summary.alpha);
}

std::vector<std::size_t> ranking(const Recommendation& recommendation, double alpha) {
  const std::vector<Standing>& standings = recommendation.standings;
  std::vector<std::size_t> order;
  for (std::size_t e = 0; e < standings.size(); ++e) {
    if (standings[e].bar != Bar::not_asked) order.push_back(e);
  }
  std::ranges::stable_sort(order, {}, [&](std::size_t e) {
    const Standing& one = standings[e];
    const bool qualifies = one.qualifies(alpha);
    return std::tuple(e != recommendation.method, one.bar != Bar::none, !qualifies,
                      qualifies ? one.width : std::fmin(one.worst_size, 2), one.familiarity);
  });
  return order;
}

std::vector<std::size_t> ranking(const Summary& summary, std::size_t coefficient) {
  const Recommendation& chosen = summary.recommendations[coefficient];
  std::vector<std::size_t> order = ranking(chosen, summary.alpha);
  if (!summary.manifest.has_instruments()) return order;
  std::ranges::stable_sort(order, {}, [&](std::size_t e) {
    const Standing& one = chosen.standings[e];
    return std::pair(one.bar != Bar::none, std::fmin(one.worst_size, 2));
  });
  return order;
}

}  // namespace mcsim
