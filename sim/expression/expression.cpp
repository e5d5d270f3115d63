#include "sim/expression/expression.hpp"

#include <fmt/format.h>

#include <cctype>

#include "core/formula/tokens.hpp"
#include "sim/expression/evaluator.hpp"

namespace mcsim {

void Expression::fail(std::size_t position, std::string_view problem) const {
  throw InputError(fmt::format("{}{}", problem, mark_position(source, position)));
}

double evaluate_constant(const std::string& source, const Parameters& parameters, Names& doubts) {
  const Expression expression(source, {parameters});
  if (!expression.inputs.empty()) {
    Names names;
    for (const auto& [name, value] : parameters) names.push_back(name);
    const Mention& unknown = expression.inputs[0];
    expression.fail(unknown.position, fmt::format("'{}' is not a parameter; {}", unknown.name,
                                                  suggest(unknown.name, names)));
  }
  if (expression.random) expression.fail(0, "this cannot be random; use a parameter");
  if (expression.reads_sample)
    expression.fail(0, "there is no sample here; use parameters, such as n");
  Evaluator evaluator;
  const double value = evaluator.run(expression, {}, {.rows = 1})[0];
  if (!std::isfinite(value))
    expression.fail(0, fmt::format("this is {}; make it a finite number", value));
  for (const std::string& doubt : expression.doubts) add_once(doubts, doubt);
  if (evaluator.decided_by_nan()) add_once(doubts, std::string(kNanDoubt));
  return value;
}

Names names_in(std::string_view source) {
  Names names;
  try {
    const std::vector<Token> tokens = tokenise(source);
    for (std::size_t t = 0; t + 1 < tokens.size(); ++t) {
      const bool is_word = tokens[t].kind == Token::Kind::name ||
                           (tokens[t].kind == Token::Kind::number && is_identifier(tokens[t].text));
      if (is_word && tokens[t + 1].text != "(" && tokens[t + 1].text != "=")
        names.push_back(tokens[t].text);
    }
  } catch (const SyntaxError&) {
    return {};  // Compiling it reports that, with the place.
  }
  return names;
}

bool is_identifier(std::string_view text) {
  constexpr std::size_t kLongest = 64;
  const auto is_part = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !text.empty() && text.size() <= kLongest &&
         std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::all_of(text.begin(), text.end(), is_part);
}

}  // namespace mcsim
