// What a config has in common with the functions that come with it.

#include <fmt/format.h>

#include "sim/config/sections.hpp"

namespace mcsim {
namespace {

constexpr std::string_view kOnlyPackages =
    "A store or a config never holds code, so only a call of mc_run() in R or of mcsim.run() in "
    "Python that has the functions can run or extend this study; mcsim report shows what is stored";

}  // namespace

void require_top_level_keys(const Field& root, const OwnFunctions& functions) {
  Names keys = top_level_keys();
  if (root.has("methods")) keys.emplace_back("methods");
  root.allow_only(keys);
  if (!root.has("methods")) return;
  const Field list = root.at("methods");
  if (functions.methods.empty()) {
    list.fail(fmt::format(
        R"(built-in ones go in "estimators", and this key names a user's own functions. {})",
        kOnlyPackages));
  }
  const Names given = names_of(functions.methods);
  for (const Field& name : list.elements(kMostEstimators)) {
    if (!contains(given, name.text()))
      name.fail("no such function is among 'methods'; give it, or remove its name");
  }
}

CustomDefinition function_design(const Field& design, const OwnFunctions& functions) {
  if (!functions.generate) {
    design.at("type").fail(
        fmt::format("such a design is drawn by a user's function, 'generate'. {}", kOnlyPackages));
  }
  for (const char* key : {"variables", "data"}) {
    if (design.has(key) && design.at(key).json().is_structured())
      design.at(key).fail("'generate' draws all the data; remove the key");
  }
  return {.variables = {}, .regression = {}, .data = DesignData{.path = "", .generated = true}};
}

void keep_texts_as_values(Config& config) {
  // A text is no use of a parameter until it is known to be an expression.
  Config in_use = config;
  const auto for_each_part = [](Config& whole, const auto& visit) {
    visit(whole.derived, whole.values);
    for (auto& [axis, cases] : whole.cases) {
      for (Case& one : cases) visit(one.derived, one.values);
    }
  };
  for_each_part(in_use, [](DerivedParameters& derived, PlainValues&) { derived.clear(); });
  for (std::size_t known = SIZE_MAX; known != in_use.derived.size();) {
    known = in_use.derived.size();
    for_each_part(config, [&](const DerivedParameters& derived, PlainValues&) {
      for (const auto& [name, text] : derived) {
        if (uses_parameter(in_use, name)) in_use.derived[fmt::format("{}={}", name, text)] = text;
      }
    });
  }
  for_each_part(config, [&](DerivedParameters& derived, PlainValues& values) {
    for (const auto& [name, text] : derived) {
      if (!uses_parameter(in_use, name)) values[name] = Json(text).dump();
    }
    std::erase_if(derived, [&](const auto& entry) { return values.contains(entry.first); });
  });
}

void make_room_for(const OwnFunctions& functions, bool are_default,
                   std::vector<ChosenMethod>& methods) {
  for (const std::string& name : names_of(functions.methods)) {
    const Json text = name;
    const Field field(text, "methods");
    require_label(field, name);
    if (functions.generate && name == kGenerateName)
      field.fail("that is the name of the design's function; choose another");
    if (std::erase_if(methods, [&](auto& chosen) { return chosen.name == name; }) > 0 &&
        !are_default)
      field.fail("one of the 'estimators' has that name; choose another");
  }
}

}  // namespace mcsim
