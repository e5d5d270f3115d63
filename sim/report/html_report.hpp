#pragma once

#include "sim/figures/figures.hpp"

namespace mcsim {

/// One page with no script, which loads nothing.
std::string html_report(const Summary& summary, const Drawings& drawings);

}  // namespace mcsim
