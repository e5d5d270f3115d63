#pragma once

// Between R's values and the JSON of a job.

#include "sim/embedding/job.hpp"

// R's headers define macros that the library's must not see.
#include <cpp11.hpp>

namespace mcsim {

/// Whether a number may be NA or infinite.
enum class Missing : std::uint8_t { refused, allowed };

/// A vector with names becomes an object, any other a list, and one of length 1 its value. Throws
/// InputError on what JSON cannot hold.
Json json_of(SEXP value, Missing missing);
/// A list of values of one type becomes a vector, with NA for null and for NaN. Bytes are doubles.
cpp11::sexp to_r(const Json& json);
std::vector<HostArray> views_of(const cpp11::list& arrays);

}  // namespace mcsim
