#include "sim/expression/evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace mcsim {
namespace {

Values leaf_values(const Operation& leaf, const Frame& frame) {
  if (leaf.kind == Operation::Kind::constant) return {nullptr, leaf.value};
  return (leaf.kind == Operation::Kind::input ? frame.inputs : frame.slots)[leaf.number];
}

/// Whether the step is one draw, with the same arguments in all rows.
bool is_lone_draw(const Step& step) {
  const Operation& first = step.operations[0];
  return step.operations.size() == 1 && first.kind == Operation::Kind::draw &&
         std::ranges::all_of(first.operands, [](const Operation& argument) {
           return argument.kind == Operation::Kind::constant;
         });
}

void repeat_draw(const Operation& draw, Stream& stream, std::span<double> values) {
  const Distribution& distribution = *draw.distribution;
  std::array<double, 2> arguments{};
  for (std::size_t k = 0; k < draw.operands.size(); ++k) arguments[k] = draw.operands[k].value;
  const double* given = draw.operands.empty() ? nullptr : arguments.data();
  if (distribution.fill != nullptr) return distribution.fill(stream, given, values);
  for (double& value : values)
    value =
        given != nullptr ? distribution.draw(stream, given) : distribution.draw_standard(stream);
}

}  // namespace

bool is_lone_draw(const Expression& expression) {
  const auto& steps = expression.program.steps();
  return steps.size() == 1 && steps[0].kind == Step::Kind::rows && is_lone_draw(steps[0]) &&
         expression.result.kind == Operation::Kind::slot;
}

Values Evaluator::run(const Expression& expression, std::span<const Values> inputs,
                      const RowLayout& layout, Stream* stream, std::string* fault) {
  const Program& program = expression.program;
  if (storage_.size() < program.slots()) storage_.resize(program.slots());
  slots_.resize(program.slots());
  decided_by_nan_ = false;
  const Frame frame{inputs, slots_, layout};
  for (const Step& step : program.steps()) {
    if (step.kind == Step::Kind::columns) run_columns(step, frame);
    if (step.kind == Step::Kind::rows) run_rows(step, frame, *stream, fault);
    if (step.kind == Step::Kind::sample) run_sample(step, frame);
    if (step.kind == Step::Kind::lookup) run_lookup(step, frame);
  }
  return leaf_values(expression.result, frame);
}

void Evaluator::run_columns(const Step& step, const Frame& frame) {
  slots_[step.first_slot] = columns_.evaluate(step.operations[0], frame, storage_[step.first_slot]);
  if (!columns_.met_nan()) return;
  // Only row by row can it be told whether a guard made the NaN irrelevant.
  RowInterpreter rows(frame);
  for (Index i = 0; i < frame.layout.rows && !rows.decided_by_nan(); ++i) {
    if (frame.layout.evaluates(i) && !frame.layout.excuses(i)) rows.value(step.operations[0], i);
  }
  decided_by_nan_ = decided_by_nan_ || rows.decided_by_nan();
}

void Evaluator::run_rows(const Step& step, const Frame& frame, Stream& stream, std::string* fault) {
  const RowLayout& layout = frame.layout;
  const std::span<Eigen::ArrayXd> columns(&storage_[step.first_slot], step.operations.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    columns[k].resize(layout.rows);
    slots_[step.first_slot + k] = {columns[k].data()};
  }
  if (fault == nullptr && layout.leaders.empty() && is_lone_draw(step))
    return repeat_draw(step.operations[0], stream, std::span(columns[0].data(), layout.rows));
  RowInterpreter rows(frame, &stream, columns[0].data(), fault);
  for (Index i = 0; i < layout.rows; ++i) {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      columns[k][i] =
          layout.evaluates(i) ? rows.value(step.operations[k], i) : columns[k][layout.leaders[i]];
    }
  }
  decided_by_nan_ = decided_by_nan_ || rows.decided_by_nan();
}

// A row that does not exist gives NaN, so that a condition can guard the call.
void Evaluator::run_lookup(const Step& step, const Frame& frame) {
  const Values values = leaf_values(step.operations[0], frame);
  const Values rows = leaf_values(step.operations[1], frame);
  const Index count = frame.layout.rows;
  Eigen::ArrayXd& column = storage_[step.first_slot];
  column.resize(count);
  for (Index i = 0; i < count; ++i) {
    const double row = rows[i];
    const bool exists = row >= 1 && row <= static_cast<double>(count) && row == std::floor(row);
    column[i] = exists ? values[static_cast<Index>(row) - 1] : std::nan("");
  }
  slots_[step.first_slot] = {column.data()};
}

void Evaluator::run_sample(const Step& step, const Frame& frame) {
  const RowLayout& layout = frame.layout;
  const Values argument = leaf_values(step.operations[0], frame);
  const double p = leaf_values(step.operations[1], frame)[0];
  if (!(p >= 0 && p <= 1))
    throw std::domain_error(fmt::format("quantile() needs a probability from 0 to 1, not {}", p));
  Values& slot = slots_[step.first_slot];
  Eigen::ArrayXd& column = storage_[step.first_slot];
  const bool is_one_figure =
      layout.samples.size() <= 1 && step.function->kind != SampleFunction::Kind::rank;
  if (!is_one_figure) slot = {column.setZero(layout.rows).data()};

  for (std::size_t s = 0; s < std::max<std::size_t>(layout.samples.size(), 1); ++s) {
    rows_.clear();
    values_.clear();
    const Index size = layout.samples.empty() ? layout.rows : std::ssize(layout.samples[s]);
    for (int k = 0; k < size; ++k) {
      const int i = layout.samples.empty() ? k : layout.samples[s][k];
      if (layout.excuses(i) && !std::isfinite(argument[i])) continue;
      rows_.push_back(i);
      values_.push_back(argument[i]);
    }
    if (is_one_figure) {
      slot = {nullptr, step.function->reduce(values_, p)};
      return;
    }
    step.function->apply(values_, p);
    for (std::size_t k = 0; k < rows_.size(); ++k) column[rows_[k]] = values_[k];
  }
}

}  // namespace mcsim
