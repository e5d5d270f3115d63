#include "sim/config/stored_methods.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/estimators/registry.hpp"
#include "core/formula/tokens.hpp"
#include "sim/base/json.hpp"

namespace mcsim {
namespace {

Json identity_of(const ChosenMethod& chosen, const Settings& settings);

bool has_plain_fallback(const ChosenMethod& chosen) {
  return chosen.fallback && !chosen.fallback->fallback && is_told_by_names(*chosen.fallback);
}

/// The arguments that differ from their defaults, but for the draws.
std::vector<Argument> changed_arguments(const ChosenMethod& chosen) {
  std::vector<Argument> changed;
  for (std::size_t a = 0; a < chosen.method.arguments.size(); ++a) {
    const Argument& argument = chosen.method.arguments[a];
    if (argument.name != "draws" && contains(chosen.given, argument.name) &&
        argument.value != find_method(chosen.method.name).arguments.at(a).value)
      changed.push_back(argument);
  }
  return changed;
}

/// The settings that have no place of their own in an identity. At their defaults there are none,
/// so that a method which lacks them keeps the identity under which it was first stored.
Json further_settings(const ChosenMethod& chosen, const Settings& settings) {
  Json further = Json::object();
  for (const Argument& argument : changed_arguments(chosen))
    further[argument.name] = argument.value;
  if (chosen.draws() > 0 && !chosen.method.fields.p) further["draws"] = chosen.draws();
  if (!chosen.clusters.empty()) further["cluster"] = chosen.clusters;
  if (chosen.on_negative != OnNegative::reject) further["negative"] = chosen.negative_name();
  if (chosen.fallback && !has_plain_fallback(chosen))
    further["fallback"] = identity_of(*chosen.fallback, settings);
  return further;
}

/// All that determines a method's results, and so not the name that a config gave it.
Json identity_of(const ChosenMethod& chosen, const Settings& settings) {
  const auto& [row_variance, dof, parameters] = chosen.definition;
  const bool plain_fallback = has_plain_fallback(chosen);
  Json identity{row_variance.empty() ? chosen.method.name : "",
                chosen.method.version,
                canonical_tokens(row_variance),
                canonical_tokens(dof),
                plain_fallback ? chosen.fallback->name : "",
                plain_fallback ? chosen.fallback->method.version : 0};
  if (chosen.method.fields.p)
    identity.push_back(Json::array({chosen.draws(), settings.alpha, settings.alternatives}));
  if (Json further = further_settings(chosen, settings); !further.empty())
    identity.push_back(std::move(further));
  return identity;
}

Names field_names(const Fields& fields) {
  Names names;
  if (fields.estimate) names.emplace_back(kEstimateField);
  if (fields.variance) names.emplace_back(kVarianceField);
  if (fields.variance && fields.dof) names.emplace_back(kDofField);
  if (fields.p) names.insert(names.end(), {std::string(kIntervalField), std::string(kPField)});
  return names;
}

}  // namespace

bool is_told_by_names(const ChosenMethod& chosen) {
  return chosen.is_built_in() && !chosen.method.fields.p && further_settings(chosen, {}).empty();
}

std::vector<StoredMethod> stored_methods(const std::vector<ChosenMethod>& methods,
                                         const Settings& settings) {
  std::vector<StoredMethod> all;
  all.reserve(methods.size());
  for (const ChosenMethod& chosen : methods) {
    all.push_back(
        {.name = chosen.name,
         .fallback = chosen.fallback ? chosen.fallback->name : "",
         .identity =
             identity_of(chosen, settings).dump(-1, ' ', false, Json::error_handler_t::replace),
         .fields = field_names(chosen.fields()),
         .nulls = chosen.method.fields.p ? 1 + settings.alternatives.size() : 0,
         .clustered = chosen.needs(&Needs::clusters) || chosen.needs(&Needs::follows_clusters),
         .resamples = chosen.method.needs.resampling,
         .negative = chosen.negative_name(),
         .test_only = chosen.method.fields.test_only});
  }
  return all;
}

std::string describe_method(const ChosenMethod& chosen) {
  const auto& [row_variance, dof, parameters] = chosen.definition;
  Names parts;
  if (!row_variance.empty()) {
    parts.push_back("takes each row's variance to be " + row_variance);
  } else if (chosen.name != chosen.method.name) {
    parts.push_back("is " + chosen.method.name);
  } else if (!dof.empty() || !chosen.clusters.empty() || !changed_arguments(chosen).empty()) {
    parts.emplace_back("is computed");
  }
  if (!chosen.clusters.empty())
    parts.push_back(fmt::format("with the clusters of {}", fmt::join(chosen.clusters, " and of ")));
  for (const Argument& argument : changed_arguments(chosen))
    parts.push_back(fmt::format("with {} = {}", argument.name, argument.value));
  if (!dof.empty())
    parts.push_back(dof == "inf" ? "with normal critical values"
                                 : "with " + dof + " degrees of freedom");
  if (chosen.draws() > 0) {
    const std::string signs = chosen.argument("signs");
    parts.push_back(fmt::format("{}takes {} {} in each replication{}", parts.empty() ? "" : "and ",
                                count_text(chosen.draws()),
                                signs.empty() ? "draws" : "sign vectors",
                                signs == "rademacher" ? ", or all if there are no more" : ""));
  }
  return parts.empty() ? "" : fmt::format("{} {}.", chosen.name, fmt::join(parts, ", "));
}

}  // namespace mcsim
