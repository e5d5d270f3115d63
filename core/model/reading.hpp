#pragma once

#include "core/text/message.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// What the user should know of how a file was read.
struct Reading {
  Names warnings;
  Names remarks;
  std::string guessed_encoding;
  /// Whether a rule applied under which the first release fitted another model to the same bytes.
  /// An audit then gets another fingerprint.
  bool corrects_first_release = false;
  /// Whether numbers that agree in 15 digits became one level, which has the same effect.
  bool merges_near_values = false;
  /// Whose words the warnings have. Only the program's own data file has an option for missing
  /// words.
  Front front = Front::program;

  void warn(const Message& warning) { warnings.push_back(warning.worded(front)); }
};

}  // namespace mcsim
