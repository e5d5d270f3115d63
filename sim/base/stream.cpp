#include <Random123/philox.h>

#include <mcsim/design.hpp>

namespace mcsim {

[[gnu::flatten, gnu::noinline]] void Stream::refill() {
  const r123::Philox4x64 philox;
  const r123::Philox4x64::key_type key{{key_[0], key_[1]}};
  const auto [first, replication, purpose, zero] = counter_;
  for (unsigned block = 0; block < kBuffered / 4; ++block) {
    const auto words = philox({{first + block, replication, purpose, zero}}, key);
    for (unsigned w = 0; w < 4; ++w) buffer_[4 * block + w] = words.v[w];
  }
  counter_[0] += kBuffered / 4;
  next_ = 0;
}

}  // namespace mcsim
