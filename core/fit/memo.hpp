#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <type_traits>
#include <vector>

namespace mcsim {

/// Quantities that are computed on first use, by one thread, and kept until clear(). A key is a
/// literal, and always stands for the same type.
class Memo {
 public:
  template <class Compute, class Value = std::invoke_result_t<Compute>>
  const Value& remember(std::string_view key, const Compute& compute) {
    const std::scoped_lock lock(mutex_);
    if (const auto* known = recall<Value>(key)) return *known;
    const auto value = std::make_shared<const Value>(compute());
    values_.emplace_back(key, value);
    return *value;
  }

  template <class Value>
  [[nodiscard]] const Value* recall(std::string_view key) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [name, value] : values_) {
      if (name == key) return static_cast<const Value*>(value.get());
    }
    return nullptr;
  }

  void clear() { values_.clear(); }

 private:
  std::recursive_mutex mutex_;  // one quantity may call for another
  std::vector<std::pair<std::string_view, std::shared_ptr<const void>>> values_;
};

}  // namespace mcsim
