#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/formula/bases.hpp"
#include "core/formula/calls.hpp"
#include "core/formula/evaluation.hpp"

namespace mcsim {
namespace {

/// Equal widths over the sample's range, which R widens by a thousandth at each end.
std::vector<double> even_breaks(const Node& call, double intervals, const Table& table) {
  constexpr double kMostIntervals = 100'000;
  if (!(intervals >= 2 && intervals <= kMostIntervals)) {
    throw InputError(fmt::format("{} needs from 2 to {} intervals, or a list of breaks",
                                 to_text(call), kMostIntervals));
  }
  auto [least, greatest] = sample_statistics_of(call, table);
  const double margin =
      (greatest > least ? greatest - least : std::max(std::abs(least), 1.0)) / 1000;
  const bool constant = greatest == least;
  const double from = constant ? least - margin : least;
  const double width = (constant ? 2 * margin : greatest - least) / std::floor(intervals);
  std::vector<double> breaks{least - margin};
  for (int k = 1; k < static_cast<int>(intervals); ++k) {
    const volatile double offset = k * width;  // rounded on its own, as in R
    breaks.push_back(from + offset);
  }
  breaks.push_back(greatest + margin);
  return breaks;
}

std::vector<double> breaks_of(const Node& call, const Node& list, const Table& table) {
  std::vector<double> breaks;
  for (const Constant& constant : constants_of(list)) breaks.push_back(constant.value);
  if (breaks.size() == 1) return even_breaks(call, breaks[0], table);
  if (std::none_of(breaks.begin(), breaks.end(), [](double b) { return std::isnan(b); })) {
    std::sort(breaks.begin(), breaks.end());
    if (std::adjacent_find(breaks.begin(), breaks.end()) == breaks.end()) return breaks;
  }
  throw InputError(
      fmt::format("the breaks of {} must be distinct numbers; correct them", to_text(call)));
}

/// "(0,18]" and so on, with three digits or as many as tell the breaks apart.
Names interval_labels(const std::vector<double>& breaks, bool right, bool closed) {
  Names ends(breaks.size());
  for (int digits = 3; digits <= 17 && std::adjacent_find(ends.begin(), ends.end()) != ends.end();
       ++digits) {
    std::transform(breaks.begin(), breaks.end(), ends.begin(), [&](double end) {
      return std::isinf(end) ? (end < 0 ? "-Inf" : "Inf")
                             : fmt::format("{:.{}g}", end + 0.0, digits);
    });
  }
  Names labels;
  for (std::size_t k = 1; k < ends.size(); ++k) {
    labels.push_back(
        fmt::format("{}{},{}{}", right ? '(' : '[', ends[k - 1], ends[k], right ? ']' : ')'));
  }
  if (closed && right) labels.front().front() = '[';
  if (closed && !right) labels.back().back() = ']';
  return labels;
}

Factor cut_into_intervals(const Node& call, const Scope& scope) {
  const CallArguments arguments = arguments_of(call);
  const std::vector<double> breaks = breaks_of(call, *arguments[1], scope.table);
  const bool closed = arguments.flag(3, false);
  const bool right = arguments.flag(4, true);
  Factor factor{std::vector<int>(scope.table.rows(), -1), interval_labels(breaks, right, closed)};
  if (arguments[2] != nullptr) {
    const std::vector<Constant> labels = constants_of(*arguments[2]);
    Names texts;
    for (const Constant& label : labels) add_once(texts, label.text);
    if (labels.size() != factor.levels.size() || texts.size() != labels.size() ||
        texts[0] == "FALSE") {
      throw InputError(fmt::format("{} needs {} distinct labels; give them, or leave 'labels' out",
                                   to_text(call), factor.levels.size()));
    }
    factor.levels = texts;
  }
  const Numbers numbers = numbers_of(*arguments[0], scope);
  Index outside = 0;
  for (Index i = 0; i < numbers.values.size(); ++i) {
    const double x = numbers.values[i];
    if (std::isnan(x)) continue;
    const double error = numbers.error.size() > 0 ? numbers.error[i] : 0;
    const auto next = std::lower_bound(breaks.begin(), breaks.end(), x - error);
    const bool on_break = next != breaks.end() && *next <= x + error;
    Index interval = next - breaks.begin() - (on_break && !right ? 0 : 1);
    if (on_break && closed)
      interval = std::clamp<Index>(interval, 0, std::ssize(factor.levels) - 1);
    const bool inside = interval >= 0 && interval < std::ssize(factor.levels);
    if (inside) factor.codes[i] = static_cast<int>(interval);
    outside += inside ? 0 : 1;
  }
  if (outside > 0 && scope.warnings != nullptr) {
    add_once(
        *scope.warnings,
        fmt::format("{} value(s) lie outside the breaks of {}, so they count as missing, as in R.",
                    outside, to_text(call)));
  }
  return factor;
}

Factor with_baseline(const Node& call, const Scope& scope) {
  const CallArguments arguments = arguments_of(call);
  Factor factor = labels_of(*arguments[0], scope);
  const std::vector<Constant> references = constants_of(*arguments[1]);
  const Constant& reference = references[0];
  // As in R, a number counts the levels. One that is too large for that can only be a label.
  const bool counts =
      reference.value >= 1 && reference.value <= static_cast<double>(factor.levels.size());
  const auto level =
      counts ? static_cast<int>(reference.value) - 1 : find_level(factor.levels, reference);
  if (references.size() > 1 || !level || !contains(factor.codes, *level)) {
    throw InputError(
        fmt::format("in {}, 'ref' must be one level that the rows used have; choose from {}",
                    to_text(call), list_some(without_unused_levels(factor).levels, 20)));
  }
  std::rotate(factor.levels.begin(), factor.levels.begin() + *level,
              factor.levels.begin() + *level + 1);
  for (int& code : factor.codes)
    code = code == *level ? 0 : code + (code >= 0 && code < *level ? 1 : 0);
  return factor;
}

Factor choose_labels(const Node& call, const Scope& scope) {
  const CallArguments arguments = arguments_of(call);
  const Eigen::ArrayXd test = numbers_of(*arguments[0], scope).values;
  RowMask yes = test.abs() > 0;
  RowMask no = test == 0;
  const std::array branches{labels_of(*arguments[1], scope.only(yes)),
                            labels_of(*arguments[2], scope.only(no))};
  std::map<std::string, int> sorted;
  for (const Factor& branch : branches) {
    for (const std::string& label : branch.levels) sorted[label];
  }
  Factor factor{std::vector<int>(test.size(), -1), {}};
  for (auto& [label, code] : sorted) {
    code = static_cast<int>(factor.levels.size());
    factor.levels.push_back(label);
  }
  for (Index i = 0; i < test.size(); ++i) {
    const Factor& branch = branches[test[i] != 0 ? 0 : 1];
    if (!std::isnan(test[i]) && branch.codes[i] >= 0)
      factor.codes[i] = sorted[branch.levels[branch.codes[i]]];
  }
  return factor;
}

Factor crossed_bins(const Node& call, const Scope& scope) {
  const BasisCall basis = read_basis_call({}, call);
  Factor factor;
  for (const Node* variable : basis.variables) {
    Factor bins = quantile_bins(complete_numbers_of(*variable, scope), basis.order);
    factor = factor.codes.empty() ? std::move(bins) : cross(factor, bins, ".");
  }
  return factor;
}

}  // namespace

bool is_text(const Node& wrapped, const Table& table) {
  const Node& node = unwrapped(wrapped);
  if (node.kind == Node::Kind::name) return table.column(node.text).values.size() == 0;
  if (!node.is(Node::Kind::call, "ifelse"))
    return node.kind == Node::Kind::quoted || gives_levels(node);
  const CallArguments arguments = arguments_of(node);
  return is_text(*arguments[1], table) || is_text(*arguments[2], table);
}

bool is_logical(const Node& wrapped, const Table& table) {
  const Node& node = unwrapped(wrapped);
  if (node.kind == Node::Kind::name) return table.column(node.text).type == Column::Type::logical;
  if (node.is(Node::Kind::call, "I")) return is_logical(node.children[0], table);
  if (node.is(Node::Kind::call, "ifelse")) {
    const CallArguments arguments = arguments_of(node);
    return is_logical(*arguments[1], table) && is_logical(*arguments[2], table);
  }
  return is_comparison(node) || contains(Names{"&", "|", "%in%"}, node.chain_link()) ||
         node.is(Node::Kind::unary, "!") || node.is(Node::Kind::call, "is.na") ||
         node.is(Node::Kind::number, "TRUE") || node.is(Node::Kind::number, "FALSE");
}

Factor labels_of(const Node& wrapped, const Scope& shaken_scope, bool named) {
  const Node& node = unwrapped(wrapped);
  const Scope scope = shaken_scope.steady();
  if (node.kind == Node::Kind::quoted)
    return {std::vector<int>(scope.table.rows(), 0), {node.text}};
  if (node.kind == Node::Kind::name) {
    const Factor& labels = scope.table.column(node.text).labels;
    if (!labels.codes.empty()) return labels;
  } else if (node.kind == Node::Kind::call) {
    if (is_factor_call(node) || node.text == "i")
      return labels_of(*arguments_of(node)[0], scope, named);
    if (node.text == "bins") return crossed_bins(node, scope);
    if (node.text == "cut") return cut_into_intervals(node, scope);
    if (node.text == "relevel") return with_baseline(node, scope);
    if (is_text(node, scope.table)) return choose_labels(node, scope);
  }
  const Eigen::ArrayXd values = numbers_of(node, scope).values;
  return scope.table.merges_near_values && !scope.exact_levels
             ? factor_of_near(values, named, scope.table.has_merged_values)
             : factor_of(values, named);
}

Factor complete_labels_of(const Node& node, const Scope& scope, bool named) {
  Factor factor = labels_of(node, scope, named);
  const auto missing = std::find(factor.codes.begin(), factor.codes.end(), -1);
  if (missing != factor.codes.end())
    fail_for_missing(node, scope.table, missing - factor.codes.begin());
  return without_unused_levels(std::move(factor));
}

}  // namespace mcsim
