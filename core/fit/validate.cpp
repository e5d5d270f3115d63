#include "core/fit/validate.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace mcsim {

void validate_controls(const Controls& controls, Index rows) {
  const auto require_rows = [rows](std::string_view part, bool present, Index found) {
    if (!present || found == rows) return;
    throw InputError(fmt::format(
        "the controls' {} part has {} rows; it needs {}, as the outcome has", part, found, rows));
  };
  require_rows("groups", !controls.groups.empty(), std::ssize(controls.groups));
  require_rows("sparse", controls.sparse.cols() > 0, controls.sparse.rows());
  require_rows("dense", controls.dense.cols() > 0, controls.dense.rows());
  if (std::any_of(controls.groups.begin(), controls.groups.end(),
                  [](int group) { return group < 0; })) {
    throw InputError("a group number is negative; number the groups 0, 1, 2, ...");
  }
  if (!std::isfinite(controls.dense.squaredNorm()) ||
      (controls.sparse.size() > 0 && !std::isfinite(controls.sparse.squaredNorm()))) {
    throw InputError(
        "a control is not finite, or too large to square; drop those rows or change its units");
  }
}

}  // namespace mcsim
