#include "core/formula/contrasts.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/formula/calls.hpp"

namespace mcsim {
namespace {

class ContrastCheck {
 public:
  ContrastCheck(const ModelBuilder& builder, const Table& table, Names& warnings)
      : builder_(builder), formula_(builder.formula()), table_(table), warnings_(warnings) {}

  void run() const {
    if (builder_.has_intercept_in_focus()) check_focus({});
    for (std::size_t t = 0; t < formula_.terms.size(); ++t) {
      const Term& term = formula_.terms[t];
      for (const int atom : term) {
        if (contrasts_in(term, atom) == Contrasts::too_few) refuse(atom, "the model");
      }
      if (builder_.role_of(t) != ModelBuilder::Role::control) check_focus(term);
    }
  }

 private:
  [[nodiscard]] bool is_factor_in_r(int atom) const {
    return builder_.term_columns().is_factor(atom) || is_logical(formula_.atoms[atom], table_);
  }

  /// Contrasts do not apply where a factor gets a column for each level.
  [[nodiscard]] Contrasts contrasts_in(const Term& term, int atom) const {
    const Node& node = formula_.atoms[atom];
    const TermColumns& columns = builder_.term_columns();
    const bool is_logical_alone = term.size() == 1 && !columns.is_factor(atom);
    if (!is_factor_in_r(atom) || node.is(Node::Kind::call, "i") || is_basis_call(node) ||
        !(is_logical_alone ? formula_.has_constant() : columns.has_margin(term, atom)))
      return Contrasts::treatment;
    const Node& inner = is_factor_call(node) ? *arguments_of(node)[0] : node;
    if (inner.kind != Node::Kind::name) return table_.contrasts;
    const Column& column = table_.column(inner.text);
    // factor() makes a new factor, which keeps only its order.
    const bool keeps_own = &inner == &node || (column.is_factor && node.text == "as.factor") ||
                           column.contrasts == Contrasts::polynomial;
    return keeps_own ? column.contrasts : table_.contrasts;
  }

  /// A coefficient depends on the coding of its own factors, and of those that it is crossed with.
  void check_focus(const Term& focus) const {
    const std::string name = focus.empty() ? std::string(kIntercept) : formula_.label(focus);
    for (const Term& term : formula_.terms) {
      const auto is_own_or_factor = [&](int atom) {
        return contains(focus, atom) || is_factor_in_r(atom);
      };
      if (!std::ranges::includes(term, focus) || !std::ranges::all_of(term, is_own_or_factor))
        continue;
      for (const int atom : term) {
        const Contrasts contrasts = contrasts_in(term, atom);
        if (contrasts == Contrasts::other) refuse(atom, "the coefficient on " + name);
        if (contrasts != Contrasts::polynomial || contains(focus, atom)) continue;
        add_once(warnings_,
                 fmt::format("The coefficient on {0} is that at the first level of {1}. Since {1} "
                             "is ordered, lm() would give the average over its levels.",
                             name, formula_.atom_labels[atom]));
      }
    }
  }

  [[noreturn]] void refuse(int atom, const std::string& changed) const {
    throw InputError(fmt::format(
        "the contrasts that are set for {}, by contrasts() or options(contrasts = ), would change "
        "{}, and here each level is compared with the first; remove them, or fit the model by lm() "
        "and give that to mcsim",
        formula_.atom_labels[atom], changed));
  }

  const ModelBuilder& builder_;
  const Formula& formula_;
  const Table& table_;
  Names& warnings_;
};

}  // namespace

void check_contrasts(const ModelBuilder& builder, const Table& table, Names& warnings) {
  const auto is_set = [](const Column& column) { return column.contrasts != Contrasts::treatment; };
  if (table.contrasts != Contrasts::treatment || std::ranges::any_of(table.columns(), is_set))
    ContrastCheck(builder, table, warnings).run();
}

}  // namespace mcsim
