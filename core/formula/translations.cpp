#include "core/formula/translations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text/literals.hpp"

namespace mcsim {
namespace {

constexpr std::string_view kLagAdvice =
    "mcsim does not know the rows' order in time, so make lags, leads and differences a column of "
    "the data first";

/// The pieces between separators that stand outside parentheses and quotes, without their spaces.
Names outer_pieces(std::string_view text, char separator) {
  Names pieces{""};
  int depth = 0;
  char quote = 0;
  for (const char c : text) {
    if (quote != 0) {
      if (c == quote) quote = 0;
    } else if (c == '`' || c == '"' || c == '\'') {
      quote = c;
    } else if (c == '(' || c == ')') {
      depth += c == '(' ? 1 : -1;
    } else if (c == separator && depth == 0) {
      pieces.emplace_back();
      continue;
    }
    pieces.back() += c;
  }
  for (std::string& piece : pieces) {
    piece.erase(0, piece.find_first_not_of(" \t\r\n"));
    piece.erase(piece.find_last_not_of(" \t\r\n") + 1);
  }
  return pieces;
}

bool has_time_operator(std::string_view part) {
  const std::string prefix = lower_case(part.substr(0, part.find('.')));
  return prefix.size() < part.size() && !all_digits(prefix) && prefix.size() <= 4 &&
         prefix.find_first_not_of("ldfs0123456789") == prefix.npos;
}

/// Empty if there is no translation. In an interaction, Stata takes a bare name for a factor.
std::string translate_stata_part(std::string_view part) {
  const std::size_t dot = part.find('.');
  if (dot == part.npos) return fmt::format("factor({})", part);
  std::string_view prefix = part.substr(0, dot);
  const std::string_view name = part.substr(dot + 1);
  if (name.empty() || prefix.empty()) return "";
  if (prefix == "c") return std::string(name);
  if (prefix == "i") return fmt::format("factor({})", name);
  if (prefix[0] == 'i') prefix.remove_prefix(1);
  if (all_digits(prefix)) return fmt::format("I({} == {})", name, prefix);
  if (prefix.size() == 1 || prefix[0] != 'b' || !all_digits(prefix.substr(1))) return "";
  return fmt::format("relevel(factor({}), ref = \"{}\")", name, prefix.substr(1));
}

/// x:x is just x in a formula, so a repeated number becomes its powers.
Names with_powers(const Names& parts, bool with_lower_powers) {
  Names result;
  for (auto part = parts.begin(); part != parts.end(); ++part) {
    if (std::find(parts.begin(), part, *part) != part) continue;
    Names powers{*part};
    for (auto d = 2; d <= std::count(part, parts.end(), *part) && !part->ends_with(')'); ++d) {
      powers.push_back(fmt::format("I({}^{})", *part, d));
    }
    result.push_back(with_lower_powers && powers.size() > 1
                         ? fmt::format("({})", fmt::join(powers, " + "))
                         : powers.back());
  }
  return result;
}

}  // namespace

std::string stata_advice(std::string_view word) {
  Names parts = outer_pieces(word, '#');
  const std::size_t marks = parts.size() - 1;
  std::erase(parts, "");
  if (marks == 0 && !contains(word, '.')) return "";
  if (std::any_of(parts.begin(), parts.end(), has_time_operator)) return std::string(kLagAdvice);
  std::transform(parts.begin(), parts.end(), parts.begin(), translate_stata_part);
  const bool crossed = marks == 2 * (parts.size() - 1);
  if (parts.empty() || contains(parts, "") || !(crossed || marks == parts.size() - 1)) {
    return marks == 0 ? ""
                      : "for Stata's a#b write a:b, for a##b write a*b, and for i.a write "
                        "factor(a); put a name that has a '#' in `backquotes`";
  }
  return fmt::format("for Stata's {} write {}", word,
                     fmt::join(with_powers(parts, crossed), crossed ? "*" : ":"));
}

Message further_bars_advice(std::string_view formula) {
  const Names parts = outer_pieces(formula, '|');
  if (std::any_of(parts.begin() + 1, parts.end(), [](auto& part) { return contains(part, '~'); })) {
    return "write the instruments last and without lfe's parentheses, as in y ~ w | effects | x ~ "
           "z1 "
           "+ z2, and give any clusters apart from the formula";
  }
  const std::string model = parts[1] == "0" ? parts[0] : parts[0] + " | " + parts[1];
  if (parts[2] != "0") {
    return fmt::format(
        "a second '|' is not supported; if what follows is a fixed effect, join it with '+', as in "
        "{} + {}; if it is instruments, write y ~ w | x ~ z",
        model, parts[2]);
  }
  if (parts.size() == 3 || parts[3] == "0")
    return "lfe's further bars are empty here; write " + model;
  return "lfe's last part clusters the errors by " + parts[3] +
         Message(Remedy{
             R"(; give the clusters apart from the formula, with {} or a design's "cluster")",
             "cluster"}) +
         (", and write " + model);
}

std::string random_effect_advice(std::string_view group) {
  return fmt::format(
      "a bar in parentheses is a random effect, which mcsim does not fit; for fixed effects write "
      "y ~ x | {0:.40}, or for errors that are correlated within it, cluster on {0:.40}; a logical "
      "'or' belongs inside I()",
      group);
}

const FunctionAdvice& formula_function_advice() {
  static const FunctionAdvice advice{
      {"lag lead l f d diff shift flag fdiff plm.lag", kLagAdvice},
      {"as.character", "write factor()"},
      {"if_else fifelse cond", "write ifelse(test, yes, no)"},
      {"missing is.nan", "write is.na()"},
      {"inlist", "write I(x %in% c(1, 2))"},
      {"interaction", "write factor(a):factor(b), or a^b after the bar"},
      {"offset", "subtract it from the outcome, as in I(y - z) ~ x"},
      {"c seq", "it lists values only after %in%, or for 'ref' and 'breaks'"},
      {"ntile", "for bins with equal counts, write bins(x, 4)"},
      {"median", "write quantile(x, 0.5)"},
      {"var", "write sd(x)^2"},
      {"normal uniform bernoulli rnorm runif",
       "a formula cannot draw; in a design, define a variable for it"},
  };
  return advice;
}

}  // namespace mcsim
