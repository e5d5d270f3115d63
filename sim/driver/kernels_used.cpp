#include "sim/driver/kernels_used.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

namespace mcsim {

void KernelsUsed::add(const Manifest& manifest) {
  std::istringstream recorded(manifest.run.value("kernels", ""));
  for (std::string name; std::getline(recorded >> std::ws, name, ',');) add(name);
}

void KernelsUsed::record(Manifest& manifest, const Monitor& monitor) {
  if (names_.empty()) return;
  std::sort(names_.begin(), names_.end());
  const std::string list = fmt::format("{}", fmt::join(names_, ", "));
  manifest.run["kernels"] = list;
  if (names_.size() == 1) return;
  monitor.warn(fmt::format(
      "the draws come from several sets of kernels ({}), which round differently in the last "
      "digits; for the same bytes every time, set MCSIM_KERNELS={} on all machines",
      list, contains(names_, "baseline") ? "baseline" : names_.front()));
}

}  // namespace mcsim
