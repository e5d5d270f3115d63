#pragma once

// Advice for what users of other packages type. It leads to the model that they meant, or to none.

#include "core/text/message.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// For a word in Stata's notation, such as i.year, c.x#c.z or L.x; else empty.
std::string stata_advice(std::string_view word);

/// For a formula with more than one bar, or with a '~' after the bar.
Message further_bars_advice(std::string_view formula);

/// For (1 | group) and its like.
std::string random_effect_advice(std::string_view group);

const FunctionAdvice& formula_function_advice();

}  // namespace mcsim
