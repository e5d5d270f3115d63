// The settings of a chosen method. ask.cpp runs it.

#include "core/inference/chosen_method.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "core/text/literals.hpp"

namespace mcsim {
namespace {

constexpr std::string_view kDrawsArgument = "draws";

std::size_t choice_among(const Names& choices, const std::string& argument,
                         const std::string& value) {
  if (const auto found = match_name(value, choices)) return *found;
  throw InputError(
      fmt::format("'{}' is '{}'; choose from {}", argument, value, fmt::join(choices, ", ")));
}

/// In one spelling, so that equal values are equal texts.
std::string checked_value(const Argument& argument, const std::string& value) {
  if (!argument.choices.empty())
    return argument.choices[choice_among(argument.choices, argument.name, value)];
  const double number = parse_plain_number(value).value_or(std::nan(""));
  if (number >= argument.least && number <= argument.most &&
      (!argument.whole || number == std::floor(number)))
    return fmt::format("{}", number);
  throw InputError(fmt::format("'{}' is {}: out of range; give a {}number from {:.15g} to {:.15g}",
                               argument.name, value, argument.whole ? "whole " : "", argument.least,
                               argument.most));
}

void require_variance(const ChosenMethod& chosen, std::string_view setting) {
  if (chosen.method.fields.variance) return;
  throw InputError(
      fmt::format("{} has no variance, and only a method with one takes '{}'; remove that",
                  chosen.name, setting));
}

const Names& on_negative_names() {
  static const Names names{"reject", "drop", "fallback"};
  return names;
}

}  // namespace

const std::string& ChosenMethod::negative_name() const {
  return on_negative_names()[static_cast<std::size_t>(on_negative)];
}

void ChosenMethod::set_argument(const std::string& argument, const std::string& value) {
  for (Argument& own : method.arguments) {
    if (own.name != argument) continue;
    own.value = checked_value(own, value);
    return add_once(given, argument);
  }
  if (argument == "negative") {
    require_variance(*this, argument);
    on_negative = static_cast<OnNegative>(choice_among(on_negative_names(), argument, value));
    return;
  }
  if (argument == "draws") {
    throw InputError(fmt::format(
        "{} has no argument 'draws'; only WCR and the other bootstraps do, so remove it",
        method.name));
  }
  Names known = names_of(method.arguments);
  if (allows_for_clusters()) known.emplace_back("cluster");
  if (method.fields.variance) known.insert(known.end(), {"negative", "fallback"});
  throw InputError(fmt::format("{} has no argument '{}'; {}", method.name, argument,
                               known.empty() ? "remove it" : suggest(argument, known)));
}

void ChosenMethod::set_clusters(Names columns) {
  if (!allows_for_clusters()) {
    throw InputError(fmt::format(
        "{} ignores clusters, so it takes no 'cluster'; use one such as CR1 or CR2", method.name));
  }
  if (columns.empty() || columns.size() > 2 || contains(columns, ""))
    throw InputError("'cluster' must name one column, or two for two-way clustering");
  clusters = std::move(columns);
}

void ChosenMethod::set_fallback(ChosenMethod other) {
  require_variance(*this, "fallback");
  if (!other.method.fields.variance)
    throw InputError(fmt::format("{} has no covariance to stand in with; name another, such as CR1",
                                 other.method.fields.test_only ? other.name : "a bootstrap"));
  fallback = std::make_shared<const ChosenMethod>(std::move(other));
}

void ChosenMethod::validate() const {
  if (fallback && fallback->is_built_in() && fallback->clusters.empty() &&
      fallback->name == method.name && definition.row_variance.empty())
    throw InputError("it falls back on itself; name another, such as HC0");
  if (fallback) fallback->validate();
  if (on_negative != OnNegative::fall_back || fallback) return;
  throw InputError(
      "'negative' is 'fallback', but nothing is there to stand in; give it a 'fallback', such as "
      "HC3 or CR3");
}

void ChosenMethod::set_default_draws(Index draws) {
  if (draws < 1 || draws > kMostBootstrapDraws) {
    throw InputError(fmt::format("{} bootstrap draws are out of range; give a number from 1 to {}",
                                 draws, kMostBootstrapDraws));
  }
  for (Argument& own : method.arguments) {
    if (own.name == kDrawsArgument && !contains(given, own.name)) own.value = std::to_string(draws);
  }
  if (!fallback) return;
  ChosenMethod other = *fallback;
  other.set_default_draws(draws);
  set_fallback(std::move(other));
}

std::string ChosenMethod::argument(std::string_view wanted) const {
  const auto found = std::ranges::find(method.arguments, wanted, &Argument::name);
  return found == method.arguments.end() ? "" : found->value;
}

Index ChosenMethod::draws() const {
  return static_cast<Index>(parse_plain_number(argument(kDrawsArgument)).value_or(0));
}

Fields ChosenMethod::fields() const {
  Fields all = method.fields;
  if (fallback) {
    const Fields others = fallback->fields();
    all.estimate = all.estimate || others.estimate;
    all.dof = all.dof || others.dof;
  }
  if (dof) all.dof = !normal;
  return all;
}

bool ChosenMethod::needs_sample_clusters() const {
  return clusters.empty() &&
         (method.needs.clusters || (fallback && fallback->needs_sample_clusters()));
}

std::string ChosenMethod::objection(bool instrumented) const {
  const Needs& needs = method.needs;
  if (!instrumented)
    return needs.instruments ? "it needs instruments; name them as in y ~ w | x ~ z" : "";
  if (needs.instruments || needs.allows_instruments) return "";
  return fmt::format(
      "it is for least squares alone; with instruments use 2SLS, whose errors are {}, or UJIVE for "
      "many instruments and controls, or AR for a few weak ones",
      needs.clusters ? "CR1" : "HC1 or CR1");
}

void ChosenMethod::require_suits(bool instrumented) const {
  if (const std::string why = objection(instrumented); !why.empty())
    throw InputError(fmt::format("the estimator '{}' does not suit this model: {}", name, why));
  if (fallback) fallback->require_suits(instrumented);
}

Iteration iteration_for(std::span<const ChosenMethod> methods, bool instrumented, bool clustered,
                        Iteration settings) {
  const bool allows_estimates = settings.leverage_draws > 0;
  bool serves_any = false;
  settings.only_for_leverages = true;
  bool serves_all_as_well = allows_estimates || !instrumented;  // the effective F has leverages
  for (const ChosenMethod& first : methods) {
    for (const ChosenMethod* one = &first; one != nullptr; one = one->fallback.get()) {
      const Needs& needs = one->method.needs;
      const bool has_blocks = needs.follows_clusters && (clustered || !one->clusters.empty());
      const bool is_served = needs.reads == Needs::Reads::products ||
                             (needs.reads == Needs::Reads::diagonal && !has_blocks);
      serves_any = serves_any || is_served;
      if (needs.reads == Needs::Reads::products) settings.only_for_leverages = false;
      // One that needs M o M is skipped on so many rows either way. One that resamples solves so
      // often that the factor pays.
      serves_all_as_well = serves_all_as_well && (is_served || needs.hadamard) &&
                           !needs.resampling &&
                           (allows_estimates || needs.reads == Needs::Reads::products);
      settings.keeps_sample = settings.keeps_sample || needs.resampling;
    }
  }
  settings.use = !serves_any          ? Iteration::Use::never
                 : serves_all_as_well ? Iteration::Use::if_quicker
                                      : Iteration::Use::past_limits;
  return settings;
}

std::vector<Names> own_clusters_of(std::span<const ChosenMethod> methods) {
  std::vector<Names> all;
  for (const ChosenMethod& first : methods) {
    for (const ChosenMethod* one = &first; one != nullptr; one = one->fallback.get()) {
      if (!one->clusters.empty() && !contains(all, one->clusters)) all.push_back(one->clusters);
    }
  }
  return all;
}

}  // namespace mcsim
