#include "sim/expression/column_interpreter.hpp"

#include <boost/container/small_vector.hpp>

#include "core/kernels/exponentials.hpp"

namespace mcsim {

Values ColumnInterpreter::evaluate(const Operation& operation, const Frame& frame,
                                   Eigen::ArrayXd& target) {
  frame_ = &frame;
  rows_ = frame.layout.rows;
  target_ = &target;
  met_nan_ = false;
  return value(operation, 0);
}

double* ColumnInterpreter::column_at(std::size_t depth) {
  if (stack_.size() < depth) stack_.resize(depth);
  Eigen::ArrayXd& column = depth == 0 ? *target_ : stack_[depth - 1];
  column.resize(rows_);
  return column.data();
}

template <class Function>
Values ColumnInterpreter::map(Values left, Values right, std::size_t depth,
                              const Function& function) {
  if (left.data == nullptr && right.data == nullptr)
    return {nullptr, function(left.scalar, right.scalar)};
  double* const out = column_at(depth);
  const Index rows = rows_;
  // NOLINTNEXTLINE(bugprone-branch-clone): it does not see through the pragma
  if (right.data == nullptr) {
#pragma omp simd
    for (Index i = 0; i < rows; ++i) out[i] = function(left.data[i], right.scalar);
  } else if (left.data == nullptr) {
#pragma omp simd
    for (Index i = 0; i < rows; ++i) out[i] = function(left.scalar, right.data[i]);
  } else {
#pragma omp simd
    for (Index i = 0; i < rows; ++i) out[i] = function(left.data[i], right.data[i]);
  }
  return {out};
}

Values ColumnInterpreter::tested(Values values) {
  met_nan_ =
      met_nan_ || (values.data == nullptr ? std::isnan(values.scalar)
                                          : Eigen::ArrayXd::Map(values.data, rows_).hasNaN());
  return values;
}

Values ColumnInterpreter::combine(Values left, Kind kind, Values right, std::size_t depth) {
  if (kind == Kind::power && left.data != nullptr && right.data == nullptr) {
    double* const out = column_at(depth);
    raise_to({left.data, static_cast<std::size_t>(rows_)}, right.scalar, out);
    return {out};
  }
  if (kind >= Kind::less) {
    tested(left);
    tested(right);
  }
  return with_operator(kind, [&](const auto& apply) { return map(left, right, depth, apply); });
}

Values ColumnInterpreter::value(const Operation& operation, std::size_t depth) {
  switch (operation.kind) {
    case Kind::constant:
      return {nullptr, operation.value};
    case Kind::input:
      return frame_->inputs[operation.number];
    case Kind::slot:
      return frame_->slots[operation.number];
    case Kind::has_previous:
    case Kind::previous:
      return shifted(operation, depth);
    case Kind::scalar_call:
    case Kind::row_call:
      return call(operation, depth);
    case Kind::negate:
      return map(value(operation.operands[0], depth), {}, depth,
                 [](double a, double /*unused*/) { return -a; });
    case Kind::chain:
      return chain(operation, depth);
    case Kind::conditional:
    case Kind::ifelse:
      return choose(operation, depth);
    default:
      break;
  }
  const Values left = value(operation.operands[0], depth);
  const Values right = value(operation.operands[1], depth + 1);
  if (!operation.guards()) return combine(left, operation.kind, right, depth);
  const double needed = operation.kind == Kind::both ? 2 : 1;
  return map(tested(left), tested(right), depth, [needed](double a, double b) {
    return (a != 0 ? 1.0 : 0.0) + (b != 0 ? 1.0 : 0.0) >= needed ? 1.0 : 0.0;
  });
}

Values ColumnInterpreter::shifted(const Operation& operation, std::size_t depth) {
  const Values source =
      operation.operands.empty() ? Values{nullptr, 1} : value(operation.operands[0], depth + 1);
  double* const out = column_at(depth);
  for (Index i = 0; i < rows_; ++i) {
    const Index before = frame_->layout.before(i);
    out[i] = before < 0 ? 0 : source[before];
  }
  return {out};
}

Values ColumnInterpreter::call(const Operation& operation, std::size_t depth) {
  boost::container::small_vector<Values, 4> columns;
  std::size_t next = depth;
  for (const Operation& operand : operation.operands) {
    columns.push_back(value(operand, next));
    if (!operand.operands.empty()) ++next;
  }
  boost::container::small_vector<double, 4> row(columns.size());
  const auto apply = [&](Index i) {
    if (operation.kind == Kind::scalar_call) return operation.scalar_function(columns[0][i]);
    for (std::size_t k = 0; k < columns.size(); ++k) row[k] = columns[k][i];
    return operation.row_function({row.data(), row.size()});
  };
  if (std::all_of(columns.begin(), columns.end(),
                  [](Values column) { return column.data == nullptr; }))
    return {nullptr, apply(0)};
  double* const out = column_at(depth);
  for (Index i = 0; i < rows_; ++i) out[i] = apply(i);
  return {out};
}

Values ColumnInterpreter::chain(const Operation& operation, std::size_t depth) {
  Values all_hold{nullptr, 1};
  Values left = value(operation.operands[0], depth + 1);
  for (std::size_t k = 1; k < operation.operands.size(); ++k) {
    const Values right = value(operation.operands[k], depth + k + 1);
    all_hold = combine(all_hold, Kind::multiply,
                       combine(left, operation.operands[k].link, right, depth + k), depth);
    left = right;
  }
  return all_hold;
}

// The last operand comes first, so that a long chain of conditions needs three columns.
Values ColumnInterpreter::choose(const Operation& operation, std::size_t depth) {
  const Values no = value(operation.operands[2], depth);
  const Values yes = value(operation.operands[1], depth + 1);
  const Values test = tested(value(operation.operands[0], depth + 2));
  if (test.data == nullptr) {
    return map(test.scalar != 0 ? yes : no, {}, depth,
               [](double a, double /*unused*/) { return a; });
  }
  double* const out = column_at(depth);
  for (Index i = 0; i < rows_; ++i) out[i] = test.data[i] != 0 ? yes[i] : no[i];
  return {out};
}

}  // namespace mcsim
