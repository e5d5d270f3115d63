#pragma once

#include <mcsim/fit.hpp>

#include "core/text/names.hpp"

namespace mcsim {

struct ModelRequest {
  std::string data;  ///< A path.
  std::string formula;
  Names focus{};
  Index min_count = 0;
};

/// A formula fitted to a user's data, and what became of its rows and columns.
struct FittedModel {
  Fit fit;
  std::string outcome;
  Names focus;
  Index rows_read = 0;
  std::vector<std::pair<std::string, Index>> missing{};  ///< Columns in use that lack values.
  std::string absorbed{};
  Names collinear{};
  Names empty{};
  Names rare{};
  Index redundant_levels = 0;  ///< Of fixed effects.
  Names notes{};
  std::string data_digest{};
};

/// Throws InputError on any fault in the file, the formula or the model.
FittedModel fit_model(const ModelRequest& request);

}  // namespace mcsim
