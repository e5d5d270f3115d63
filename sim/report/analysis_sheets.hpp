#pragma once

#include "sim/report/analysis_sections.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

/// A sheet for each of a few coefficients, or one for many, and then the joint test.
std::vector<Sheet> section_sheets(const AnalysisSection& section, double alpha);

/// A value, with the decimals that the section's sheets give its j-th estimate.
std::string number_like(const AnalysisSection& section, Index j, double value);

}  // namespace mcsim
