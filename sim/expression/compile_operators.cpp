#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "core/formula/checks.hpp"
#include "core/formula/evaluation.hpp"
#include "core/formula/tokens.hpp"
#include "sim/expression/compiler.hpp"

namespace mcsim {
namespace {

Operation::Kind kind_of_link(const std::string& link) {
  using Kind = Operation::Kind;
  static const std::map<std::string, Kind> kinds{
      {"+", Kind::add},      {"-", Kind::subtract},  {"*", Kind::multiply},  {"/", Kind::divide},
      {"%/%", Kind::divide}, {"%%", Kind::row_call}, {"^", Kind::power},     {"<", Kind::less},
      {"<=", Kind::at_most}, {">", Kind::greater},   {">=", Kind::at_least}, {"==", Kind::equal},
      {"!=", Kind::unequal}, {"&", Kind::both},      {"|", Kind::either}};
  return kinds.at(link);
}

void put_in_parameters(Node& node, const Parameters& parameters) {
  if (node.kind == Node::Kind::name && parameters.contains(node.text)) {
    node.kind = Node::Kind::number;
    node.value = parameters.at(std::exchange(node.text, {}));
  }
  for (Node& child : node.children) put_in_parameters(child, parameters);
}

/// Whether the first value is among the others.
double is_listed(std::span<const double> values) {
  if (std::isnan(values[0])) return values[0];
  return contains(values.subspan(1), values[0]) ? 1 : 0;
}

const Parameters& named_constants() {
  static const Parameters constants{{"_e", std::numbers::e},
                                    {"_pi", std::numbers::pi},
                                    {"pi", std::numbers::pi},
                                    {"Inf", HUGE_VAL}};
  return constants;
}

}  // namespace

bool is_named_constant(const std::string& name) {
  return named_constants().contains(name);
}

Expression::Expression(std::string text, const Vocabulary& vocabulary) : source(std::move(text)) {
  constexpr std::size_t kLongest = 4000;
  if (source.size() > kLongest) {
    throw InputError(fmt::format(
        "{} characters are past the limit of {}; split the expression into several variables",
        source.size(), kLongest));
  }
  try {
    result = program.add(Compiler(*this, vocabulary).compile(parse_expression(source)));
  } catch (const SyntaxError& error) {
    throw InputError(error.without_prefix());
  }
}

Operation Compiler::compile(const Node& node) {
  switch (node.kind) {
    case Node::Kind::number:
      if (contains(vocabulary_.variables, node.text) || vocabulary_.parameters.contains(node.text))
        return named(node);
      return {.value = node.value};
    case Node::Kind::name:
      return named(node);
    case Node::Kind::call:
      return call(node);
    case Node::Kind::chain:
      if (is_comparison(node)) return comparison(node);
      return node.chain_link() == "%in%" ? membership(node) : arithmetic(node);
    case Node::Kind::quoted:
      fail(node, "text can only be compared with a column of the data file, as in state == 'CA'");
    case Node::Kind::slopes:
      fail(node,
           "brackets have no meaning here; name one column as in z1, or the row before as in "
           "lag(x, 0)");
    default:
      break;
  }
  if (node.children.empty()) fail(node, "these parentheses are empty; put an expression in them");
  Operation operand = compile(node.children[0]);
  if (node.text == "!") return Operation::of(Kind::equal, std::move(operand), Operation{});
  return node.text == "-" ? Operation::of(Kind::negate, std::move(operand)) : operand;
}

Operation Compiler::compile_in(const Context& context, const Node& node) {
  const Context outer = std::exchange(context_, context);
  Operation result = compile(node);
  context_ = outer;
  return result;
}

Operation Compiler::named(const Node& node) {
  const Parameters& constants = named_constants();
  const std::string& name = node.text;
  if (vocabulary_.parameters.contains(name)) return {.value = vocabulary_.parameters.at(name)};
  if (constants.contains(name) && !contains(vocabulary_.variables, name))
    return {.value = constants.at(name)};
  if (name == vocabulary_.self && context_.columns_back == 0) {
    if (context_.lagged) return {Kind::self};
    fail(node, fmt::format("'{0}' is not defined yet; a variable can read itself only as lag({0}, "
                           "first) or left({0}, first)",
                           name));
  }
  return input({.name = name, .position = node.position});
}

Operation Compiler::input(Mention mention) {
  mention.columns_back = context_.columns_back;
  std::vector<Mention>& inputs = expression_.inputs;
  const auto is_same = [&](const Mention& other) {
    return std::tie(other.name, other.use, other.columns_back, other.label) ==
           std::tie(mention.name, mention.use, mention.columns_back, mention.label);
  };
  const auto number = static_cast<std::size_t>(std::find_if(inputs.begin(), inputs.end(), is_same) -
                                               inputs.begin());
  if (number == inputs.size()) inputs.push_back(mention);
  inputs[number].by_row |= !context_.reduced;
  inputs[number].in_sample |= context_.in_sample;
  return {.kind = Kind::input, .number = number};
}

Operation Compiler::arithmetic(const Node& chain) {
  std::vector<Operation> operands;
  for (const Node& child : chain.children) {
    if (child.link == ":")
      fail(child, "':' has no meaning here; write a conditional as test ? yes : no");
    operands.push_back(compile(child));
  }
  if (chain.chain_link() == "^") {
    Operation power = std::move(operands.back());
    for (auto base = operands.rbegin() + 1; base != operands.rend(); ++base) {
      power = Operation::of(Kind::power, std::move(*base), std::move(power));
    }
    return power;
  }
  Operation result = std::move(operands[0]);
  for (std::size_t k = 1; k < operands.size(); ++k) {
    const std::string& link = chain.children[k].link;
    result = Operation::of(kind_of_link(link), std::move(result), std::move(operands[k]));
    if (link == "%%") result.row_function = find_named(row_functions(), "mod")->apply;
    if (link != "%/%") continue;
    result = Operation::of(Kind::scalar_call, std::move(result));
    result.scalar_function = find_named(scalar_functions(), "floor")->apply;
  }
  return result;
}

Operation Compiler::comparison(const Node& chain) {
  const std::vector<Node>& operands = chain.children;
  if (operands.size() == 2 && !is_order_link(chain.chain_link())) {
    for (const std::size_t k : {0, 1}) {
      const Node& text = unwrapped(operands[k]);
      if (text.kind != Node::Kind::quoted) continue;
      return Operation::of(kind_of_link(operands[1].link), has_label(operands[1 - k], text.text),
                           Operation{.value = 1});
    }
  }
  Operation result = compile(operands[0]);
  for (std::size_t k = 1; k < operands.size(); ++k) {
    const Kind kind = kind_of_link(operands[k].link);
    if (is_order_link(operands[k].link) && k > 1 && is_order_link(operands[k - 1].link)) {
      if (result.kind != Kind::chain)
        result.operands[1].link = std::exchange(result.kind, Kind::chain);
      result.operands.emplace_back(compile(operands[k])).link = kind;
      continue;
    }
    if (k > 1)
      add_once(expression_.doubts,
               "the 0 or 1 of one comparison enters the next; if all must hold, join them with &&");
    result = Operation::of(kind, std::move(result), compile(operands[k]));
  }
  return result;
}

Operation Compiler::membership(const Node& chain) {
  Node checked_chain = chain;
  checked_chain.children[0] = {};
  put_in_parameters(checked_chain, vocabulary_.parameters);
  check_arithmetic({expression_.source, {}, {}, {}}, checked_chain);
  const std::vector<Constant> list = constants_of(checked_chain.children[1]);
  const bool has_text =
      std::any_of(list.begin(), list.end(), [](auto& item) { return item.is_text; });
  Operation result{.kind = Kind::row_call, .row_function = is_listed};
  result.operands.push_back(has_text ? Operation{.value = 1} : compile(chain.children[0]));
  for (const Constant& item : list) {
    result.operands.push_back(has_text ? has_label(chain.children[0], item.text)
                                       : Operation{.value = item.value});
  }
  return result;
}

Operation Compiler::has_label(const Node& column, const std::string& label) {
  const Node& name = unwrapped(column);
  if (name.kind != Node::Kind::name)
    fail(name, "text can only be compared with a column of the data file; name one here");
  return input(
      {.name = name.text, .use = Mention::Use::label, .label = label, .position = name.position});
}

}  // namespace mcsim
