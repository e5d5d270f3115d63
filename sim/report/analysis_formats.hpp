#pragma once

#include "core/model/analysis.hpp"

#include "sim/report/sheet.hpp"

namespace mcsim {

Document analysis_document(const Analysis& analysis);

/// "json", "csv", or one of document_formats().
const Names& analysis_formats();
std::string format_analysis(const Analysis& analysis, const std::string& format, std::size_t width);

}  // namespace mcsim
