#include "core/formula/sampling_columns.hpp"

#include <fmt/format.h>

#include "core/text/message.hpp"

namespace mcsim {
namespace {

/// A column's own name counts first, whatever characters it has.
std::vector<Node> columns_named(const std::string& text, const Names& columns,
                                std::string_view purpose, FormulaSyntax& syntax) {
  std::vector<Node> nodes;
  for (const std::string& name : match_name(text, columns) ? Names{text} : joined_names(text)) {
    const auto found = syntax.column_for(name, columns);
    if (!found) {
      throw InputError(fmt::format(
          "there is no column '{}' for the {}; {}", name, purpose,
          name.find_first_of("~+*/:#(") == name.npos ? suggest(name, columns)
          : purpose == "clusters"
              ? "name one column, two for two-way clustering, or a^b for their combinations"
              : "name one column, and compute it beforehand if need be"));
    }
    nodes.push_back({.kind = Node::Kind::name, .text = *found});
  }
  return nodes;
}

ClusterColumns cluster_columns_named(const Names& texts, const Names& columns,
                                     FormulaSyntax& syntax) {
  if (texts.size() > 2) {
    throw InputError(fmt::format(
        "there are {} dimensions of clusters; give one or two, or join columns as in a^b",
        texts.size()));
  }
  ClusterColumns dimensions;
  for (const std::string& text : texts)
    dimensions.push_back(columns_named(text, columns, "clusters", syntax));
  if (dimensions.size() == 2 && cluster_label(dimensions[0]) == cluster_label(dimensions[1]))
    throw InputError(fmt::format("the clusters name '{}' twice; name it once", texts[0]));
  return dimensions;
}

AssignmentColumns assignment_named(const AssignmentNames& names, const Names& columns,
                                   Formula& formula) {
  const auto groups = [&](const std::string& text, std::string_view purpose) {
    return text.empty() ? std::vector<Node>()
                        : columns_named(text, columns, purpose, formula.syntax);
  };
  if (formula.has_instruments()) {
    throw InputError(
        "an assignment is for least squares alone; remove it, or regress the outcome on the "
        "assigned instrument itself");
  }
  const std::vector<Node> of = groups(names.of, "assignment");
  if (of.size() > 1) throw InputError("the assignment is one column; compute it beforehand");
  if (std::ranges::none_of(formula.terms,
                           [&](auto& term) { return formula.uses(term, of[0].text); })) {
    throw InputError(fmt::format(
        "no regressor uses the assignment '{0}', so reassigning it would change nothing; write the "
        "treatment in the formula by way of '{0}', or name the column that the formula has",
        of[0].text));
  }
  return {of[0], groups(names.by, "assignment's units"), groups(names.strata, "strata"),
          groups(names.time, "time")};
}

}  // namespace

void AssignmentNames::validate() const {
  if (of.empty() && *this != AssignmentNames()) {
    throw RemediableError(Message("the units, the strata and the time describe an assignment; ") +
                          Remedy{"name the column that was assigned with {}", "assignment"});
  }
  if (time.empty() || !by.empty()) return;
  throw RemediableError(Message("with a time column, units exchange their histories; ") +
                        Remedy{"name the units' column with {}", "by"});
}

Names joined_names(std::string_view text) {
  Names names{""};
  bool quoted = false;
  for (const char c : text) {
    if (c == '`') {
      quoted = !quoted;
    } else if (c == '^' && !quoted) {
      names.emplace_back();
    } else {
      names.back() += c;
    }
  }
  return without_outer_spaces(std::move(names));
}

void add_sampling_columns(const SamplingColumns& sampling, const Names& columns, Formula& formula) {
  if (!sampling.clusters.empty())
    formula.clusters = cluster_columns_named(sampling.clusters, columns, formula.syntax);
  for (const Names& texts : sampling.other_clusters)
    formula.other_clusters.emplace_back(texts,
                                        cluster_columns_named(texts, columns, formula.syntax));
  if (!sampling.assignment.of.empty())
    formula.assignment = assignment_named(sampling.assignment, columns, formula);
  if (sampling.weights.empty()) return;
  const std::vector<Node> weights =
      columns_named(sampling.weights, columns, "weights", formula.syntax);
  if (weights.size() > 1) throw InputError("the weights are one column; compute it beforehand");
  formula.weights = weights[0];
}

std::string cluster_label(const std::vector<Node>& dimension) {
  std::string label;
  for (const Node& node : dimension) label += (label.empty() ? "" : "^") + node.text;
  return label;
}

}  // namespace mcsim
