#include "core/formula/calls.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>

#include "core/formula/bases.hpp"
#include "core/limits.hpp"

namespace mcsim {

bool is_factor_call(const Node& node) {
  return node.kind == Node::Kind::call &&
         (node.text == "factor" || node.text == "as.factor" || node.text == "C");
}

bool is_basis_call(const Node& node) {
  return node.is(Node::Kind::call, "poly") || node.is(Node::Kind::call, "bins");
}

bool gives_levels(const Node& node) {
  return is_factor_call(node) || node.is(Node::Kind::call, "relevel") ||
         node.is(Node::Kind::call, "cut") || node.is(Node::Kind::call, "bins");
}

bool is_order_link(std::string_view link) {
  return link.starts_with('<') || link.starts_with('>');
}

bool is_comparison(const Node& node) {
  const std::string_view link = node.chain_link();
  return is_order_link(link) || link == "==" || link == "!=";
}

bool is_order_chain(const Node& node) {
  const auto both_order = [](const Node& a, const Node& b) {
    return is_order_link(a.link) && is_order_link(b.link);
  };
  return std::adjacent_find(node.children.begin(), node.children.end(), both_order) !=
         node.children.end();
}

bool is_sample_call(const Node& node) {
  return node.kind == Node::Kind::call && find_named(sample_functions(), node.text) != nullptr;
}

bool is_constant(const Node& node) {
  return !any_node(
      node, [](const Node& part) { return part.kind == Node::Kind::name || is_sample_call(part); });
}

const Node& unwrapped(const Node& node) {
  return node.kind == Node::Kind::parentheses && !node.children.empty()
             ? unwrapped(node.children[0])
             : node;
}

const std::vector<Signature>& signatures() {
  static const std::vector<Signature> all{
      {"log", {"x", "base"}, 1, "log(x) or log(x, 10)"},
      {"round", {"x"}, 1, "round(x), or for two decimals round(100 * x) / 100"},
      {"pnorm", {"q"}, 1, "pnorm(x), or for another normal pnorm((x - mean) / sd)"},
      {"qnorm", {"p"}, 1, "qnorm(p), or for another normal mean + sd * qnorm(p)"},
      {"quantile", {"x", "probs"}, 2, "quantile(x, 0.9)"},
      {"count", {}, 0, "count(), or total(x > 0) for the rows where a condition holds"},
      {"is.na", {"x"}, 1, "is.na(x)"},
      {"ifelse", {"test", "yes", "no"}, 3, "ifelse(x > 0, 1, 0)"},
      {"scale", {"x", "center", "scale"}, 1, "scale(x) or scale(x, scale = FALSE)"},
      {"cut",
       {"x", "breaks", "labels", "include.lowest", "right"},
       2,
       "cut(x, 3) or cut(x, c(0, 18, Inf), right = FALSE)"},
      {"relevel", {"x", "ref"}, 2, "relevel(factor(year), ref = \"2003\")"},
      {"i",
       {"factor_var", "var", "ref"},
       1,
       "i(year), i(year, ref = 2003) or i(year, treat, ref = 2003)"},
      {"as.Date", {"x"}, 1, "as.Date(day) or as.Date(\"2003-01-31\")"},
      {"seq", {"from", "to", "by"}, 2, "seq(0, 100, by = 10)"},
  };
  return all;
}

const Names& function_names() {
  static const Names all = [] {
    Names known{"factor", "poly", "bins"};
    for (const Names& names : {names_of(scalar_functions()), names_of(row_functions()),
                               names_of(sample_functions()), names_of(signatures())}) {
      for (const std::string& name : names) add_once(known, name);
    }
    std::erase(known, "seq");
    return known;
  }();
  return all;
}

CallArguments arguments_of(const Node& call) {
  const Signature* known = find_named(signatures(), call.text);
  return arguments_of(
      call, known != nullptr ? *known : Signature{call.text, {"x"}, 1, call.text + "(x)"});
}

CallArguments arguments_of(const Node& call, const Signature& signature) {
  const Names& parameters = signature.parameters;
  CallArguments result{std::vector<const Node*>(parameters.size()), nullptr, signature.usage};
  auto& nodes = result.nodes;
  for (const bool by_name : {true, false}) {
    for (const Node& argument : call.children) {
      if (argument.link.empty() == by_name) continue;
      const auto slot =
          by_name
              ? nodes.begin() + (std::find(parameters.begin(), parameters.end(), argument.link) -
                                 parameters.begin())
              : std::find(nodes.begin(), nodes.end(), nullptr);
      if (slot == nodes.end() || *slot != nullptr) {
        result.fault = &argument;
        return result;
      }
      *slot = &argument;
    }
  }
  // As in fixest, i(year, 2003) names the baseline.
  if (call.text == "i" && nodes[1] != nullptr && nodes[2] == nullptr && is_constant(*nodes[1])) {
    std::swap(nodes[1], nodes[2]);
  }
  if (contains(std::span(nodes).first(signature.required), nullptr)) result.fault = &call;
  return result;
}

BasisCall read_basis_call(const FormulaSyntax& syntax, const Node& call) {
  constexpr int kHighestDegree = 50;
  const bool poly = call.text == "poly";
  const std::string usage =
      poly ? "write poly(a, 3) or poly(a, b, degree = 3)" : "write bins(a, 10) or bins(a, b, 4)";
  const double most = poly ? kHighestDegree : 1e6;
  const double least = poly ? 0 : 1;
  BasisCall result;
  for (const Node& argument : call.children) {
    const bool number = argument.kind == Node::Kind::number;
    if (number && poly && argument.link == "raw") {
      result.raw = argument.value != 0;
    } else if (number && result.order < 0 &&
               (argument.link.empty() || argument.link == (poly ? "degree" : "bins"))) {
      if (argument.value < least || argument.value > most ||
          argument.value != std::floor(argument.value)) {
        syntax.fail(argument, fmt::format("{} must be a whole number from {} to {}; {}",
                                          argument.value, least, most, usage));
      }
      result.order = static_cast<int>(argument.value);
    } else if (!number && argument.link.empty()) {
      result.variables.push_back(&argument);
    } else {
      syntax.fail(argument, "unexpected argument; " + usage);
    }
  }
  if (result.order < 0 || result.variables.empty()) {
    syntax.fail(call, "an argument is missing; " + usage);
  }
  if (poly && monomial_count(std::ssize(result.variables), result.order) > kMostColumns) {
    syntax.fail(
        call, fmt::format("this is past the limit of {} columns; lower the degree", kMostColumns));
  }
  return result;
}

}  // namespace mcsim
