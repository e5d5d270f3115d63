#pragma once

// An audit's findings in words.

#include "sim/summary/summary.hpp"

namespace mcsim {

/// The method that is recommended for the first target, then its result and its worst size, and
/// then the caveats that apply. Each is a paragraph.
Names audit_verdict(const Summary& summary, Front front);
/// For a paper's footnote.
std::string audit_sentence(const Summary& summary, std::size_t coefficient);
/// How the outcomes were drawn, and what each pattern means.
Names pattern_notes(const Summary& summary);

/// "y ~ law | state + year, clustered by state", with the formula cut to so many characters. For a
/// folder that does not record them, the audit's title.
std::string audited_model(const Summary& summary, std::size_t most);
/// The patterns in a few words, and the replications.
std::string figure_note(const Summary& summary);

}  // namespace mcsim
