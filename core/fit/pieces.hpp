#pragma once

#include <mcsim/method.hpp>
#include <mutex>

namespace mcsim {

/// The objects behind Context::get(), one of each type. Each is made by one thread, and is kept
/// until clear().
class Pieces {
 public:
  /// With no `make`, it is null unless it is there already.
  const Context::Shared* find(std::type_index type, Context::Maker make, const Context& context) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [known, piece] : pieces_) {
      if (known == type) return piece.get();
    }
    if (make == nullptr) return nullptr;
    std::unique_ptr<Context::Shared> piece = make(context);
    return pieces_.emplace_back(type, std::move(piece)).second.get();
  }

  void clear() { pieces_.clear(); }

 private:
  std::recursive_mutex mutex_;  // one piece may call for another
  std::vector<std::pair<std::type_index, std::unique_ptr<Context::Shared>>> pieces_;
};

}  // namespace mcsim
