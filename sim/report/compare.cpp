#include "sim/report/compare.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <mcsim/error.hpp>

#include "sim/base/json.hpp"
#include "sim/data/entries.hpp"
#include "sim/data/text_rows.hpp"

namespace mcsim {
namespace {

Json read_run(const Path& folder) {
  const Path path = folder / "run.json";
  Json run = Json::parse(read_file(path, 1U << 28U), nullptr, false);
  if (!run.contains("/config/name"_json_pointer) || !run["config"]["name"].is_string()) {
    throw InputError(fmt::format("{}: not as mcsim writes it; rebuild it with mcsim report {}",
                                 path.string(), folder.string()));
  }
  return run;
}

/// Equal for 0.50 and .5, and for a label with and without the quote that guards it in a CSV file.
std::string comparable(const std::string& text) {
  const double number = parse_entry(text).value;
  return std::isfinite(number) ? fmt::format("{}", number + 0.0)
                               : text.substr(text.starts_with('\'') ? 1 : 0);
}

std::string place_text(const ReferenceRow& row) {
  Names parts;
  for (const auto& [name, value] : row.place) parts.push_back(fmt::format("{} = {}", name, value));
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// A run's summary.csv, and the parameters that it held fixed.
class RunFigures {
 public:
  RunFigures(const Path& folder, const Json& design)
      : summary_(folder / "summary.csv",
                 {"coefficient", "estimator", "replications_used", "rejection_rate",
                  "rejection_rate_mcse", "ci_width", "ci_width_mcse"}),
        axes_(summary_.names().begin(),
              std::find(summary_.names().begin(), summary_.names().end(), "coefficient")) {
    for (std::size_t row = 0; row < summary_.size(); ++row)
      add_once(estimators_, summary_.text(row, "estimator"));
    for (const auto& [name, value] : design.items()) {
      if (value.is_number() && !contains(axes_, name)) fixed_[name] = comparable(value.dump());
    }
  }

  [[nodiscard]] Names settings() const {
    Names names = axes_;
    for (const auto& [name, value] : fixed_) names.push_back(name);
    return names;
  }

  /// Throws InputError if the reference does not say which of several results it means.
  std::optional<std::size_t> row_for(const ReferenceRow& published) {
    Names columns{"estimator"};
    const auto known = match_name(published.estimator, estimators_);
    Names values{comparable(known ? estimators_[*known] : published.estimator)};
    for (const auto& [name, value] : published.place) {
      if (contains(axes_, name) || name == "coefficient") {
        columns.push_back(name);
        values.push_back(comparable(value));
      } else if (!fixed_.contains(name) || fixed_.at(name) != comparable(value)) {
        return std::nullopt;
      }
    }
    const auto [first, end] = index_by(columns).equal_range(values);
    if (first == end) return std::nullopt;
    if (std::next(first) == end) return first->second;
    const auto differs = [&, a = first->second,
                          b = std::next(first)->second](const std::string& column) {
      return summary_.text(a, column) != summary_.text(b, column);
    };
    const auto axis = std::find_if(axes_.begin(), axes_.end(), differs);
    throw InputError(fmt::format(
        "the run has several results for {}{}{}, and the reference one; {}", place_text(published),
        published.place.empty() ? "" : " and ", published.estimator,
        axis == axes_.end()
            ? "give the reference a column 'coefficient'"
            : fmt::format("give the reference a column '{0}', or fix {0} with --set", *axis)));
  }

  [[nodiscard]] ComparedFigure compare(std::size_t row, const ReferenceRow& theirs,
                                       const std::string& measure, const Published& figure) const {
    const bool is_coverage = measure == "coverage";
    std::string column = is_coverage ? "rejection_rate" : measure;
    while (contains(axes_, column)) column += '_';
    std::string error_column = (is_coverage ? column : measure) + "_mcse";
    while (contains(axes_, error_column)) error_column += '_';
    if (!summary_.has(column) || !summary_.has(error_column)) {
      throw InputError(fmt::format("{}: it has no column '{}'; rebuild it with mcsim report",
                                   summary_.path().string(), measure));
    }
    Measure ours{summary_.number(row, column), summary_.number(row, error_column)};
    if (is_coverage) ours.value = 1 - ours.value;
    const auto used = static_cast<Count>(std::fmax(summary_.number(row, "replications_used"), 0));
    const double z = (column == "rejection_rate" ? z_of_rate : z_of_mean)(ours, used, figure);
    return {place_text(theirs), theirs.estimator, measure, ours.value, figure.value, z};
  }

 private:
  using Index = std::multimap<Names, std::size_t>;

  const Index& index_by(const Names& columns) {
    const auto [index, is_new] = indexes_.try_emplace(columns);
    for (std::size_t row = 0; is_new && row < summary_.size(); ++row) {
      Names values;
      for (const std::string& column : columns)
        values.push_back(comparable(summary_.text(row, column)));
      index->second.emplace(std::move(values), row);
    }
    return index->second;
  }

  TextRows summary_;
  Names axes_;
  Names estimators_;
  std::map<std::string, std::string> fixed_;
  std::map<Names, Index> indexes_;
};

void check_level(const Json& run, const Path& folder, const Reference& reference, Names& notes) {
  const Json alpha = run.value("alpha", Json(kDefaultAlpha));
  if (alpha == kDefaultAlpha) return;
  if (reference.names_its_parameter) {
    throw InputError(fmt::format(
        "{0}: its tables are at the level {1}, and published figures are at 0.05; first run mcsim "
        "report {0} --alpha 0.05",
        folder.string(), alpha.dump()));
  }
  notes.push_back(
      fmt::format("The run's tables are at the level {}; if the reference's are not, first run "
                  "mcsim report with --alpha.",
                  alpha.dump()));
}

[[noreturn]] void refuse_repeated_row(const Path& path, const Reference& reference,
                                      std::size_t first, std::size_t second) {
  throw InputError(
      fmt::format("{}: rows {} and {} are for the same result, since the run has no axis or "
                  "parameter called {}; rename the column that tells them apart, or remove one row",
                  path.string(), first, second, fmt::join(reference.ignored_columns, " or ")));
}

}  // namespace

double z_of_mean(Measure ours, Count replications, const Published& published) {
  const double variance =
      ours.mcse * ours.mcse * (1 + static_cast<double>(replications) / published.replications);
  return (ours.value - published.value) /
         std::sqrt(variance + published.half_last_digit * published.half_last_digit / 3);
}

double z_of_rate(Measure ours, Count replications, const Published& published) {
  const auto r = static_cast<double>(replications);
  const double pooled =
      (ours.value * r + published.value * published.replications) / (r + published.replications);
  const double se = std::sqrt(pooled * (1 - pooled) / r) * widening_of(ours, replications);
  return z_of_mean({ours.value, std::max(se, 1 / r)}, replications, published);
}

Comparison compare_with_reference(const Path& folder, const Path& path, std::string config) {
  const Json run = read_run(folder);
  RunFigures ours(folder, run["config"].value("design", Json::object()));
  if (config.empty()) config = run["config"]["name"].get<std::string>();
  const Reference reference = read_reference(path, ours.settings(), config);
  Comparison comparison{config, {}, {}};
  check_level(run, folder, reference, comparison.notes);

  std::size_t not_run = 0;
  Names absent;
  std::map<std::size_t, std::size_t> matched;  // each row of ours, and the reference's
  for (const ReferenceRow& theirs : reference.rows) {
    const std::optional<std::size_t> row = ours.row_for(theirs);
    if (!row) {
      not_run += theirs.figures.size();
      absent.push_back(place_text(theirs) + (theirs.place.empty() ? "" : ", ") + theirs.estimator);
      continue;
    }
    if (const auto [earlier, is_new] = matched.try_emplace(*row, theirs.number);
        !is_new && !reference.ignored_columns.empty()) {
      refuse_repeated_row(path, reference, earlier->second, theirs.number);
    }
    for (const auto& [measure, figure] : theirs.figures)
      comparison.figures.push_back(ours.compare(*row, theirs, measure, figure));
  }
  if (comparison.figures.empty()) {
    throw InputError(
        fmt::format("{}: the run has none of its cells and estimators{}; run the published grid",
                    path.string(), absent.empty() ? "" : ", such as " + absent[0]));
  }
  if (!reference.ignored_columns.empty()) {
    comparison.notes.push_back(
        fmt::format("Not used, since the run has no such axis, parameter or measure: {}.",
                    list_some(reference.ignored_columns, 8)));
  }
  if (not_run > 0) {
    comparison.notes.push_back(fmt::format(
        "{} published figures are for cells or estimators that the run does not have, such as {}.",
        not_run, absent[0]));
  }
  return comparison;
}

}  // namespace mcsim
