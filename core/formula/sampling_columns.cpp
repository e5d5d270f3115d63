#include "core/formula/sampling_columns.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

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
          : purpose == "weights"
              ? "name one column, and compute it beforehand if need be"
              : "name one column, two for two-way clustering, or a^b for their combinations"));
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

}  // namespace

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
