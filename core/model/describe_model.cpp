#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/model/fitted_model.hpp"
#include "core/randomization/assignment.hpp"

namespace mcsim {

namespace {

constexpr std::size_t kMostListed = 6;

std::string column_text(const ColumnReport& column, const std::string& kind) {
  Names details;
  if (!kind.empty()) details.push_back(kind);
  if (column.missing > 0) details.push_back(count_text(column.missing) + " missing");
  return fmt::format("{:.40}{}", column.name,
                     details.empty() ? "" : fmt::format(" ({})", fmt::join(details, ", ")));
}

void describe_clusters(const ClusterReport& clusters, const FittedModel& model, Names& lines) {
  const Names& focus = model.focus;
  const bool are_own =
      model.data.has_own_clusters && contains(names_of(model.clusters), clusters.name);
  lines.push_back(
      fmt::format("Clusters: {} of {}, {}with {}.", count_text(clusters.count), clusters.name,
                  are_own ? "the model's own, " : "",
                  clusters.least_size == clusters.greatest_size
                      ? count_text(clusters.least_size) +
                            (clusters.least_size == 1 ? " row each" : " rows each")
                      : fmt::format("{} to {} rows (median {})", count_text(clusters.least_size),
                                    count_text(clusters.greatest_size), clusters.median_size)));
  if (focus.size() > kFewCoefficients) {
    const auto [least, most] = std::ranges::minmax_element(
        clusters.coefficients, {}, &ClusterReport::Coefficient::effective_count);
    lines.push_back(fmt::format(
        "Effective number of clusters: from {:.1f}, for {}, to {:.1f}.", least->effective_count,
        focus[least - clusters.coefficients.begin()], most->effective_count));
    return;
  }
  for (std::size_t j = 0; j < focus.size(); ++j) {
    const auto& [effective_count, leading, share] = clusters.coefficients[j];
    lines.push_back(
        fmt::format("Effective number of clusters for {}: {:.1f}. The most influential is '{}', "
                    "with {:.3g}% of the information.",
                    focus[j], effective_count, leading, 100 * share));
  }
}

std::string describe_leverage(const LeverageSpread& leverage) {
  if (leverage.above_half) {
    return fmt::format(
        "Leverage of the controls: least {:.3f}, median {:.3f}, greatest {:.3f}; above 1/2 in {} "
        "rows.",
        leverage.least, leverage.median, leverage.greatest, count_text(*leverage.above_half));
  }
  return "The controls are taken out by iteration. " +
         (std::isnan(leverage.median)
              ? "Their leverages were not computed."
              : fmt::format("Their leverages are approximate: median {:.2f}, greatest {:.2f}.",
                            leverage.median, leverage.greatest));
}

void describe_instruments(const FirstStage& stage, const FittedModel& model, Names& lines) {
  const auto f_text = [](double f) {
    return std::isinf(f) ? "infinite" : fmt::format("{:.{}f}", f, f < 100 ? 2 : 0);
  };
  lines.push_back(fmt::format("Instruments for {}: {}, of rank {} after the controls.",
                              list_some(model.endogenous, kMostListed),
                              list_some(model.instruments, kMostListed), count_text(stage.rank)));
  Names figures;
  for (Index j = 0; j < stage.f.size(); ++j)
    figures.push_back(f_text(stage.f[j]) +
                      (stage.f.size() > 1 ? " for " + model.endogenous[j] : ""));
  lines.push_back(fmt::format("First-stage F: {}.", list_some(figures, kMostListed)));
  if (stage.effective_f)
    lines.back() += fmt::format(" Effective F: {}.", f_text(*stage.effective_f));
  if (stage.f.size() > 1)
    lines.back() += fmt::format(" The least of any combination: {}.", f_text(stage.weakest_f));
  if (stage.lone_rows == 0) return;
  lines.push_back(
      fmt::format("Rows that the first stage explains perfectly, and the jackknives leave out: {}.",
                  count_text(stage.lone_rows)));
}

}  // namespace

Names describe_reading(const DataReport& report) {
  constexpr std::size_t kMostColumnsListed = 10;
  constexpr std::size_t kMostRemarks = 3;
  // Those that are likeliest to be misread come first.
  std::vector<ColumnReport> columns = report.columns;
  std::sort(columns.begin(), columns.end(), [](const auto& a, const auto& b) {
    return std::tie(a.asked_for, b.missing, b.levels, a.name) <
           std::tie(b.asked_for, a.missing, a.levels, b.name);
  });
  Names numbers;
  Names factors;
  for (const ColumnReport& column : columns) {
    if (!column.number_type.empty()) {
      numbers.push_back(
          column_text(column, column.number_type == "number" ? "" : column.number_type));
    }
    if (column.levels > 0) {
      factors.push_back(column_text(
          column, count_text(column.levels) + (column.levels == 1 ? " level" : " levels")));
    }
  }
  Names lines;
  if (!numbers.empty())
    lines.push_back(fmt::format("Read as numbers: {}.", list_some(numbers, kMostColumnsListed)));
  if (!factors.empty())
    lines.push_back(fmt::format("Read as factors: {}.", list_some(factors, kMostColumnsListed)));
  const Reading& reading = report.reading;
  if (!reading.guessed_encoding.empty())
    lines.push_back(fmt::format("Encoding: {} (guessed).", reading.guessed_encoding));
  lines.insert(lines.end(), reading.remarks.begin(),
               reading.remarks.begin() + std::min(reading.remarks.size(), kMostRemarks));
  return lines;
}

std::vector<const ClusterReport*> distinct_clusters(const FittedModel& model) {
  std::vector<const ClusterReport*> all;
  Names names;
  const auto add = [&](const std::vector<ClusterReport>& dimensions) {
    for (const ClusterReport& clusters : dimensions) {
      if (!contains(names, clusters.name)) all.push_back(&clusters);
      names.push_back(clusters.name);
    }
  };
  add(model.clusters);
  for (const auto& [columns, dimensions] : model.other_clusters) add(dimensions);
  return all;
}

Names describe_model(const FittedModel& model) {
  const Fit& fit = model.fit;
  const DataReport& data = model.data;
  Names lines{fmt::format("Rows: {} {}, {} used", count_text(data.rows),
                          data.program.empty() ? "read" : "taken from " + data.program,
                          count_text(fit.rows()))};
  Names lacking;
  for (const ColumnReport& column : data.columns) {
    if (column.missing > 0) lacking.push_back(fmt::format("{} in {}", column.missing, column.name));
  }
  if (!data.subset.empty()) {
    lines.back() += fmt::format(", {} outside the subset {}", count_text(data.rows_outside_subset),
                                data.subset);
  }
  if (data.weightless_rows > 0)
    lines.back() +=
        fmt::format(", {} dropped for a weight of zero", count_text(data.weightless_rows));
  if (const Index incomplete =
          data.rows - data.rows_outside_subset - data.weightless_rows - fit.rows();
      incomplete > 0) {
    lines.back() += fmt::format(", {} dropped for missing values", count_text(incomplete));
    if (!lacking.empty()) lines.back() += fmt::format(" ({})", list_some(lacking, kMostListed));
  }
  lines.back() += '.';
  for (std::string& line : describe_reading(data)) lines.push_back(std::move(line));
  if (!data.program.empty() && model.statistics && !model.statistics->effects.empty()) {
    Names effects;
    for (const auto& [name, levels] : model.statistics->effects)
      effects.push_back(fmt::format("{} ({} levels)", name, count_text(levels)));
    lines.push_back(fmt::format("Fixed effects: {}.", list_some(effects, kMostListed)));
  }
  if (!model.weights.empty()) lines.push_back(fmt::format("Weights: {}.", model.weights));

  lines.push_back(fmt::format(
      "Controls: rank {}{}, which is {:.1f}% of the rows.", fit.rank_excess() > 0 ? "at most " : "",
      count_text(fit.controls_rank()),
      100 * static_cast<double>(fit.controls_rank()) / static_cast<double>(fit.rows())));
  for (const auto& [names, why] : {std::pair{&model.dropped_focus, "from the focus as redundant"},
                                   std::pair{&model.collinear, "as collinear"},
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
  lines.push_back(describe_leverage(model.leverage));
  for (const ClusterReport* clusters : distinct_clusters(model))
    describe_clusters(*clusters, model, lines);
  if (model.first_stage) describe_instruments(*model.first_stage, model, lines);
  if (model.assignment) lines.push_back(model.assignment->describe());
  if (!model.other_terms.empty()) {
    lines.push_back((fmt::format("The focus is the first term. It could also be {}; ",
                                 list_some(model.other_terms, kMostListed)) +
                     Message(Remedy{"choose with {}.", "focus"}))
                        .worded(data.reading.front));
  }
  return lines;
}

}  // namespace mcsim
