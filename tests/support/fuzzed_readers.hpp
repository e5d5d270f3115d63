#pragma once

#include "core/text/names.hpp"

namespace mcsim::test {

/// Takes any bytes as far as a user's would go. It may throw InputError, and nothing else.
struct FuzzedReader {
  std::string name;
  void (*read)(const std::string& bytes);
  Names examples;  ///< That it accepts, for a fuzzer to start from.
};

/// Those of formulas, expressions, CSV files and configs.
const std::vector<FuzzedReader>& fuzzed_readers();

}  // namespace mcsim::test
