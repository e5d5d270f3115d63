#include "sim/custom/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>
#include <mutex>

namespace mcsim {
namespace {

std::string explain_parser_error(const mu::Parser::exception_type& error) {
  switch (error.GetCode()) {
    case mu::ecEMPTY_EXPRESSION:
      return "the expression is empty; give it a value, such as normal()";
    case mu::ecUNEXPECTED_EOF:
      return "the expression ends too early; complete it";
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
    case mu::ecUNEXPECTED_CONDITIONAL:
      return "write a conditional as test ? yes : no";
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      return "an operator is missing here; write * for a product";
    default:
      return "the expression cannot be read here; check the operators and parentheses";
  }
}

}  // namespace

Expression::Expression(const std::string& source, const Parameters& parameters, const Names& wide) {
  const ScannedExpression scanned = scan_expression(source, wide);
  // muParser sets up shared state, its locale among it, while it parses.
  static std::mutex parsing;
  const std::scoped_lock lock(parsing);
  parser_ = std::make_unique<mu::Parser>();
  try {
    // The optimiser turns (i - 1) / 3 into i * (1/3) - 1/3, which floor() can take to the wrong
    // side.
    parser_->EnableOptimizer(false);
    parser_->ClearFun();
    for (const ExpressionFunction* function : scanned.functions) {
      random_ = random_ || function->random;
      parser_->DefineFun(function->name, function->with_arguments, false);
      if (function->without_arguments == nullptr) continue;
      parser_->DefineFun(alias_without_arguments(*function), function->without_arguments, false);
    }
    values_.reserve(scanned.mentions.size());  // muParser keeps their addresses
    for (const Mention& mention : scanned.mentions) {
      if (const auto constant = parameters.find(mention.alias); constant != parameters.end()) {
        parser_->DefineConst(constant->first, constant->second);
      } else if (!parser_->GetVar().contains(mention.alias) &&
                 !parser_->GetConst().contains(mention.alias)) {
        inputs_.push_back(mention);
        parser_->DefineVar(mention.alias, &values_.emplace_back());
      }
    }
    parser_->SetExpr(scanned.text);
    parser_->GetUsedVar();  // parses without drawing
  } catch (const mu::Parser::exception_type& error) {
    const auto position = static_cast<std::size_t>(error.GetPos());
    fail_in_expression(source, std::min(position, source.size()), explain_parser_error(error));
  }
}

Expression::Expression(Expression&&) noexcept = default;
Expression::~Expression() = default;

double Expression::evaluate() const {
  try {
    return parser_->Eval();
  } catch (const mu::Parser::exception_type& error) {
    throw std::domain_error(error.GetMsg());
  }
}

double evaluate_constant(const std::string& source, const Parameters& parameters) {
  const Expression expression(source, parameters, {});
  if (!expression.inputs().empty()) {
    Names names;
    for (const auto& [name, value] : parameters) names.push_back(name);
    const Mention& unknown = expression.inputs()[0];
    fail_in_expression(
        source, unknown.position,
        fmt::format("'{}' is not a parameter; {}", unknown.name, suggest(unknown.name, names)));
  }
  if (expression.random()) fail_in_expression(source, 0, "this cannot be random; use a parameter");
  const double value = expression.evaluate();
  if (!std::isfinite(value)) {
    fail_in_expression(source, 0, fmt::format("this is {}; make it a finite number", value));
  }
  return value;
}

}  // namespace mcsim
