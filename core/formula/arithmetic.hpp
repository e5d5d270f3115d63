#pragma once

#include "core/formula/syntax.hpp"
#include "core/formula/table.hpp"

namespace mcsim {

/// A checked expression's value in each row. Throws InputError, naming the row, where it is not
/// finite, and for arithmetic on text.
Eigen::ArrayXd evaluate_arithmetic(const Node& node, const Table& table);

}  // namespace mcsim
