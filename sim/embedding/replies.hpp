#pragma once

#include "sim/report/sheet.hpp"
#include "sim/report/tidy_table.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

/// Its "text" for a console, and its "html" for a notebook.
Json shown(const Document& document, std::size_t width);

/// Each column's "name", "values" and "type": "flag", "count", "number" or "text". A missing value
/// is null.
Json typed_columns(const TidyTable& table);

/// The study's figures, for a host to draw: lines, over a shaded band and a level if there are any.
Json chart_data(const Summary& summary);

}  // namespace mcsim
