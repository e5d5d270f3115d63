#include <fmt/format.h>

#include "sim/analysis/analysis.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

Names describe_model(const FittedModel& model) {
  constexpr std::size_t kMostListed = 6;
  const Fit& fit = model.fit;
  Names lines{
      fmt::format("Rows: {} read, {} used", count_text(model.rows_read), count_text(fit.rows()))};
  if (!model.missing.empty()) {
    Names columns;
    for (const auto& [name, count] : model.missing)
      columns.push_back(fmt::format("{} in {}", count, name));
    lines.back() +=
        fmt::format(", {} dropped for missing values ({})",
                    count_text(model.rows_read - fit.rows()), list_some(columns, kMostListed));
  }
  lines.back() += '.';

  lines.push_back(fmt::format(
      "Controls: rank {}, which is {:.1f}% of the rows.", count_text(fit.controls_rank()),
      100 * static_cast<double>(fit.controls_rank()) / static_cast<double>(fit.rows())));
  for (const auto& [names, why] : {std::pair{&model.collinear, "as collinear"},
                                   std::pair{&model.empty, "as zero in every row"},
                                   std::pair{&model.rare, "as on in too few rows"}}) {
    if (!names->empty())
      lines.push_back(fmt::format("Dropped {}: {}.", why, list_some(*names, kMostListed)));
  }
  if (model.redundant_levels > 0) {
    lines.push_back(fmt::format("Redundant levels of the fixed effects: {}.",
                                count_text(model.redundant_levels)));
  }
  lines.push_back(
      fmt::format("Perfectly explained rows: {}.", count_text(fit.perfectly_explained())));
  const LeverageSpread leverage = leverage_spread(fit);
  lines.push_back(fmt::format(
      "Leverage of the controls: least {:.3f}, median {:.3f}, greatest {:.3f}; above 1/2 in {} "
      "rows.",
      leverage.least, leverage.median, leverage.greatest, count_text(leverage.above_half)));
  return lines;
}

}  // namespace mcsim
