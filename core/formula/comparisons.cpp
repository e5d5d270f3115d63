#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/formula/calls.hpp"
#include "core/formula/evaluation.hpp"
#include "core/text/literals.hpp"

namespace mcsim {
namespace {

constexpr double kNotAvailable = std::numeric_limits<double>::quiet_NaN();

const Column* column_named(const Node& node, const Table& table) {
  return node.kind == Node::Kind::name ? &table.column(node.text) : nullptr;
}

/// Whether its numbers are too long to tell apart, so that its labels must.
bool holds_long_ids(const Node& node, const Table& table) {
  const Column* column = column_named(node, table);
  return column != nullptr && !column->labels.codes.empty() &&
         (column->values.abs() >= kFirstInexactWhole).any();
}

double error_at(const Numbers& numbers, Index i) {
  return numbers.error.size() > 0 ? numbers.error[i] : 0;
}

/// Numbers that differ by less than their rounding errors are equal.
Eigen::ArrayXd compare_numbers(const Numbers& left, std::string_view link, const Numbers& right) {
  const double if_less = link[0] == '<' || link == "!=" ? 1 : 0;
  const double if_greater = link[0] == '>' || link == "!=" ? 1 : 0;
  const double if_equal = link.ends_with('=') && link != "!=" ? 1 : 0;
  Eigen::ArrayXd result(left.values.size());
  for (Index i = 0; i < result.size(); ++i) {
    const double a = left.values[i];
    const double b = right.values[i];
    const bool equal = a == b || std::abs(a - b) < error_at(left, i) + error_at(right, i);
    result[i] = equal ? if_equal : a < b ? if_less : a > b ? if_greater : kNotAvailable;
  }
  return result;
}

double days_of_text(const std::string& text, const Node& source) {
  if (const auto days = iso_date_days(text)) return *days;
  throw InputError(fmt::format(
      "{}\"{:.40}\" is not a date in the form 2003-01-31, and no other text has an order; write "
      "dates in that form and numbers without quotes, or list labels after %in%",
      source.kind == Node::Kind::quoted ? "" : "in " + to_text(source) + ", ", text));
}

Eigen::ArrayXd is_among_numbers(const Numbers& numbers, std::vector<double> wanted) {
  std::erase_if(wanted, [](double value) { return std::isnan(value); });
  std::sort(wanted.begin(), wanted.end());
  Eigen::ArrayXd result = numbers.values;
  for (Index i = 0; i < result.size(); ++i) {
    const double x = result[i];
    if (std::isnan(x)) continue;
    const auto next = std::lower_bound(wanted.begin(), wanted.end(), x);
    const auto is_near = [&](double value) {
      return value == x || std::abs(value - x) < error_at(numbers, i);
    };
    result[i] =
        (next != wanted.end() && is_near(*next)) || (next != wanted.begin() && is_near(next[-1]))
            ? 1
            : 0;
  }
  return result;
}

struct Matches {
  Eigen::ArrayXd rows;  ///< 1, 0, or NaN where the value is missing.
  Names absent{};       ///< Messages on labels that it never has.
};

/// The codes that a labelled column gives this name.
std::vector<double> codes_labelled(const Node& node, const Constant& constant, const Table& table) {
  std::vector<double> codes;
  const Column* column = column_named(node, table);
  if (column == nullptr || !constant.is_text) return codes;
  for (const auto& [code, label] : column->value_labels) {
    if (label == constant.text) codes.push_back(code);
  }
  return codes;
}

std::string absent_label(const Node& node, const Constant& constant, Names labels,
                         const Table& table) {
  const Column* column = column_named(node, table);
  if (column != nullptr && !column->is_factor && !column->value_labels.empty()) {
    labels.clear();
    for (const auto& [code, label] : column->value_labels) labels.push_back(label);
  }
  return fmt::format("{} never has the value \"{}\"; {}",
                     column != nullptr ? "the column '" + column->name + "'" : to_text(node),
                     constant.text, suggest(constant.text, labels));
}

Matches match(const Node& node, const std::vector<Constant>& constants, const Scope& scope) {
  const Table& table = scope.table;
  const bool is_dated = is_date_column(node, table) || node.is(Node::Kind::call, "as.Date");
  const bool has_text = is_text(node, table);
  const bool by_label = has_text || holds_long_ids(node, table);
  std::vector<double> values;
  std::vector<double> days;
  std::vector<Constant> labels;
  for (const Constant& constant : constants) {
    if (!constant.is_text && std::isnan(constant.value)) continue;
    if (const auto codes = codes_labelled(node, constant, table); !codes.empty()) {
      values.insert(values.end(), codes.begin(), codes.end());
    } else if (constant.is_text && is_dated) {
      days.push_back(days_of_text(constant.text, Node{.kind = Node::Kind::quoted}));
    } else if (constant.is_text || by_label) {
      labels.push_back(constant);
    } else {
      values.push_back(constant.value);
    }
  }
  Matches matches{has_text ? Eigen::ArrayXd::Zero(table.rows())
                           : is_among_numbers(numbers_of(node, scope), values)};
  if (!days.empty()) matches.rows += is_among_numbers({days_of(node, scope)}, days);
  if (labels.empty() && !has_text) return matches;

  const Factor factor = labels_of(node, scope);
  std::vector<double> is_wanted(factor.levels.size(), 0);
  for (const Constant& constant : labels) {
    if (const auto level = find_level(factor.levels, constant)) {
      is_wanted[*level] = 1;
    } else if (constant.is_text || has_text) {
      matches.absent.push_back(absent_label(node, constant, factor.levels, table));
    }
  }
  for (Index i = 0; i < table.rows(); ++i) {
    matches.rows[i] += factor.codes[i] < 0 ? kNotAvailable : is_wanted[factor.codes[i]];
  }
  return matches;
}

Eigen::ArrayXd have_equal_labels(const Factor& left, const Factor& right) {
  std::unordered_map<std::string, int> numbers;
  const auto numbered = [&](const Factor& factor) {
    std::vector<int> of_level;
    for (const std::string& label : factor.levels) {
      of_level.push_back(
          numbers.try_emplace(whole_number_digits(label).value_or(label), numbers.size())
              .first->second);
    }
    Eigen::ArrayXd rows(factor.codes.size());
    for (Index i = 0; i < rows.size(); ++i)
      rows[i] = factor.codes[i] < 0 ? kNotAvailable : of_level[factor.codes[i]];
    return Numbers{rows};
  };
  const Numbers first = numbered(left);
  return compare_numbers(first, "==", numbered(right));
}

Eigen::ArrayXd compare_pair(const Node& left, std::string_view link, const Node& right,
                            const Scope& scope) {
  const Table& table = scope.table;
  const auto either = [&](const auto& test) { return test(left, table) || test(right, table); };
  const bool has_text = either(is_text);
  const auto is_date_call = [](const Node& node, const Table&) {
    return node.is(Node::Kind::call, "as.Date");
  };
  const bool has_number = left.kind == Node::Kind::number || right.kind == Node::Kind::number;
  if (!has_number &&
      (either(is_date_call) || (has_text && (is_order_link(link) || either(is_date_column))))) {
    const Numbers second{days_of(right, scope)};
    return compare_numbers({days_of(left, scope)}, link, second);
  }
  if (is_order_link(link) || !(has_text || either(holds_long_ids))) {
    const Numbers first = numbers_of(left, scope);
    return compare_numbers(first, link, numbers_of(right, scope));
  }
  Eigen::ArrayXd equal;
  if (is_constant(left) || is_constant(right)) {
    const Matches matches = is_constant(right) ? match(left, constants_of(right), scope)
                                               : match(right, constants_of(left), scope);
    if (!matches.absent.empty()) throw InputError(matches.absent[0]);
    equal = matches.rows;
  } else {
    const Factor first = labels_of(left, scope);
    equal = have_equal_labels(first, labels_of(right, scope));
  }
  return link == "==" ? equal : 1 - equal;
}

}  // namespace

bool is_date_column(const Node& node, const Table& table) {
  const Column* column = column_named(node, table);
  return column != nullptr && column->type >= Column::Type::date;
}

Eigen::ArrayXd days_of(const Node& wrapped, const Scope& scope) {
  constexpr double kDaysFrom1960To1970 = 3653;
  constexpr double kMillisecondsADay = 86'400'000;
  const Node& node = unwrapped(wrapped);
  // A Unix time's labels, if it has them, show the clock in its own zone.
  if (const Column* dated = column_named(node, scope.table);
      is_date_column(node, scope.table) &&
      (dated->type != Column::Type::unix_time || dated->labels.codes.empty())) {
    const Column& column = *dated;
    if (column.type == Column::Type::unix_date) return column.values;
    if (column.type == Column::Type::unix_time) return column.values / (kMillisecondsADay / 1000);
    if (column.type == Column::Type::date) return column.values - kDaysFrom1960To1970;
    // In the steps that iso_date_days() takes, so that equal times compare as equal.
    return column.values.unaryExpr([](double time) {
      const double days = std::floor(time / kMillisecondsADay);
      return days - kDaysFrom1960To1970 + (time - days * kMillisecondsADay) / 1000 / 86400;
    });
  }
  if (any_node(node, [](auto& part) { return part.is(Node::Kind::call, "as.Date"); })) {
    return numbers_of(node, scope).values;
  }
  const Factor factor = labels_of(node, scope);
  std::vector<double> of_level;
  for (const std::string& label : factor.levels) of_level.push_back(days_of_text(label, node));
  Eigen::ArrayXd days(scope.table.rows());
  for (Index i = 0; i < days.size(); ++i)
    days[i] = factor.codes[i] < 0 ? kNotAvailable : of_level[factor.codes[i]];
  return days;
}

Eigen::ArrayXd compare(const Node& chain, const Scope& scope) {
  const auto& operands = chain.children;
  const auto pair_at = [&](std::size_t k) {
    return compare_pair(unwrapped(operands[k - 1]), operands[k].link, unwrapped(operands[k]),
                        scope);
  };
  Eigen::ArrayXd result = pair_at(1);
  for (std::size_t k = 2; k < operands.size(); ++k) {
    if (is_order_link(operands[k - 1].link) && is_order_link(operands[k].link)) {
      const Eigen::ArrayXd next = pair_at(k);
      result = (result == 0 || next == 0).select(0, result * next);
    } else {
      result = compare_numbers({result}, operands[k].link, numbers_of(operands[k], scope));
    }
  }
  return result;
}

Eigen::ArrayXd is_member(const Node& chain, const Scope& scope) {
  const std::vector<Constant> constants = constants_of(chain.children[1]);
  const Matches matches = match(unwrapped(chain.children[0]), constants, scope);
  if (scope.warnings != nullptr && !matches.absent.empty()) {
    add_once(*scope.warnings, fmt::format("In {:.60}, {}", to_text(chain), matches.absent[0]));
  }
  // As in R, a missing value is in the list just if NA is.
  const bool lists_na = std::any_of(constants.begin(), constants.end(),
                                    [](auto& c) { return !c.is_text && std::isnan(c.value); });
  return matches.rows.isNaN().select(lists_na ? 1.0 : 0.0, (matches.rows > 0).cast<double>());
}

}  // namespace mcsim
