#include <utility>

#include "sim/expression/operation.hpp"

namespace mcsim {
namespace {

bool has_kind(const Operation& operation, Operation::Kind kind) {
  return any_operation(operation, [kind](const Operation& part) { return part.kind == kind; });
}

/// The draws from left to right, each with the conditions around it.
void find_draws(Operation& operation, std::vector<Operation*>& found) {
  using Kind = Operation::Kind;
  if (operation.kind == Kind::draw || (operation.guards() && has_kind(operation, Kind::draw))) {
    found.push_back(&operation);
    return;
  }
  for (Operation& operand : operation.operands) find_draws(operand, found);
}

void replace_operation(Operation& operation, Operation leaf) {
  leaf.link = operation.link;
  operation = std::move(leaf);
}

}  // namespace

Operation Program::add_step(Step step) {
  step.first_slot = slots_;
  slots_ += step.kind == Step::Kind::rows ? step.operations.size() : 1;
  steps_.push_back(std::move(step));
  return {.kind = Operation::Kind::slot, .number = steps_.back().first_slot};
}

Operation Program::add_sample_step(const SampleFunction& function,
                                   std::vector<Operation> arguments) {
  for (Operation& argument : arguments) argument = add(std::move(argument));
  return add_step(
      {.kind = Step::Kind::sample, .operations = std::move(arguments), .function = &function});
}

Operation Program::add_lookup_step(Operation values, Operation rows) {
  return add_step({Step::Kind::lookup, {add(std::move(values)), add(std::move(rows))}});
}

// Conditions stay, so that each is judged together with what guards it.
void Program::hoist_from(Operation& operation) {
  using Kind = Operation::Kind;
  if (operation.operands.empty()) return;
  if (any_operation(operation, [](const Operation& part) {
        return part.kind == Kind::draw || part.kind == Kind::self || part.compares() ||
               part.guards();
      })) {
    for (Operation& operand : operation.operands) hoist_from(operand);
  } else {
    replace_operation(operation, add_step({Step::Kind::columns, {operation}}));
  }
}

Operation Program::add(Operation operation) {
  std::vector<Operation*> in_order;
  if (has_kind(operation, Operation::Kind::self)) {
    in_order.push_back(&operation);
  } else {
    find_draws(operation, in_order);
  }
  if (!in_order.empty()) {
    Step step{Step::Kind::rows, {}};
    for (Operation* part : in_order) {
      hoist_from(*part);
      step.operations.push_back(*part);
    }
    Operation slot = add_step(std::move(step));
    for (Operation* part : in_order) {
      replace_operation(*part, slot);
      ++slot.number;
    }
  }
  if (operation.operands.empty()) return operation;
  return add_step({Step::Kind::columns, {std::move(operation)}});
}

}  // namespace mcsim
