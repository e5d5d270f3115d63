#pragma once

#include "sim/expression/column_interpreter.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {

inline constexpr std::string_view kNanDoubt =
    "a value that was not finite (not a number, as from log(-1) or 0 / 0) decided a condition; "
    "guard it, as in x > 0 && log(x) < 1";

/// Whether it is just one draw with constant arguments, so that many rows can be drawn as one run.
bool is_lone_draw(const Expression& expression);

/// Runs expressions on one thread, in memory that it keeps.
class Evaluator {
 public:
  /// `inputs` follow the expression's. The result holds until the next run, for the rows that the
  /// layout evaluates. A bad argument is a std::domain_error, or with `fault` as RowInterpreter
  /// says.
  Values run(const Expression& expression, std::span<const Values> inputs, const RowLayout& layout,
             Stream* stream = nullptr, std::string* fault = nullptr);
  /// Whether a NaN decided a condition in the last run.
  [[nodiscard]] bool decided_by_nan() const { return decided_by_nan_; }

 private:
  void run_columns(const Step& step, const Frame& frame);
  void run_rows(const Step& step, const Frame& frame, Stream& stream, std::string* fault);
  void run_lookup(const Step& step, const Frame& frame);
  void run_sample(const Step& step, const Frame& frame);

  ColumnInterpreter columns_;
  std::vector<Eigen::ArrayXd> storage_;  // by slot
  std::vector<Values> slots_;
  std::vector<int> rows_;  // of one sample, with their values
  std::vector<double> values_;
  bool decided_by_nan_ = false;
};

}  // namespace mcsim
