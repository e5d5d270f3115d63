#pragma once

#include <mcsim/method.hpp>

#include "core/projection/iteration.hpp"
#include "core/text/names.hpp"

namespace mcsim {

inline constexpr Index kMostBootstrapDraws = 1'000'000;

/// What becomes of a negative variance in a study.
enum class OnNegative : std::uint8_t { reject, drop, fall_back };

/// A method as a user has chosen it: under a name, with its arguments, and with the settings that
/// any method can have. It is a value, which a study or a fit owns.
struct ChosenMethod {
  explicit ChosenMethod(Method chosen) : name(chosen.name), method(std::move(chosen)) {}

  std::string name;
  Method method;
  Names clusters;  ///< The columns of its own, if it has any.
  OnNegative on_negative = OnNegative::reject;
  /// Stands in for each target where the method is undefined.
  std::shared_ptr<const ChosenMethod> fallback;
  /// If set, the degrees of freedom that replace its own and its fallback's. With `normal` they are
  /// infinite.
  std::function<double(const Fit&, const Question&)> dof;
  bool normal = false;
  Names given;  ///< The method's arguments that the user has set.
  /// The expressions that a config defines it by, if any.
  struct Definition {
    std::string row_variance;
    std::string dof;
    Names parameters;  ///< Of the study, as far as those use them.
  } definition;

  /// Each throws InputError unless the method takes that setting and value.
  void set_argument(const std::string& argument, const std::string& value);
  void set_clusters(Names columns);
  void set_fallback(ChosenMethod other);
  /// Throws InputError if the settings do not go together.
  void validate() const;
  /// For a bootstrap whose draws the user has not set. Throws InputError if they are out of range.
  void set_default_draws(Index draws);

  /// Whether it is a known method under its own name, and with its own degrees of freedom.
  [[nodiscard]] bool is_built_in() const {
    return name == method.name && definition.row_variance.empty() && !dof;
  }
  /// `on_negative`, as users write it.
  [[nodiscard]] const std::string& negative_name() const;
  /// An argument's value; empty if the method has no such argument.
  [[nodiscard]] std::string argument(std::string_view wanted) const;
  /// 0 unless it is a bootstrap.
  [[nodiscard]] Index draws() const;
  /// For a method with p-values alone: "is a bootstrap, and has no covariance".
  [[nodiscard]] std::string without_covariance() const {
    return std::string(method.needs.assignment   ? "is a randomization test"
                       : method.fields.test_only ? "is only a test"
                                                 : "is a bootstrap") +
           ", and has no covariance";
  }
  /// Those that it or its fallback fills.
  [[nodiscard]] Fields fields() const;
  /// Whether it or its fallback has this need.
  [[nodiscard]] bool needs(bool Needs::*need) const {
    return method.needs.*need || (fallback && fallback->needs(need));
  }
  /// Whether it or its fallback cannot do without the clusters of the sample itself.
  [[nodiscard]] bool needs_sample_clusters() const;
  [[nodiscard]] bool allows_for_clusters() const {
    return method.needs.clusters || method.needs.resampling || method.needs.follows_clusters;
  }
  /// Why it cannot serve a sample with instruments, or one without; else empty.
  [[nodiscard]] std::string objection(bool instrumented) const;
  /// Throws InputError if it or its fallback has such an objection.
  void require_suits(bool instrumented) const;

  /// Runs the method and checks what it gives. A method that resamples gets no implied target, and
  /// so one finding fewer. Using one `answer` again and again reuses its memory.
  void ask(const Fit& fit, Question question, Answer& answer) const;
};

inline bool any_needs(std::span<const ChosenMethod> methods, bool Needs::*need) {
  return std::ranges::any_of(methods, [=](const ChosenMethod& one) { return one.needs(need); });
}

/// The settings, with the use that suits a single fit by these methods. What could be exact stays
/// so, unless they set the draws for approximate leverages.
Iteration iteration_for(std::span<const ChosenMethod> methods, bool instrumented, bool clustered,
                        Iteration settings);

/// The distinct `clusters` of the methods and their fallbacks.
std::vector<Names> own_clusters_of(std::span<const ChosenMethod> methods);

}  // namespace mcsim
