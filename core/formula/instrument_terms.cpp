// A formula's instruments, as columns. Only their span matters, so a factor keeps all its levels,
// and the one with the most is never expanded.

#include "core/formula/model_builder.hpp"

namespace mcsim {

Controls ModelBuilder::build_instruments(const Table& table) {
  columns_.open(table, false);
  const auto is_factor = [this](const Term& term) {
    return std::ranges::all_of(term, [this](int atom) {
      return formula().block_parts.contains(atom)
                 ? columns_.spans_levels(atom, formula().has_constant())
                 : columns_.is_factor(atom);
    });
  };
  const TermColumns::Sink add = [this](const TermColumn& column) { builder_.add(column, 0); };
  builder_.start(table.rows(), false);
  Factor largest;
  for (const Term& term : formula().instruments) {
    if (!is_factor(term)) {
      columns_.expand(term, add);
      continue;
    }
    Factor factor = columns_.levels(term);
    if (factor.levels.size() > largest.levels.size()) std::swap(factor, largest);
    if (!factor.levels.empty()) columns_.expand(factor, "", add);
  }
  Controls instruments{std::move(largest.codes), {}, {}};
  builder_.finish(instruments);
  return instruments;
}

}  // namespace mcsim
