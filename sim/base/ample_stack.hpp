#pragma once

#include <functional>

namespace mcsim {

/// Runs `work` with stack enough for the deepest expression, and passes on what it throws. Where
/// threads get little by default, as on macOS and Windows, it runs on a thread of its own.
void with_ample_stack(const std::function<void()>& work);

}  // namespace mcsim
