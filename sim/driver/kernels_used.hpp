#pragma once

#include "core/monitor.hpp"
#include "sim/study/manifest.hpp"

namespace mcsim {

/// The sets of kernels that computed a folder's draws. Each rounds in its own way.
class KernelsUsed {
 public:
  void add(const std::string& name) { add_once(names_, name); }
  /// Those that an earlier run recorded.
  void add(const Manifest& manifest);
  /// Names them in the manifest, and says so if there are several.
  void record(Manifest& manifest, const Monitor& monitor);

 private:
  Names names_;
};

}  // namespace mcsim
