#include "core/text/message.hpp"

#include <algorithm>

namespace mcsim {

std::string Message::worded(Front front) const {
  std::string text;
  for (const auto& [action, option, without] : parts_) {
    if (front == Front::package && !without.empty()) {
      text += without;
    } else if (option.empty()) {
      text += action;
    } else {
      std::string name = front == Front::program ? "--" + option : "'" + option + "'";
      if (front == Front::package) std::replace(name.begin(), name.end(), '-', '_');
      text += std::string(action).replace(action.find("{}"), 2, name);
    }
  }
  return text;
}

Message message_of(const std::exception& error) {
  const auto* remediable = dynamic_cast<const RemediableError*>(&error);
  return remediable != nullptr ? remediable->message() : Message(error.what());
}

void rethrow_within(const std::string& before, const InputError& error, const std::string& after) {
  throw RemediableError(Message(before) + message_of(error) + after);
}

}  // namespace mcsim
