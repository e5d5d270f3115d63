#pragma once

#include <functional>

#include "core/formula/table.hpp"

namespace mcsim {

/// Data that stay with the caller. A column is copied when it is read, so a fit holds it only once.
struct LentTable {
  Index rows = 0;
  Names names;
  std::function<Column(std::size_t place)> column;
  Contrasts contrasts = Contrasts::treatment;  ///< As in Table.
};

/// `table` must outlive the result.
inline LentTable lent(const Table& table) {
  return {table.rows(), names_of(table.columns()),
          [&table](std::size_t place) { return table.columns()[place]; }, table.contrasts};
}

}  // namespace mcsim
