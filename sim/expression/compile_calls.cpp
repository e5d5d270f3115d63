#include <fmt/format.h>

#include "sim/expression/advice.hpp"
#include "sim/expression/compiler.hpp"

namespace mcsim {

Operation Compiler::call(const Node& node) {
  const std::string& name = node.text;
  if (const auto* found = find_named(distributions(), name)) return draw(node, *found);
  if (const auto* found = find_named(scalar_functions(), name)) return scalar_call(node, *found);
  if (const auto* found = find_named(row_functions(), name)) return row_call(node, *found);
  if (const auto* found = find_named(sample_functions(), name)) return sample_call(node, *found);
  if (name == "scale") return standardised(node);
  if (name == "lag" || name == "left") return neighbour(node);
  if (name == "at") return lookup(node);
  if (name != "ifelse") fail(node, unknown_function_advice(name));
  Operation result{node.is_lazy ? Kind::conditional : Kind::ifelse};
  for (const Node* argument : checked(node, arguments_of(node)).nodes)
    result.operands.push_back(compile(*argument));
  return result;
}

CallArguments Compiler::checked(const Node& call, CallArguments arguments) const {
  if (arguments.fault == nullptr) return arguments;
  const std::string advice = call.text == "gamma"
                                 ? fmt::format("gamma(x) is the gamma function; {}", kGammaDraw)
                                 : "write " + arguments.usage;
  const bool is_unknown = arguments.fault != &call && !arguments.fault->link.empty();
  expression_.fail(call.position + call.text.size(),
                   fmt::format("{}; {}",
                               is_unknown ? "unexpected argument '" + arguments.fault->link + "'"
                                          : "wrong number of arguments",
                               advice));
}

Operation Compiler::draw(const Node& call, const Distribution& distribution) {
  expression_.random = true;
  note_row_dependence();
  Operation result{.kind = Kind::draw, .distribution = &distribution};
  const bool has_standard = distribution.draw_standard != nullptr;
  if (has_standard && call.children.empty()) return result;
  const Signature signature{call.text, distribution.parameters, distribution.parameters.size(),
                            distribution.usage() + (has_standard ? " or " + call.text + "()" : "")};
  for (const Node* argument : checked(call, arguments_of(call, signature)).nodes)
    result.operands.push_back(compile(*argument));
  return result;
}

Operation Compiler::scalar_call(const Node& call, const ScalarFunction& function) {
  const CallArguments arguments = checked(call, arguments_of(call));
  const auto applied_to = [&](const Node& argument) {
    Operation result = Operation::of(Kind::scalar_call, compile(argument));
    result.scalar_function = function.apply;
    return result;
  };
  Operation result = applied_to(*arguments[0]);
  if (call.text == "gamma" && result.operands[0].kind == Kind::constant) {
    add_once(expression_.doubts, fmt::format("{:.60} is the gamma function, one fixed number; {}",
                                             to_text(call), kGammaDraw));
  }
  if (call.text != "log" || arguments[1] == nullptr) return result;
  return Operation::of(Kind::divide, std::move(result), applied_to(*arguments[1]));
}

Operation Compiler::row_call(const Node& call, const RowFunction& function) {
  const std::vector<Node>& arguments = call.children;
  const bool is_single = arguments.size() == 1;
  if (is_single && (call.text == "sum" || call.text == "norm") &&
      arguments[0].kind == Node::Kind::name && contains(vocabulary_.wide, arguments[0].text)) {
    return input({.name = arguments[0].text,
                  .use = call.text == "sum" ? Mention::Use::sum : Mention::Use::norm,
                  .position = arguments[0].position});
  }
  const std::size_t count =
      function.takes_any_number ? std::max<std::size_t>(arguments.size(), 1) : 2;
  const Signature signature{call.text, Names(count), count,
                            call.text + (function.takes_any_number ? "(a, b, ...)" : "(a, b)")};
  Operation result{.kind = Kind::row_call, .row_function = function.apply};
  for (const Node* argument : checked(call, arguments_of(call, signature)).nodes)
    result.operands.push_back(compile(*argument));
  if (is_single) {
    add_once(expression_.doubts,
             fmt::format("{:.60} has a single value in each row to work on; {}() runs over its "
                         "arguments, not over the sample, as total() and quantile() do",
                         to_text(call), call.text));
  }
  return result;
}

Operation Compiler::sample_call(const Node& call, const SampleFunction& function) {
  const CallArguments arguments = checked(call, arguments_of(call));
  const bool ranks = function.kind == SampleFunction::Kind::rank;
  expression_.reads_sample = true;
  if (ranks) note_row_dependence();
  const Context inside{.columns_back = context_.columns_back,
                       .in_sample = true,
                       .reduced = context_.reduced || !ranks};
  std::vector<Operation> operands(2);
  if (!arguments.nodes.empty()) operands[0] = compile_in(inside, *arguments[0]);
  if (function.kind == SampleFunction::Kind::quantile) {
    const Operation& p = operands[1] = compile_in(inside, *arguments[1]);
    const bool varies = any_operation(p, [&](const Operation& part) {
      return part.kind == Kind::draw || part.kind == Kind::slot ||
             (part.kind == Kind::input && expression_.inputs[part.number].name != "j" &&
              !contains(vocabulary_.scalars, expression_.inputs[part.number].name));
    });
    if (varies || p.kind == Kind::negate || p.value > 1)
      fail(*arguments[1], "write a probability from 0 to 1 here, or a parameter");
  }
  return expression_.program.add_sample_step(function, std::move(operands));
}

Operation Compiler::standardised(const Node& call) {
  const CallArguments arguments = checked(call, arguments_of(call));
  if (call.children.size() > 1)
    fail(call, "write scale(x), or x - mean(x) and x / sd(x) for its parts");
  expression_.reads_sample = true;
  Program& program = expression_.program;
  const Operation x = program.add(compile_in(
      {.columns_back = context_.columns_back, .in_sample = true, .reduced = context_.reduced},
      *arguments[0]));
  const auto figure = [&](const char* name) {
    return program.add_sample_step(*find_named(sample_functions(), name), {x, {}});
  };
  Operation centred = Operation::of(Kind::subtract, x, figure("mean"));
  return Operation::of(Kind::divide, std::move(centred), figure("sd"));
}

// In other languages, the second argument of lag() says how far back it looks.
void Compiler::doubt_order(const Node& call, const Node& variable, const Node& first) {
  if (!first.link.empty()) return;
  const std::string name = to_text(variable);
  const auto earlier = first_values_.emplace(call.text + name, to_text(first)).first;
  const bool is_negative = first.is(Node::Kind::unary, "-");
  const Node& size = is_negative ? first.children[0] : first;
  const bool is_like_order = size.kind == Node::Kind::number &&
                             size.value == std::floor(size.value) &&
                             size.value >= (is_negative ? 1 : 2);
  if (!is_like_order && earlier->second == to_text(first)) return;
  const bool lags = call.text == "lag";
  add_once(expression_.doubts,
           fmt::format("{0:.60} looks one {1} back, and {2:.20} is its value in the first {1}, not "
                       "an order. For two back, nest the calls, as in {3}0.5*{4}({5:.20}, 0) + "
                       "0.3*{4}({4}({5:.20}, 0), 0) + normal(). If a first value is meant, write "
                       "first = {2:.20}",
                       to_text(call), lags ? "row" : "column", to_text(first),
                       lags ? "the AR(2) " : "", call.text, name));
}

// lag(v, first) is "has a row before ? v there : first", and left() the same along the columns.
Operation Compiler::neighbour(const Node& call) {
  const bool lags = call.text == "lag";
  const CallArguments arguments = checked(
      call,
      arguments_of(call,
                   {call.text,
                    {"v", "first"},
                    2,
                    fmt::format("{}(v, first), where first is the value if there is no {} before",
                                call.text, lags ? "row" : "column")}));
  if (lags ? vocabulary_.self.empty() : !vocabulary_.self_is_wide) {
    fail(call, lags ? "lag() belongs in a variable; define one for it"
                    : "left() reads the column before; give the variable \"columns\", or write "
                      "lag() for the row before");
  }
  doubt_order(call, *arguments[0], *arguments[1]);
  Context before = context_;
  Operation result{Kind::conditional};
  if (lags) {
    expression_.has_lag = true;
    note_row_dependence();
    before.lagged = !context_.in_sample;
    result.operands.push_back({Kind::has_previous});
    result.operands.push_back(Operation::of(Kind::previous, compile_in(before, *arguments[0])));
  } else {
    ++before.columns_back;
    result.operands.push_back(
        Operation::of(Kind::greater, input({.name = "j", .use = Mention::Use::column_number}),
                      Operation{.value = 1}));
    result.operands.push_back(compile_in(before, *arguments[0]));
  }
  result.operands.push_back(compile(*arguments[1]));
  return result;
}

// Its values may come from any row, so only the row's number can tell one row from another.
Operation Compiler::lookup(const Node& call) {
  const CallArguments arguments = checked(
      call, arguments_of(call, {"at", {"v", "row"}, 2, "at(v, row), where the first row is 1"}));
  expression_.reads_sample = expression_.looks_up_rows = true;
  Operation values =
      compile_in({.columns_back = context_.columns_back, .reduced = true}, *arguments[0]);
  Context of_row = context_;
  of_row.lagged = false;
  return expression_.program.add_lookup_step(std::move(values), compile_in(of_row, *arguments[1]));
}

}  // namespace mcsim
