#pragma once

#include <string>

#include "sim/config/settings.hpp"
#include "sim/driver/stopwatch.hpp"

namespace mcsim {

/// On standard error: a bar on a terminal, and elsewhere a plain line ever more rarely.
class Progress {
 public:
  explicit Progress(bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  [[nodiscard]] bool due() const { return !quiet_ && stopwatch_.seconds() >= next_; }
  /// `share` is the part of this run's time that has passed, as far as can be told.
  void show(Count done, Count total, double share);

 private:
  bool quiet_;
  bool terminal_;
  bool has_bar_ = false;
  double next_;
  Stopwatch stopwatch_;
};

/// "0.4 s", "12 min" or "3.5 h".
std::string duration_text(double seconds);

}  // namespace mcsim
