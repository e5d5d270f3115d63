#pragma once

// The kernels' plain loops, on Eigen's contiguous vectors of one length.

#include "core/kernels/dispatch.hpp"
#include "core/kernels/fresh_memory.hpp"

namespace mcsim {

double dot(const auto& x, const auto& y) {
  return kernels().dot(x.data(), y.data(), x.size());
}

/// y += factor x.
void add_multiple(double factor, const auto& x, auto&& y) {
  kernels().add_multiple(factor, x.data(), x.size(), y.data());
}

/// y = x, whose shape it takes.
void assign(const auto& x, auto& y) {
  resize_to_fill(y, x.rows(), x.cols());
  kernels().assign_multiple(1, x.data(), x.size(), y.data());
}

/// y = factor x.
void assign_multiple(double factor, const auto& x, auto&& y) {
  kernels().assign_multiple(factor, x.data(), x.size(), y.data());
}

}  // namespace mcsim
