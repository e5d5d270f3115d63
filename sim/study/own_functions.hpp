#pragma once

// The functions of R or Python that a user brings to a study. The library only ever calls them,
// through their package; docs/architecture.md describes a call and its reply.

#include <functional>
#include <optional>

#include "core/formula/table.hpp"
#include "sim/base/json.hpp"

namespace mcsim {

/// The "type" of a design that a function draws.
inline constexpr std::string_view kFunctionType = "function";
/// That function's name, among those of the methods.
inline constexpr std::string_view kGenerateName = "generate";

struct OwnFunction {
  std::string name;
  std::string code{};  ///< A digest of its code, and of the user's other functions that it names.
  bool takes_truth = false;
  bool takes_alpha = false;
};

struct FunctionReply {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Json draws;
  std::vector<Table> tables{};  ///< For each draw, the columns that were asked for.
};

struct OwnFunctions {
  std::vector<OwnFunction> methods{};
  std::optional<OwnFunction> generate{};
  std::string language{};
  Names words{};  ///< The names and texts in their code.
  /// Several threads may call it at once. It throws Cancelled if the work is.
  std::function<FunctionReply(Json)> call{};
  /// A call is made to last this long, where sending it is slow.
  double least_seconds = 0;

  [[nodiscard]] bool empty() const { return methods.empty() && !generate; }
  [[nodiscard]] std::string describe(const OwnFunction& method) const {
    return method.name + " is the user's own " + language + " function.";
  }
};

}  // namespace mcsim
