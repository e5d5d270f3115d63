#pragma once

#include <string>
#include <string_view>
#include <vector>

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

/// Whether a name can be written without backquotes.
bool is_plain_name(std::string_view name);

[[noreturn]] void fail_in_formula(std::string_view text, std::size_t position,
                                  std::string_view problem);

}  // namespace mcsim
