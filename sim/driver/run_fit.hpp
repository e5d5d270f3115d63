#pragma once

#include "core/estimators/registry.hpp"
#include "core/model/analysis.hpp"
#include "sim/data/model_source.hpp"
#include "sim/study/own_functions.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

std::vector<ChosenMethod> default_methods_for(const ModelSource& model);

struct FitOptions {
  ModelSource model;
  std::vector<ChosenMethod> methods = default_methods_for(model);
  double alpha = kDefaultAlpha;
  std::uint64_t seed = 1;    ///< Of the bootstraps' and the leverages' draws. An audit has its own.
  OwnFunctions functions{};  ///< Only an audit calls them.
  // As in Iteration. An audit has no use for them.
  int threads = 0;
  Index leverage_draws = 0;

  /// By their names, which may have arguments, or "all". An error names `key`.
  void choose_estimators(const Names& names, const std::string& key);
  /// For the bootstraps that do not say how many.
  void set_bootstrap_draws(Index draws);
  /// That number; 0 if there is no such bootstrap.
  [[nodiscard]] Index bootstrap_draws() const;
  /// The one that the manual advises for such clusters; with instruments, 2SLS.
  [[nodiscard]] std::string advised_estimator() const;
  /// Of the default methods, keeps that one and those that use the assignment.
  void keep_advised();
  /// Throws InputError, naming the member.
  void validate() const;
};

/// The warnings go to the callback, and are in the result too. Cancelling throws Cancelled.
Analysis run_fit(const FitOptions& options, const Callbacks& callbacks = {});

/// Makes fits that differ in their formulas, with their statistics, and hands each over with its
/// methods and its place. One may lack some of the focus, or not suit a method, as long as another
/// has that.
using TakeFit = std::function<void(const Analysis&, const std::vector<ChosenMethod>&, std::size_t)>;
void run_fits(std::vector<FitOptions> fits, const TakeFit& take);

}  // namespace mcsim
