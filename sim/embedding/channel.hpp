#pragma once

// Carries JSON values between a job and one of its worker processes.

#include <optional>

#include "sim/base/json.hpp"
#include "system/processes.hpp"

namespace mcsim {

class Channel {
 public:
  explicit Channel(sys::Connection connection) : connection_(std::move(connection)) {}

  /// In a worker, which from the first use on ends with the job's process.
  static Channel& of_worker();

  /// They wait and fail as the connection's do. The message is left as it was.
  using GoesOn = sys::Connection::GoesOn;
  bool send(Json& message, const GoesOn& goes_on = {}) const;
  [[nodiscard]] std::optional<Json> receive(const GoesOn& goes_on = {}) const;

 private:
  sys::Connection connection_;
};

}  // namespace mcsim
