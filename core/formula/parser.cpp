// Recursive descent with R's precedence, loosest first:
//     ? :   |   &   !   comparisons   + -   * /   %% %/% %in%   :   unary + -   ^   [ ]

#include <fmt/format.h>

#include <array>
#include <utility>

#include "core/formula/syntax.hpp"
#include "core/formula/tokens.hpp"
#include "core/formula/translations.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

// Each ? : is a level of the tree.
constexpr std::size_t kMostConditions = 1000;      // in one chain
constexpr std::size_t kMostOpenConditions = 2000;  // in chains within each other

enum Precedence {
  kConditional = -1,
  kOr,
  kAnd,
  kComparison,
  kSum,
  kProduct,
  kModulo,
  kInteraction,
  kPower,
  kOperand
};

int level_of(const Token& token) {
  static const std::array<Names, kOperand> symbols{{{"|", "||"},
                                                    {"&", "&&"},
                                                    {"<", "<=", ">", ">=", "==", "!="},
                                                    {"+", "-"},
                                                    {"*", "/"},
                                                    {"%%", "%/%", "%in%"},
                                                    {":"},
                                                    {"^"}}};
  for (int level = 0; token.kind == Token::Kind::symbol && level < kOperand; ++level) {
    if (contains(symbols[level], token.text)) return level;
  }
  return kOperand;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text), tokens_(tokenise(text)) {}

  FormulaSyntax formula() {
    FormulaSyntax result;
    result.source = text_;
    result.outcome = chain(kSum);
    if (!accept("~")) fail("expected '~' after the outcome, as in y ~ x + w");
    result.regressors = chain(kSum);
    if (at("|") && !has_tilde_ahead(0) && !has_tilde_ahead(1) && accept("|"))
      result.effects = chain(kSum);
    if (at("|") && has_tilde_ahead(0) && accept("|")) {
      result.endogenous = chain(kSum);
      if (!accept("~")) fail("put a condition inside I(), as in I(age > 30)");
      result.instruments = chain(kSum);
      if (at("|") || at("~"))
        fail("the instruments come last, and once, as in y ~ w | effects | x1 + x2 ~ z1 + z2");
    }
    if (at("~")) fail("instruments follow a bar, as in y ~ w | x ~ z, or y ~ 1 | x ~ z");
    if (at("|")) fail_with_remedy(text_, peek().position, further_bars_advice(text_));
    if (level_of(peek()) != kOperand || at("?"))
      fail("put a condition inside I(), as in I(age > 30)");
    if (at(")")) fail("this ')' has no '('; remove it");
    if (peek().kind != Token::Kind::end) {
      fail("expected '+' or another operator; put a name with spaces in `backquotes`");
    }
    return result;
  }

  Node expression() {
    if (peek().kind == Token::Kind::end) fail("the expression is empty; give it a value");
    Node result = chain(kConditional);
    if (at(")")) fail("this ')' has no '('; remove it");
    if (at(","))
      fail("a comma belongs between a function's arguments; write decimals with a point");
    if (peek().kind != Token::Kind::end) fail_after_operand();
    return result;
  }

 private:
  [[nodiscard]] const Token& peek() const { return tokens_[next_]; }
  [[nodiscard]] bool at(std::string_view symbol, std::size_t ahead = 0) const {
    const Token& token = tokens_[next_ + ahead];
    return token.kind == Token::Kind::symbol && token.text == symbol;
  }
  bool accept(std::string_view symbol) {
    if (!at(symbol)) return false;
    ++next_;
    return true;
  }
  [[noreturn]] void fail(std::string_view problem) const {
    fail_in_formula(text_, peek().position, problem);
  }

  /// Whether the part after the bar in hand has a '~' within so many parentheses.
  [[nodiscard]] bool has_tilde_ahead(int depth) const {
    for (std::size_t ahead = 1, open = 0; next_ + ahead < tokens_.size(); ++ahead) {
      if (at("(", ahead)) ++open;
      if (at(")", ahead) && open > 0) --open;
      if (at("|", ahead) && open == 0) break;
      if (at("~", ahead)) return static_cast<int>(open) == depth;
    }
    return false;
  }

  [[noreturn]] void fail_after_operand() const {
    if (at("=")) fail("'=' would assign; write == to compare");
    fail(peek().kind == Token::Kind::symbol && !at("(")
             ? "this has no meaning here; remove it"
             : "an operator is missing here; write * for a product");
  }

  /// test ? yes : no, as a call of ifelse(). A chain of them does not count as nesting.
  Node conditional() {
    std::vector<Node> open;
    Node last = chain(kOr);
    while (accept("?")) {
      if (open.size() == kMostConditions || ++open_conditions_ > kMostOpenConditions)
        fail("these are too many conditions; use fewer");
      Node call{
          .kind = Node::Kind::call, .text = "ifelse", .position = last.position, .is_lazy = true};
      call.children.push_back(std::move(last));
      const bool outer = std::exchange(colon_ends_, true);
      call.children.push_back(nested(kConditional));
      colon_ends_ = outer;
      if (!accept(":")) fail("write a conditional as test ? yes : no");
      open.push_back(std::move(call));
      last = chain(kOr);
    }
    open_conditions_ -= open.size();
    for (; !open.empty(); open.pop_back()) {
      open.back().children.push_back(std::move(last));
      last = std::move(open.back());
    }
    return last;
  }

  Node chain(int level) {
    if (level == kConditional) return conditional();
    if (level == kOperand) return subscripted(operand());
    Node first = chain(level + 1);
    if (level_of(peek()) != level || (level == kInteraction && colon_ends_)) return first;
    Node result{.kind = Node::Kind::chain, .position = first.position};
    result.children.push_back(std::move(first));
    while (level_of(peek()) == level) {
      if (result.children.size() > 1 && (at("%in%") || result.children.back().link == "%in%")) {
        fail("put parentheses around what %in% compares, as in (year %% 4) %in% c(0, 1)");
      }
      const std::string& symbol = tokens_[next_++].text;
      result.children.push_back(chain(level + 1));
      result.children.back().link = level <= kAnd ? symbol.substr(0, 1) : symbol;
    }
    return result;
  }

  Node nested(int level) {
    if (++depth_ > kDeepestNesting) {
      fail(fmt::format("nesting is past the limit of {} levels; simplify it", kDeepestNesting));
    }
    Node node = chain(level);
    --depth_;
    return node;
  }

  /// What stands in parentheses or brackets, where a colon has its own meaning again.
  Node enclosed() {
    const bool outer = std::exchange(colon_ends_, false);
    Node node = nested(kConditional);
    colon_ends_ = outer;
    return node;
  }

  Node operand() {
    const Token& token = peek();
    Node node{.text = token.text, .value = token.value, .position = token.position};
    if (accept("-") || accept("+") || accept("!")) {
      node.kind = Node::Kind::unary;
      node.children.push_back(nested(token.text == "!" ? kComparison : kPower));
    } else if (accept("(")) {
      node.kind = Node::Kind::parentheses;
      node.text.clear();
      if (!at(")")) node.children.push_back(enclosed());
      close(token.position);
    } else if (token.kind == Token::Kind::symbol || token.kind == Token::Kind::end) {
      fail("expected a name or a number here");
    } else {
      ++next_;
      if (token.kind == Token::Kind::quoted) node.kind = Node::Kind::quoted;
      if (token.kind == Token::Kind::name) node.kind = Node::Kind::name;
      if (token.kind == Token::Kind::name && accept("(")) read_arguments(node);
    }
    return node;
  }

  /// id[x, z] or id[[x]]
  Node subscripted(Node factor) {
    if (!accept("[")) return factor;
    Node node{
        .kind = Node::Kind::slopes, .text = accept("[") ? "[[" : "[", .position = factor.position};
    node.children.push_back(std::move(factor));
    do {
      node.children.push_back(enclosed());
    } while (accept(","));
    if (!accept("]") || (node.text == "[[" && !accept("]"))) fail("expected ']' here");
    return node;
  }

  void read_arguments(Node& call) {
    call.kind = Node::Kind::call;
    const std::size_t opening = tokens_[next_ - 1].position;
    if (accept(")")) return;
    do {
      std::string keyword;
      if (peek().kind == Token::Kind::name && at("=", 1)) {
        keyword = peek().text;
        next_ += 2;
      }
      call.children.push_back(enclosed());
      call.children.back().link = keyword;
    } while (accept(","));
    close(opening);
  }

  void close(std::size_t opening) {
    if (accept(")")) return;
    if (peek().kind == Token::Kind::end)
      fail_in_formula(text_, opening, "this '(' is never closed; add a ')'");
    if (at("=") || peek().kind != Token::Kind::symbol) fail_after_operand();
    fail("expected ')' here");
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
  std::size_t open_conditions_ = 0;
  bool colon_ends_ = false;  // between a ? and its :
};

}  // namespace

FormulaSyntax parse_formula(std::string_view text) {
  return Parser(text).formula();
}

bool names_instruments(std::string_view text) {
  try {
    return parse_formula(text).instruments.has_value();
  } catch (const InputError&) {
    return false;
  }
}

Node parse_expression(std::string_view text) {
  return Parser(text).expression();
}

}  // namespace mcsim
