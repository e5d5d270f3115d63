#include "sim/custom/expression_scan.hpp"

#include <fmt/format.h>

#include <cctype>

#include "core/limits.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kLongestExpression = 4000;
constexpr std::size_t kLongestIdentifier = 64;

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

class ExpressionScanner {
 public:
  ExpressionScanner(const std::string& source, const Names& wide) : source_(source), wide_(wide) {}

  ScannedExpression scan() {
    if (source_.size() > kLongestExpression) {
      throw InputError(
          fmt::format("{} characters are past the limit of {}; split the expression "
                      "into several variables",
                      source_.size(), kLongestExpression));
    }
    result_.text = source_;
    while (at_ < source_.size()) {
      const auto c = static_cast<unsigned char>(source_[at_]);
      if (std::isalpha(c) != 0 || c == '_') {
        word();
      } else if (std::isdigit(c) != 0) {
        at_ = word_end(at_);
      } else {
        symbol();
      }
    }
    if (!open_.empty()) fail(open_.back().position, "this '(' is never closed; add a ')'");
    return std::move(result_);
  }

 private:
  struct Parenthesis {
    std::size_t position;
    const ExpressionFunction* function;
    int arguments;
  };

  [[noreturn]] void fail(std::size_t position, std::string_view problem) const {
    fail_in_expression(source_, position, problem);
  }
  [[nodiscard]] std::size_t word_end(std::size_t from) const {
    while (from < source_.size() && is_word_character(source_[from])) ++from;
    return from;
  }
  [[nodiscard]] std::size_t after_spaces(std::size_t from) const {
    return std::min(source_.find_first_not_of(" \t\r\n", from), source_.size());
  }
  /// Right-aligned, since muParser allows no space between a function and its parenthesis.
  void rewrite(std::size_t from, std::size_t to, const std::string& text) {
    result_.text.replace(from, to - from, fmt::format("{:>{}}", text, to - from));
  }

  void word() {
    const std::size_t start = at_;
    at_ = word_end(start);
    const std::string name = source_.substr(start, at_ - start);
    const std::size_t next = after_spaces(at_);
    if (source_[next] != '(') {
      result_.mentions.push_back({name, Mention::Use::value, start, name});
    } else if (!reduction(name, start, next)) {
      call(name, start, next);
    }
  }

  /// sum(z) or norm(z) of a wide variable becomes a variable of its own.
  bool reduction(const std::string& function, std::size_t start, std::size_t parenthesis) {
    if (function != "sum" && function != "norm") return false;
    const std::size_t first = after_spaces(parenthesis + 1);
    const std::string name = source_.substr(first, word_end(first) - first);
    const std::size_t close = after_spaces(word_end(first));
    if (!contains(wide_, name) || source_[close] != ')') return false;
    const std::string alias = fmt::format("_{}", result_.mentions.size());
    result_.mentions.push_back(
        {name, function == "sum" ? Mention::Use::sum : Mention::Use::norm, first, alias});
    at_ = close + 1;
    rewrite(start, at_, alias);
    return true;
  }

  void call(const std::string& name, std::size_t start, std::size_t parenthesis) {
    const ExpressionFunction* function = find_function(name);
    if (function == nullptr) {
      fail(start, fmt::format("unknown function '{}'; {}", name,
                              suggest(name, names_of(expression_functions()))));
    }
    result_.functions.push_back(function);
    const bool empty = source_[after_spaces(parenthesis + 1)] == ')';
    rewrite(start, parenthesis, empty ? alias_without_arguments(*function) : name);
    at_ = parenthesis;
    open(function, empty ? 0 : 1);
  }

  void open(const ExpressionFunction* function, int arguments) {
    if (std::ssize(open_) >= kDeepestNesting) {
      fail(at_, fmt::format("nesting is limited to {} levels; split the expression into several "
                            "variables",
                            kDeepestNesting));
    }
    open_.push_back({at_++, function, arguments});
  }

  void close() {
    if (open_.empty()) fail(at_, "this ')' closes nothing; remove it");
    const auto [position, function, arguments] = open_.back();
    open_.pop_back();
    if (function == nullptr) return;
    if (function->arities.empty() ? arguments > 0 : contains(function->arities, arguments)) return;
    fail(position,
         fmt::format("wrong number of arguments; write {0}({1}){2}", function->name,
                     function->arguments,
                     contains(function->arities, 0) ? " or " + function->name + "()" : ""));
  }

  void symbol() {
    const char c = source_[at_];
    const std::string pair = source_.substr(at_, 2);
    if (c == '(') return open(nullptr, 1);
    if (pair == "==" || pair == "<=" || pair == ">=" || pair == "!=" || pair == "&&" ||
        pair == "||") {
      at_ += 2;
      return;
    }
    if (pair == "**") fail(at_, "write ^ for a power");
    if (c == '=') fail(at_, "'=' would assign; write == to compare");
    if (c == '%') fail(at_, "write mod(a, b) for a remainder");
    if (c == '&' || c == '|') fail(at_, "write && for 'and', and || for 'or'");
    if (c == ')') {
      close();
    } else if (c == ',') {
      if (open_.empty() || open_.back().function == nullptr) {
        fail(at_, "a comma belongs between a function's arguments; write decimals with a point");
      }
      ++open_.back().arguments;
    } else if (!contains(std::string_view("+-*/^<>?:. \t\r\n"), c)) {
      fail(at_, "this character has no meaning in an expression; remove it");
    }
    ++at_;
  }

  const std::string& source_;
  const Names& wide_;
  std::size_t at_ = 0;
  std::vector<Parenthesis> open_;
  ScannedExpression result_;
};

}  // namespace

ScannedExpression scan_expression(const std::string& source, const Names& wide) {
  return ExpressionScanner(source, wide).scan();
}

std::string alias_without_arguments(const ExpressionFunction& function) {
  return "_" + function.name.substr(1);
}

bool is_identifier(std::string_view text) {
  return !text.empty() && text.size() <= kLongestIdentifier &&
         std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::all_of(text.begin(), text.end(), is_word_character);
}

bool has_word(std::string_view source, std::string_view name) {
  for (auto at = source.find(name); at != std::string_view::npos; at = source.find(name, at + 1)) {
    const std::size_t end = at + name.size();
    if ((at == 0 || !is_word_character(source[at - 1])) &&
        (end == source.size() || !is_word_character(source[end]))) {
      return true;
    }
  }
  return false;
}

void fail_in_expression(std::string_view source, std::size_t position, std::string_view problem) {
  throw InputError(fmt::format("{}{}", problem, mark_position(source, position)));
}

}  // namespace mcsim
