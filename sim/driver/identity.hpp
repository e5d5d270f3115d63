#pragma once

// Which stored draws a cell may use. Its fingerprint stands for the config as it is written, with
// all its estimators in their order. The digest of its draws stands for its samples alone.

#include "sim/config/cell_design.hpp"
#include "sim/store/store.hpp"

namespace mcsim {

/// All that determines a cell's samples.
struct DrawIdentity {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Json design;         ///< As it is written.
  Stream::Key key{};   ///< Stands for the seed and the parameters.
  Count redraw_controls_every = 1;
  bool stores_wald = false;

  [[nodiscard]] std::string fingerprint(const std::vector<ChosenMethod>& methods,
                                        const Settings& settings = {}) const;
  /// White space in the design does not enter it.
  [[nodiscard]] std::string draws() const;
};

Json design_identity(const Config& config, const CellDesign& cell);

/// For records that hold only some of a study's estimators.
std::string fingerprint_of(const Series& series);

/// Format 1 did not say what a fingerprint stands for. Where the config that is stored beside one
/// reproduces it, and has the same samples as one of `cells`, this gives it its series.
void recognise_first_format(Store& store, const std::vector<const DrawIdentity*>& cells);

}  // namespace mcsim
