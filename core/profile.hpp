#pragma once

#include <array>
#include <chrono>
#include <cstddef>

namespace mcsim {

/// Where a replication's or a fit's time goes.
enum class Stage { other, draw, factorise, form_hadamard, solve_hadamard, check_clusters };
inline constexpr std::array kStageNames{"fit",           "draw",           "factorise",
                                        "form_hadamard", "solve_hadamard", "check_clusters"};

/// Seconds by stage, collected on this thread while the object lives. Without one, timers are free.
class Profile {
 public:
  Profile() { active_ = this; }
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;
  ~Profile() { active_ = nullptr; }

  const std::array<double, kStageNames.size()>& seconds() {
    enter(stage_);
    return seconds_;
  }

 private:
  friend class StageTimer;
  using Clock = std::chrono::steady_clock;

  /// Charges the time so far to the current stage, and returns that stage.
  Stage enter(Stage next) {
    const auto now = Clock::now();
    const Stage previous = stage_;
    seconds_[static_cast<std::size_t>(previous)] +=
        std::chrono::duration<double>(now - since_).count();
    since_ = now;
    stage_ = next;
    return previous;
  }

  static inline thread_local Profile* active_ = nullptr;
  std::array<double, kStageNames.size()> seconds_{};
  Stage stage_ = Stage::other;
  Clock::time_point since_ = Clock::now();
};

class StageTimer {
 public:
  explicit StageTimer(Stage stage) {
    if (Profile::active_ != nullptr) outer_ = Profile::active_->enter(stage);
  }
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer() {
    if (Profile::active_ != nullptr) Profile::active_->enter(outer_);
  }

 private:
  Stage outer_ = Stage::other;
};

}  // namespace mcsim
