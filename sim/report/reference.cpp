#include "sim/report/reference.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>

#include "sim/data/entries.hpp"
#include "sim/data/text_rows.hpp"

namespace mcsim {
namespace {

/// Half a unit in the last place of a number such as .950 or 1.2e-3.
double half_last_digit(const std::string& text) {
  const std::size_t exponent = std::min(text.find_first_of("eE"), text.size());
  const std::size_t point = std::min(text.find_first_of(".,"), exponent);
  const auto decimals = std::count_if(text.begin() + static_cast<long>(point),
                                      text.begin() + static_cast<long>(exponent),
                                      [](char c) { return c >= '0' && c <= '9'; });
  const long power = exponent < text.size() ? std::strtol(&text[exponent + 1], nullptr, 10) : 0;
  return 0.5 * std::pow(10.0, static_cast<double>(power - decimals));
}

class ReferenceReader {
 public:
  ReferenceReader(const Path& path, const Names& settings) : file_(path, {"estimator"}) {
    Names known = settings;
    const Names measures{"rejection_rate", "coverage",         "ci_width",  "median_ci_width",
                         "bias",           "empirical_se",     "se_ratio",  "rmse",
                         "median_bias",    "median_abs_error", "error_q25", "error_q75",
                         "mean_se"};
    known.insert(known.end(), measures.begin(), measures.end());
    known.insert(known.end(),
                 {"estimator", "coefficient", "replications", "config", "parameter", "value"});
    file_.respell(known);
    result_.names_its_parameter =
        file_.has("config") && file_.has("parameter") && file_.has("value");
    for (const std::string& column : file_.names()) {
      // As in summary.csv, an axis keeps its name, and a measure of that name gets an underscore.
      const std::string stem = column.substr(0, column.find_last_not_of('_') + 1);
      if (!result_.names_its_parameter && (contains(settings, column) || column == "coefficient")) {
        place_columns_.push_back(column);
      } else if (contains(measures, stem)) {
        measure_columns_.emplace_back(stem, column);
      } else if (!result_.names_its_parameter &&
                 !contains(Names{"", "estimator", "replications", "config"}, column)) {
        result_.ignored_columns.push_back(column);
      }
    }
    if (measure_columns_.empty())
      fail("it has no figures; give it a column 'rejection_rate' or 'coverage'");
  }

  Reference read(const std::string& config) {
    const bool has_configs = file_.has("config") && !contains(place_columns_, "config");
    Names configs;
    for (std::size_t row = 0; row < file_.size(); ++row) {
      if (has_configs) add_once(configs, file_.text(row, "config"));
      if (!has_configs || file_.text(row, "config") == config)
        result_.rows.push_back(read_row(row));
    }
    if (has_configs && !contains(configs, config)) {
      fail(fmt::format("no figures for the config '{}'; name one with --config: {}", config,
                       suggest(config, configs)));
    }
    return result_;
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}: {}", file_.path().string(), problem));
  }
  [[noreturn]] void fail_at(std::size_t row, const std::string& column,
                            std::string_view remedy) const {
    fail(fmt::format("row {}, column '{}' is {:.40}; {}", row + 1, column, file_.text(row, column),
                     remedy));
  }

  [[nodiscard]] ReferenceRow read_row(std::size_t row) const {
    ReferenceRow read{row + 1, {}, file_.text(row, "estimator"), {}};
    if (result_.names_its_parameter)
      read.place.emplace_back(file_.text(row, "parameter"),
                              fmt::format("{}", file_.number(row, "value")));
    for (const std::string& column : place_columns_) {
      if (parse_entry(file_.text(row, column)).kind == ParsedEntry::Kind::comma_or_group)
        fail_at(row, column, "write it with a decimal point, or with no separator of thousands");
      read.place.emplace_back(column, file_.text(row, column));
    }
    for (const auto& [measure, column] : measure_columns_) {
      if (contains(Names{"-", "–", "—", "n/a", "N/A"}, file_.text(row, column))) continue;
      Published figure{file_.number(row, column)};
      if (std::isnan(figure.value)) continue;
      const bool is_rate = measure == "rejection_rate" || measure == "coverage";
      if (is_rate && (figure.value < 0 || figure.value > 1))
        fail_at(row, column, "write a share from 0 to 1, not a percentage");
      if (!result_.names_its_parameter) figure.half_last_digit = allowance(row, column, is_rate);
      figure.replications = replications_in(row).value_or(figure.replications);
      read.figures.emplace_back(measure, figure);
    }
    return read;
  }

  [[nodiscard]] std::optional<double> replications_in(std::size_t row) const {
    const std::string column = "replications";
    const double count = file_.has(column) ? file_.number(row, column) : NAN;
    if (std::isnan(count)) return std::nullopt;
    const ParsedEntry::Kind kind = parse_entry(file_.text(row, column)).kind;
    if (count < 1 || count != std::floor(count) || kind == ParsedEntry::Kind::point_or_group ||
        kind == ParsedEntry::Kind::comma_or_group) {
      fail_at(row, column, "write a whole number from 1, with no separator of thousands");
    }
    return count;
  }

  /// A rate of 0 or 1 has lost its zeros, so it is taken to be as fine as a paper would print it.
  [[nodiscard]] double allowance(std::size_t row, const std::string& column, bool is_rate) const {
    const double half = half_last_digit(file_.text(row, column));
    return is_rate && half >= 0.5 ? 5e-4 : half;
  }

  TextRows file_;
  Names place_columns_;
  std::vector<std::pair<std::string, std::string>>
      measure_columns_;  // each measure, and its column
  Reference result_;
};

}  // namespace

Reference read_reference(const Path& path, const Names& settings, const std::string& config) {
  return ReferenceReader(path, settings).read(config);
}

}  // namespace mcsim
