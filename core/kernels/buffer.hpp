#pragma once

#include <cstddef>
#include <memory>
#include <new>

#include "system/memory.hpp"
#include "system/threads.hpp"

namespace mcsim {

/// Values that keep their memory, so that a draw does not go back to the allocator.
template <class Real>
class BufferOf {
 public:
  /// Room for `size` values, with unspecified content.
  Real* reserve(std::ptrdiff_t size) {
    if (size > size_) {
      values_.reset();
      size_ = 0;
      values_.reset(static_cast<Real*>(sys::allocate_aligned(size * sizeof(Real))));
      if (!values_) throw std::bad_alloc();
      size_ = static_cast<std::ptrdiff_t>(sys::aligned_size(size * sizeof(Real)) / sizeof(Real));
    }
    return data();
  }
  Real* data() { return values_.get(); }
  [[nodiscard]] const Real* data() const { return values_.get(); }

 private:
  struct Free {
    void operator()(Real* values) const { sys::free_aligned(values); }
  };
  std::unique_ptr<Real, Free> values_;
  std::ptrdiff_t size_ = 0;
};

using Buffer = BufferOf<double>;

}  // namespace mcsim
