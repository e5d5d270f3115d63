#pragma once

// Room for values that are all about to be written. The system takes longer to hand out a long
// column in small pages than it takes to fill it, so these ask for huge ones.

#include <cstddef>
#include <vector>

#include "system/memory.hpp"

namespace mcsim {

/// For one of Eigen's arrays or matrices, whose content is then unspecified.
void resize_to_fill(auto& values, std::ptrdiff_t rows, std::ptrdiff_t cols = 1) {
  const bool is_fresh = values.size() != rows * cols;
  values.resize(rows, cols);
  if (is_fresh) sys::prefer_huge_pages(values.data(), values.size() * sizeof(*values.data()));
}

/// Empties the vector.
template <class Value>
void reserve_to_fill(std::vector<Value>& values, std::size_t count) {
  values.clear();
  if (count <= values.capacity()) return;
  values.reserve(count);
  sys::prefer_huge_pages(values.data(), count * sizeof(Value));
}

/// Its content is then unspecified.
template <class Value>
void resize_to_fill(std::vector<Value>& values, std::ptrdiff_t count) {
  if (static_cast<std::size_t>(count) > values.capacity()) reserve_to_fill(values, count);
  values.resize(count);
}

}  // namespace mcsim
