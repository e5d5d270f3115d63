#pragma once

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"

namespace mcsim {

/// The rows in which the outcome, a term, a cluster or the weight is missing. As in R, TRUE | NA is
/// not missing, and the table keeps what scale() and cut() take from all rows.
RowMask incomplete_rows(const Formula& formula, Table& table, Names& warnings);

/// That recording alone.
void record_sample_statistics(const Formula& formula, Table& table);

}  // namespace mcsim
