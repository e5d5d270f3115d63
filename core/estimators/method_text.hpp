#pragma once

#include "core/inference/chosen_method.hpp"

namespace mcsim {

/// Finds a method by its bare name.
using MethodLookup = std::function<ChosenMethod(const std::string&)>;

/// A name, perhaps with arguments: "CR1(cluster = county)". With arguments, the text is its name.
/// Throws InputError.
ChosenMethod choose_method(const std::string& text, const MethodLookup& lookup);
/// Among the known methods.
ChosenMethod choose_method(const std::string& text);

}  // namespace mcsim
