#include <Random123/philox.h>

#include <algorithm>
#include <mcsim/design.hpp>

namespace mcsim {

void Stream::refill() {
  const r123::Philox4x64 philox;
  const r123::Philox4x64::key_type key{{key_[0], key_[1]}};
  r123::Philox4x64::ctr_type counter{{counter_[0], counter_[1], counter_[2], counter_[3]}};
  for (unsigned filled = 0; filled < kBuffered; filled += 4, ++counter.v[0]) {
    std::copy_n(philox(counter, key).begin(), 4, &buffer_[filled]);
  }
  counter_[0] = counter.v[0];
  next_ = 0;
}

}  // namespace mcsim
