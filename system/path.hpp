#pragma once

#include <filesystem>
#include <string>

namespace mcsim::sys {

/// A path that takes a string for UTF-8 on every system. On Windows the standard one does not.
class Path : public std::filesystem::path {
 public:
  Path() = default;
  // NOLINTBEGIN(google-explicit-constructor)
  Path(std::filesystem::path other) : path(std::move(other)) {}
  Path(const std::string& text) : path(std::u8string(text.begin(), text.end())) {}
  Path(const char* text) : Path(std::string(text)) {}
  // NOLINTEND(google-explicit-constructor)

  template <class Name>
  Path operator/(const Name& name) const {
    return Path(*this) /= Path(name);
  }
};

}  // namespace mcsim::sys
