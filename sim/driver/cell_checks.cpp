#include "sim/driver/cell_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/clusters/block_system.hpp"
#include "core/model/cluster_warnings.hpp"
#include "sim/config/own_estimator.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostStudyFocus = 50;  // a draw then stores 10 kB for each estimator

void require_positive_dof(const Shape& shape, const Study& study) {
  for (const auto& [procedure, fallback, definition] : study.procedures) {
    if (definition.dof.empty()) continue;
    const double dof = dof_for(
        definition.dof, {shape.rows, shape.controls(), std::ssize(shape.focus), shape.clusters});
    if (dof > 0) continue;
    throw InputError(
        fmt::format("the estimator '{}' has {} degrees of freedom, with n = {}, k = {} and r = {}; "
                    "make its 'dof' positive",
                    procedure.name, dof, shape.rows, shape.controls(), shape.focus.size()));
  }
}

}  // namespace

const StudyProcedure* first_that_needs(const Study& study, bool Needs::*need) {
  const auto found = std::find_if(study.procedures.begin(), study.procedures.end(),
                                  [&](auto& chosen) { return chosen.needs(need); });
  return found == study.procedures.end() ? nullptr : &*found;
}

void require_few_coefficients(const Names& focus) {
  if (focus.size() <= kMostStudyFocus) return;
  throw InputError(fmt::format(
      "{} focus regressors are past a simulation's limit of {}; make some of them controls",
      focus.size(), kMostStudyFocus));
}

double check_clusters(const CellShape& shape, const Study& study) {
  if (shape.clusters == 1) {
    throw InputError(
        "all rows lie in one cluster, and a variance needs at least two; change 'cluster'");
  }
  const StudyProcedure* chosen = first_that_needs(study, &Needs::block_system);
  if (chosen == nullptr || shape.clusters == 0 || shape.two_way) return 0;
  if (const std::string why = BlockSystem::obstacle(shape.rows, shape.squared_cluster_sizes);
      !why.empty()) {
    throw InputError(fmt::format(
        "{} cannot be computed, since {}; lower 'n', or list the 'estimators' without it",
        chosen->procedure.name, why));
  }
  return sizeof(double) *
         (std::pow(static_cast<double>(shape.rows), 2) + 8 * shape.squared_cluster_sizes);
}

void require_clusters_somewhere(const Study& study, const std::string& source) {
  const StudyProcedure* chosen = first_that_needs(study, &Needs::clusters);
  const auto& cells = study.manifest.cells;
  if (chosen == nullptr ||
      std::any_of(cells.begin(), cells.end(), [](auto& cell) { return cell.clusters > 0; }))
    return;
  throw InputError(fmt::format(
      R"({}: the estimator '{}' needs clusters; give a custom design the name of their variable, as in "cluster": "unit")",
      source, chosen->procedure.name));
}

ProblemSize check_shape(const Shape& shape, const Study& study) {
  const Settings& settings = study.manifest.settings;
  const Index r = std::ssize(shape.focus);
  if (r == 0 || shape.truth.size() != shape.focus.size()) {
    throw InputError("the design's shape needs a true value for each of its focus regressors");
  }
  require_few_coefficients(shape.focus);
  if (shape.controls() + r >= shape.rows) {
    throw InputError(
        fmt::format("{} controls are more than {} rows allow, since they leave no residual degrees "
                    "of freedom; use at most {} controls, or raise 'n'",
                    shape.controls(), shape.rows, std::max<Index>(shape.rows - r - 1, 0)));
  }
  require_positive_dof(shape, study);
  if (settings.redraw_controls_every > 1 && !shape.obstacle_to_reuse.empty()) {
    throw InputError(fmt::format(
        "'redraw_controls_every' is {}, but the controls cannot be kept while the rest is redrawn: "
        "{}; remove the key",
        settings.redraw_controls_every, shape.obstacle_to_reuse));
  }
  return check_size(shape, study);
}

ProblemSize check_size(const Shape& shape, const Study& study) {
  const StudyProcedure* hadamard = first_that_needs(study, &Needs::hadamard);
  const bool stores_hadamard = hadamard != nullptr && (shape.sparse_columns > 0 ||
                                                       !is_narrow(shape.rows, shape.dense_columns));
  if (stores_hadamard && shape.rows > kMostHadamardRows) {
    throw InputError(
        fmt::format("'n' is {}, past the memory limit of {} rows for {}, which needs an n x n "
                    "matrix; lower 'n', or remove it from 'estimators'",
                    shape.rows, kMostHadamardRows, hadamard->procedure.name));
  }
  const ProblemSize size{shape.rows,
                         shape.sparse_columns,
                         shape.dense_columns,
                         std::ssize(shape.focus),
                         study.manifest.settings.redraw_controls_every,
                         shape.nonzeros,
                         stores_hadamard};
  require_within_limits(size);
  return size;
}

Names futile_estimator_warnings(const CellShape& shape, const Study& study) {
  Names warnings;
  Names one_way;
  for (const auto& [procedure, fallback, definition] : study.procedures) {
    if (!shape.two_way) {
      const Index signs = shape.clusters > 0 ? shape.clusters : shape.rows - shape.weightless_rows;
      warnings.push_back(bootstrap_warning(signs, procedure, study.manifest.settings.alpha));
    } else if (procedure.needs.one_way && (!fallback || fallback->needs.one_way)) {
      one_way.push_back(procedure.name);
    }
  }
  std::erase(warnings, "");
  if (one_way.empty()) return warnings;
  return {
      fmt::format("{}: with two-way clusters there is no such estimator, so every draw will "
                  "be undefined; use CR1, or cluster in one dimension",
                  fmt::join(one_way, ", "))};
}

}  // namespace mcsim
