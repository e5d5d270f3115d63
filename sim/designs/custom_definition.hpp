#pragma once

#include <memory>
#include <optional>

#include "core/formula/sampling_columns.hpp"
#include "sim/data/data_file.hpp"

namespace mcsim {

struct VariableDefinition {
  std::string name;
  std::string value;
  std::string per{};      ///< A variable whose groups each get one draw; empty for one per row.
  std::string columns{};  ///< An expression in the parameters; empty for a plain variable.
  std::string within{};   ///< A variable inside whose groups lag(), mean() and their like work.
  bool fixed = false;     ///< Drawn once for the study.
};

/// Each focus regressor or combination of them, and its true value as an expression.
using Truth = std::vector<std::pair<std::string, std::string>>;

/// Each joint test's name, and the keys of the truth that it tests.
using JointTests = std::vector<std::pair<std::string, Names>>;

struct Regression {
  std::string formula;
  Truth truth;
  SamplingColumns sampling{};
  JointTests joints{};
};

struct DesignData {
  std::string path;  ///< As the config gives it.
  bool resampled = false;
  std::string by{};  ///< The column whose groups are resampled whole; may be empty.
  /// How many of those are drawn, as an expression in the parameters; if empty, as many as there
  /// are.
  std::string groups{};
  std::shared_ptr<const DataFile> file{};
  /// A user's function draws the data anew, and `file` is only one such draw.
  bool generated = false;

  /// Whether the config's `n` says how many rows are drawn.
  [[nodiscard]] bool takes_n() const { return resampled && by.empty(); }
};

/// A "custom" or a "function" design as its config states it, or as it is in one cell.
struct CustomDefinition {
  std::vector<VariableDefinition> variables;
  Regression regression;
  std::optional<DesignData> data{};
  /// A variable's stream depends on whether the controls need it. If set, this regression decides
  /// that, so that cases which differ only in their own regression see the same data.
  std::optional<Regression> drawn_for{};

  [[nodiscard]] bool is_generated() const { return data && data->generated; }
};

}  // namespace mcsim
