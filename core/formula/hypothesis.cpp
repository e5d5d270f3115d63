#include "core/formula/hypothesis.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/formula/calls.hpp"
#include "core/formula/checks.hpp"
#include "core/formula/evaluation.hpp"
#include "core/formula/tokens.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kLongestHypothesis = 100'000;
constexpr std::string_view kLinearRemedy =
    "write a sum of numbers times coefficients, so that a / b = 2 becomes a - 2 * b = 0";

void add_multiple(LinearForm& sum, const LinearForm& form, double factor) {
  for (LinearForm::Term term : form.terms) {
    term.weight *= factor;
    sum.terms.push_back(std::move(term));
  }
  sum.constant += factor * form.constant;
}

LinearForm multiple_of(const LinearForm& form, double factor) {
  LinearForm result;
  add_multiple(result, form, factor);
  return result;
}

LinearForm linear_form_of(const Node& node);

LinearForm product_of(const Node& chain) {
  LinearForm product{.constant = 1};
  for (const Node& child : chain.children) {
    const LinearForm factor = linear_form_of(child);
    if (factor.terms.empty()) {
      product = multiple_of(product, child.link == "/" ? 1 / factor.constant : factor.constant);
    } else if (child.link != "/" && product.terms.empty()) {
      product = multiple_of(factor, product.constant);
    } else {
      throw InputError(
          fmt::format("{} is not linear in the coefficients; {}", to_text(chain), kLinearRemedy));
    }
  }
  return product;
}

LinearForm linear_form_of(const Node& node) {
  if (node.kind == Node::Kind::number) return {.constant = node.value};
  if (node.kind == Node::Kind::name || node.kind == Node::Kind::quoted) return {{{node.text, 1}}};
  if (node.kind == Node::Kind::parentheses && node.children.size() == 1) {
    if (node.children[0].is(Node::Kind::name, "Intercept")) return {{{"(Intercept)", 1}}};
    return linear_form_of(node.children[0]);
  }
  if (node.kind == Node::Kind::unary && node.text != "!")
    return multiple_of(linear_form_of(node.children[0]), node.text == "-" ? -1 : 1);
  const std::string_view link = node.chain_link();
  if (link == "*" || link == "/") return product_of(node);
  if (link == "+" || link == "-") {
    LinearForm sum;
    for (const Node& child : node.children)
      add_multiple(sum, linear_form_of(child), child.link == "-" ? -1 : 1);
    return sum;
  }
  if (!is_constant(node)) return {{{to_text(node), 1, true}}};
  check_arithmetic({.source = to_text(node), .outcome = {}, .regressors = {}, .effects = {}}, node);
  return {.constant = complete_numbers_of(node, {Table(1)})[0]};
}

/// The texts between the commas, each as its texts between the signs of equality.
std::vector<Names> sides_of_restrictions(const std::string& text) {
  std::vector<Names> restrictions(1);
  std::size_t start = 0;
  int depth = 0;
  for (const Token& token : tokenise(text)) {
    const bool is_symbol = token.kind == Token::Kind::symbol;
    if (is_symbol) depth += token.text == "(" ? 1 : token.text == ")" ? -1 : 0;
    if (token.kind != Token::Kind::end && (!is_symbol || depth > 0)) continue;
    if (contains(Names{"<", "<=", ">", ">=", "!="}, token.text))
      throw InputError("the tests are two-sided; write the null with '=', as in x = 0");
    if (!contains(Names{"=", "==", ",", ""}, token.text)) continue;
    restrictions.back().push_back(text.substr(start, token.position - start));
    start = token.position + token.text.size();
    if (token.text == ",") restrictions.emplace_back();
  }
  return restrictions;
}

/// left = right, with the coefficients on the left and the number on the right.
LinearForm restriction_of(const LinearForm& left, const LinearForm& right) {
  if (left.terms.empty() && !right.terms.empty()) return restriction_of(right, left);
  LinearForm restriction = left;
  add_multiple(restriction, right, -1);
  restriction.constant = right.constant - left.constant;
  if (!restriction.terms.empty()) return restriction;
  throw InputError("a restriction names no coefficient; write one such as x = 0");
}

[[noreturn]] void refuse_syntax(const SyntaxError& error) {
  throw InputError(fmt::format(
      "{}\nA coefficient's name that is no plain word goes in backquotes, as in `year::2003` = 0",
      error.without_prefix()));
}

}  // namespace

std::string LinearForm::text() const {
  std::string result;
  for (const auto& [name, weight, is_expression] : terms) {
    result += result.empty() ? (weight < 0 ? "-" : "") : weight < 0 ? " - " : " + ";
    if (std::abs(weight) != 1) result += fmt::format("{:.6g} * ", std::abs(weight));
    result += is_expression || is_plain_name(name) ? name : '`' + name + '`';
  }
  return result;
}

LinearForm parse_linear_form(const std::string& text) {
  LinearForm form;
  try {
    form = linear_form_of(parse_expression(text));
  } catch (const SyntaxError& error) {
    refuse_syntax(error);
  }
  if (std::isfinite(form.constant) &&
      std::ranges::all_of(form.terms, [](auto& term) { return std::isfinite(term.weight); }))
    return form;
  throw InputError("one of its numbers is not finite, as when it divides by zero; correct it");
}

Hypothesis parse_hypothesis(const std::string& text) {
  if (text.size() > kLongestHypothesis) {
    throw InputError(fmt::format("it is past the limit of {} characters; shorten it",
                                 count_text(kLongestHypothesis)));
  }
  Hypothesis hypothesis{text, {}};
  try {
    for (const Names& sides : sides_of_restrictions(text)) {
      std::vector<LinearForm> forms;
      for (const std::string& side : without_outer_spaces(sides)) {
        if (side.empty()) throw InputError("a side of it is empty; write it as in a = 0, b = 1");
        forms.push_back(parse_linear_form(side));
      }
      if (forms.size() == 1) forms.emplace_back();
      // In a = b = 0, each side equals the last.
      for (std::size_t k = 0; k + 1 < forms.size(); ++k)
        hypothesis.restrictions.push_back(restriction_of(forms[k], forms.back()));
    }
  } catch (const SyntaxError& error) {
    refuse_syntax(error);
  }
  return hypothesis;
}

std::string not_a_coefficient(const LinearForm::Term& term, const Names& choices) {
  if (term.is_expression) {
    return fmt::format("{} is no term of the formula, and is not linear in the coefficients; {}",
                       term.name, kLinearRemedy);
  }
  return fmt::format("there is no coefficient '{}'; {}", term.name, suggest(term.name, choices));
}

}  // namespace mcsim
