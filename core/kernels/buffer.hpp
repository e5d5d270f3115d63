#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace mcsim {

/// Memory for std::free(), aligned for any vector register. A large block asks for huge pages,
/// since the kernels stride across more small ones than the processor can keep track of.
void* allocate_workspace(std::size_t bytes);

/// Values that keep their memory, so that a draw does not go back to the allocator.
template <class Real>
class BufferOf {
 public:
  /// Room for `size` values, with unspecified content.
  Real* reserve(std::ptrdiff_t size) {
    if (size > size_) {
      values_.reset();
      size_ = 0;
      values_.reset(static_cast<Real*>(allocate_workspace(size * sizeof(Real))));
      size_ = size;
    }
    return data();
  }
  Real* data() { return values_.get(); }
  [[nodiscard]] const Real* data() const { return values_.get(); }

 private:
  struct Free {
    void operator()(Real* values) const { std::free(values); }
  };
  std::unique_ptr<Real, Free> values_;
  std::ptrdiff_t size_ = 0;
};

using Buffer = BufferOf<double>;

}  // namespace mcsim
