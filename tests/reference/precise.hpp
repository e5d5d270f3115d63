#pragma once

#include <Eigen/Core>
#include <boost/multiprecision/cpp_bin_float.hpp>

namespace mcsim::test {

/// Fifty digits: enough for the textbook formulas as they stand, however their terms cancel.
using Precise = boost::multiprecision::cpp_bin_float_50;

}  // namespace mcsim::test

template <>
struct Eigen::NumTraits<mcsim::test::Precise> : GenericNumTraits<mcsim::test::Precise> {
  // NOLINTBEGIN(readability-identifier-naming): Eigen's names. The costs stop it unrolling loops.
  enum : std::uint8_t { ReadCost = 10, AddCost = 100, MulCost = 200 };
  // NOLINTEND(readability-identifier-naming)
};
