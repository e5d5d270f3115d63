#pragma once

#include <stdexcept>

namespace mcsim {

/// A fault in what the caller supplied. The message names the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mcsim
