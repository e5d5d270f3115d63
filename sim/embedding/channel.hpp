#pragma once

// Carries JSON values between a job and one of its worker processes, over a socket pair.

#include <functional>
#include <optional>

#include "sim/base/json.hpp"

namespace mcsim {

class Channel {
 public:
  /// Where a worker finds its end.
  static constexpr int kWorkersDescriptor = 3;

  /// It owns the descriptor.
  explicit Channel(int descriptor) : descriptor_(descriptor) {}
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  /// In a worker. From the first use on, the worker and all that it has started are killed if the
  /// job's process ends, even in the middle of a long call.
  static Channel& of_worker();

  /// While they wait, they ask `goes_on` ten times a second. They fail if it says no, or if the
  /// other end is closed. The message is left as it was.
  using GoesOn = std::function<bool()>;
  bool send(Json& message, const GoesOn& goes_on = {}) const;
  [[nodiscard]] std::optional<Json> receive(const GoesOn& goes_on = {}) const;

 private:
  bool transfer(bool sends, std::uint8_t* bytes, std::size_t size, const GoesOn& goes_on) const;

  int descriptor_;
};

}  // namespace mcsim
