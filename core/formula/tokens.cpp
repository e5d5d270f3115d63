#include "core/formula/tokens.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <cmath>

#include "core/formula/translations.hpp"

namespace mcsim {
namespace {

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool starts_number(std::string_view text) {
  return is_digit(text[0]) || (text.size() > 1 && text[0] == '.' && is_digit(text[1]));
}

/// Fails with the translation, if the word around `at` is in Stata's notation.
void refuse_stata_word(std::string_view text, std::size_t at) {
  const auto is_part = [](char c) { return c == '#' || is_name_character(c); };
  std::size_t end = at;
  while (at > 0 && is_part(text[at - 1])) --at;
  while (end < text.size() && is_part(text[end])) ++end;
  const std::string advice = stata_advice(text.substr(at, end - at));
  if (!advice.empty()) fail_in_formula(text, at, advice);
}

/// Reads one token at `at`, and moves `at` past it.
Token read_token(std::string_view text, std::size_t& at) {
  const std::size_t start = at;
  const std::string_view rest = text.substr(at);
  if (starts_number(rest)) {
    double value = 0;
    at = fast_float::from_chars(rest.data(), rest.data() + rest.size(), value).ptr - text.data();
    const std::string digits(text.substr(start, at - start));
    if (std::isinf(value)) fail_in_formula(text, start, "this is not a finite number; correct it");
    if (text.substr(at).starts_with('L')) ++at;  // R's mark of an integer
    if (at < text.size() && is_name_character(text[at])) {
      refuse_stata_word(text, start);
      fail_in_formula(
          text, start,
          "this is not a number; write * for a product, or put a name like this in `backquotes`");
    }
    return {Token::Kind::number, digits, start, value};
  }
  if (is_name_character(rest[0])) {
    while (at < text.size() && is_name_character(text[at])) ++at;
    const std::string word(text.substr(start, at - start));
    if (word == "TRUE" || word == "FALSE") {
      return {Token::Kind::number, word, start, word == "TRUE" ? 1.0 : 0.0};
    }
    return {Token::Kind::name, word, start};
  }
  if (rest[0] == '`' || rest[0] == '"' || rest[0] == '\'') {
    const std::size_t close = rest.find(rest[0], 1);
    if (close == std::string_view::npos) {
      fail_in_formula(text, start, fmt::format("this {0} is never closed; add a {0}", rest[0]));
    }
    at += close + 1;
    return {rest[0] == '`' ? Token::Kind::name : Token::Kind::quoted,
            std::string(rest.substr(1, close - 1)), start};
  }
  for (const std::string_view symbol :
       {"<=", ">=", "==", "!=", "&&", "||", "?", "%%", "%in%", "%/%", "[", "]", "**", "~", "+",
        "-",  "*",  "/",  ":",  "^",  "(",  ")", ",",  "|",    "&",   "!", "<", ">",  "="}) {
    if (!rest.starts_with(symbol)) continue;
    at += symbol.size();
    return {Token::Kind::symbol, std::string(symbol == "**" ? "^" : symbol), start};
  }
  if (rest[0] == '#') refuse_stata_word(text, start);
  fail_in_formula(text, start,
                  "this character has no meaning here; put a name that has it in `backquotes`");
}

}  // namespace

bool is_name_character(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '_' || c == '.' || byte >= 0x80;
}

std::vector<Token> tokenise(std::string_view text) {
  std::vector<Token> tokens;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) < text.size();) {
    tokens.push_back(read_token(text, at));
  }
  tokens.push_back({Token::Kind::end, "", text.size()});
  return tokens;
}

std::string canonical_tokens(std::string_view text) {
  std::string result;
  try {
    for (const Token& token : tokenise(text)) {
      const bool doubled =
          token.kind == Token::Kind::symbol && (token.text == "&&" || token.text == "||");
      const std::string word = token.text.substr(doubled ? 1 : 0);
      result += fmt::format("{}.{}:{}", static_cast<int>(token.kind), word.size(), word);
    }
  } catch (const SyntaxError&) {
    return std::string(text);
  }
  return result;
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && !starts_number(name) && name != "TRUE" && name != "FALSE" &&
         std::all_of(name.begin(), name.end(), is_name_character);
}

void fail_in_formula(std::string_view text, std::size_t position, std::string_view problem) {
  fail_with_remedy(text, position, std::string(problem));
}

void fail_with_remedy(std::string_view text, std::size_t position, const Message& problem) {
  throw SyntaxError(problem + mark_position(text, position));
}

}  // namespace mcsim
