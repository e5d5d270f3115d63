#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/text/message.hpp"

namespace mcsim {

struct Token {
  enum class Kind { number, name, quoted, symbol, end };

  Kind kind;
  std::string text;
  std::size_t position;
  double value = 0;
};

/// The tokens of a formula, closed by one of kind `end`.
std::vector<Token> tokenise(std::string_view text);

/// Equal for texts that differ only in white space, or in the spelling of an operator.
std::string canonical_tokens(std::string_view text);

bool is_name_character(char c);
/// Whether a name can be written without backquotes.
bool is_plain_name(std::string_view name);

/// A fault at a place in a formula or an expression.
class SyntaxError : public RemediableError {
 public:
  explicit SyntaxError(const Message& marked) : RemediableError(std::string(kPrefix) + marked) {}
  /// The problem and its place, for a text that is no formula.
  [[nodiscard]] const char* without_prefix() const { return what() + kPrefix.size(); }

 private:
  static constexpr std::string_view kPrefix = "in the formula: ";
};

[[noreturn]] void fail_in_formula(std::string_view text, std::size_t position,
                                  std::string_view problem);
[[noreturn]] void fail_with_remedy(std::string_view text, std::size_t position,
                                   const Message& problem);

}  // namespace mcsim
