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
    return get<Value>(key, [&](std::shared_ptr<void>& value) {
      value.reset();
      value = std::make_shared<Value>(compute());
    });
  }

  /// The same, but fill() writes over the value from before clear(), whose memory it can use.
  template <class Value, class Fill>
  const Value& refill(std::string_view key, const Fill& fill) {
    return get<Value>(key, [&](std::shared_ptr<void>& value) {
      if (!value) value = std::make_shared<Value>();
      fill(*static_cast<Value*>(value.get()));
    });
  }

  template <class Value>
  [[nodiscard]] const Value* recall(std::string_view key) {
    const std::scoped_lock lock(mutex_);
    const Slot& slot = slot_of(key);
    return slot.known ? static_cast<const Value*>(slot.value.get()) : nullptr;
  }

  void clear() {
    for (const auto& slot : slots_) slot->known = false;
  }

 private:
  struct Slot {
    std::string_view key;
    std::shared_ptr<void> value{};
    bool known = false;
  };

  Slot& slot_of(std::string_view key) {
    for (const auto& slot : slots_) {
      if (slot->key == key) return *slot;
    }
    return *slots_.emplace_back(std::make_unique<Slot>(Slot{key}));
  }

  template <class Value, class Make>
  const Value& get(std::string_view key, const Make& make) {
    const std::scoped_lock lock(mutex_);
    Slot& slot = slot_of(key);
    if (!slot.known) make(slot.value);
    slot.known = true;
    return *static_cast<const Value*>(slot.value.get());
  }

  std::recursive_mutex mutex_;  // one quantity may call for another
  std::vector<std::unique_ptr<Slot>> slots_;
};

}  // namespace mcsim
