#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string_view>
#include <type_traits>

namespace mcsim {

/// Quantities that are computed on first use, by one thread, and kept until clear().
class Memo {
 public:
  /// A key is a literal, and always stands for the same type.
  template <class Compute, class Value = std::invoke_result_t<Compute>>
  const Value& remember(std::string_view key, const Compute& compute) {
    const std::scoped_lock lock(mutex_);
    auto found = values_.find(key);
    if (found == values_.end())
      found = values_.emplace(key, std::make_shared<Value>(compute())).first;
    return *static_cast<const Value*>(found->second.get());
  }

  template <class Value>
  [[nodiscard]] const Value* recall(std::string_view key) {
    const std::scoped_lock lock(mutex_);
    const auto found = values_.find(key);
    return found == values_.end() ? nullptr : static_cast<const Value*>(found->second.get());
  }

  void clear() { values_.clear(); }

 private:
  std::recursive_mutex mutex_;  // one quantity may call for another
  std::map<std::string_view, std::shared_ptr<const void>> values_;
};

}  // namespace mcsim
