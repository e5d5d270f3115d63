#include "core/formula/foreign_calls.hpp"

#include "core/formula/calls.hpp"
#include "core/formula/tokens.hpp"

namespace mcsim {
namespace {

bool is_foreign_call(const Node& call) {
  const auto takes_only = [&](const Names& keywords) {
    return std::ranges::all_of(call.children,
                               [&](const Node& child) { return contains(keywords, child.link); });
  };
  if (call.text == "c" || call.text == "bins") return false;
  if (call.text == "poly") return call.children.size() < 2 || !takes_only({"", "degree", "raw"});
  if (find_named(row_functions(), call.text) != nullptr)
    return call.children.size() < 2 || !takes_only({""});
  if (!is_factor_call(call) && !contains(function_names(), call.text) && call.text != "seq")
    return true;
  const bool takes_numbers = find_named(scalar_functions(), call.text) != nullptr;
  return arguments_of(call).fault != nullptr ||
         (takes_numbers && std::ranges::any_of(call.children, gives_levels));
}

}  // namespace

bool is_foreign_variable(std::string_view text) {
  try {
    return any_node(parse_expression(text), [](const Node& node) {
      return node.kind == Node::Kind::slopes ||
             (node.kind == Node::Kind::call && is_foreign_call(node));
    });
  } catch (const SyntaxError&) {
    return true;
  }
}

}  // namespace mcsim
