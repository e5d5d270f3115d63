#pragma once

// The perfectly explained rows, from products with M alone. For a random x, (M x)_i has the
// variance of x's entries times m_i. So three such vectors tell m_i = 0 from m_i > 0, and the rare
// row that they leave in doubt has m_i = |M e_i|^2 worked out. With two factors these rows are the
// graph's bridges.

#include "core/projection/projection.hpp"

namespace mcsim {

/// One minus a leverage counts as zero at or below this: ten times the error of the quick routes.
inline constexpr double kZeroLeverageGap = 1e-10;

struct ExplainedRows {
  std::vector<Index> rows;  ///< In their order.
  Index nearly = 0;         ///< Those of them whose m_i is more than rounding.
};

/// Throws InputError if too many rows are in doubt.
ExplainedRows probe_explained_rows(const Projection& m);

}  // namespace mcsim
