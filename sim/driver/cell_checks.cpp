#include "sim/driver/cell_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/clusters/block_system.hpp"
#include "core/fit/instrument_space.hpp"
#include "core/model/bootstrap_warnings.hpp"
#include "sim/config/own_estimator.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostStudyTargets = 50;

/// That the cell has the parameters which its expressions use, and gives it degrees of freedom.
void check_definition(const ChosenMethod& chosen, const CellShape& shape,
                      const Parameters& parameters) {
  for (const ChosenMethod* one = &chosen; one != nullptr; one = one->fallback.get()) {
    for (const std::string& name : one->definition.parameters) {
      if (parameters.contains(name)) continue;
      throw InputError(
          fmt::format("the estimator '{}' uses the parameter '{}', which has no value; give it one "
                      "in \"design\"",
                      chosen.name, name));
    }
  }
  if (chosen.definition.dof.empty()) return;
  const auto own = shape.other_clusters.find(chosen.clusters);
  const FitSizes sizes{shape.rows, shape.controls(), shape.focus_columns(),
                       own != shape.other_clusters.end() ? own->second : shape.clusters};
  const double dof = dof_for(chosen.definition.dof, sizes, parameters);
  if (dof > 0) return;
  throw InputError(
      fmt::format("the estimator '{}' has {} degrees of freedom, with n = {}, k = {} and r = {}; "
                  "make its 'dof' positive",
                  chosen.name, dof, sizes.rows, sizes.controls, sizes.focus));
}

}  // namespace

const ChosenMethod* first_that_needs(const Study& study, bool Needs::*need) {
  const auto found =
      std::ranges::find_if(study.methods, [&](auto& chosen) { return chosen.needs(need); });
  return found == study.methods.end() ? nullptr : &*found;
}

void require_few_targets(std::size_t singles, std::size_t joints) {
  if (singles > kMostStudyTargets) {
    throw InputError(
        fmt::format("{} focus regressors are past a simulation's limit of {}, in which their "
                    "combinations count too; make some of them controls",
                    singles, kMostStudyTargets));
  }
  if (joints <= kMostStudyTargets) return;
  throw InputError(fmt::format("{} joint tests are past a simulation's limit of {}; ask for fewer",
                               joints, kMostStudyTargets));
}

double check_clusters(const CellShape& shape, const Study& study) {
  if (shape.clusters == 1) {
    throw InputError(
        "all rows lie in one cluster, and a variance needs at least two; change 'cluster'");
  }
  const ChosenMethod* chosen = first_that_needs(study, &Needs::block_system);
  if (chosen == nullptr || !chosen->clusters.empty() || shape.clusters == 0 || shape.two_way)
    return 0;
  if (const std::string why = BlockSystem::obstacle(shape.rows, shape.squared_cluster_sizes);
      !why.empty()) {
    throw InputError(fmt::format(
        "{} cannot be computed, since {}; lower 'n', or list the 'estimators' without it",
        chosen->name, why));
  }
  return sizeof(double) *
         (std::pow(static_cast<double>(shape.rows), 2) + 8 * shape.squared_cluster_sizes);
}

void require_clusters_somewhere(const Study& study, const std::string& source) {
  const auto chosen = std::ranges::find_if(study.methods, &ChosenMethod::needs_sample_clusters);
  const auto& cells = study.manifest.cells;
  if (chosen == study.methods.end() ||
      std::any_of(cells.begin(), cells.end(), [](auto& cell) { return cell.clusters > 0; }))
    return;
  throw InputError(fmt::format(
      R"({}: the estimator '{}' needs clusters; give a custom design the name of their variable, as in "cluster": "unit")",
      source, chosen->name));
}

void require_suitable_methods(const Study& study, const std::string& source) {
  const auto& cells = study.manifest.cells;
  const bool instrumented = study.manifest.has_instruments();
  if (instrumented && !std::ranges::all_of(cells, &CellInfo::instrumented)) return;
  try {
    for (const ChosenMethod& chosen : study.methods) chosen.require_suits(instrumented);
  } catch (const InputError& error) {
    rethrow_within(source + ": ", error);
  }
}

ProblemSize check_instruments(const CellPlan& cell, Sampler& sampler, const CellShape& shape) {
  constexpr Count kMostTried = 20;  // a draw that does not identify the focus may be a rare one
  for (Count replication = 0;; ++replication) {
    Sample sample;
    try {
      sample = sampler.draw_sample(cell.streams(replication * cell.batch));
    } catch (const std::domain_error&) {
      return {.rows = shape.rows};  // The run reports it, with the replication.
    }
    try {
      const Fit fit(sample.outcome.matrix(), sample.focus, sample.controls, sample.sampling,
                    sample.instruments.value());
      return Context(fit).instrument_space().n().size();
    } catch (const InputError&) {
      if (replication + 1 == kMostTried) throw;
    }
  }
}

ProblemSize check_shape(const CellShape& shape, const Study& study) {
  const Index r = shape.focus_columns();
  require_few_targets(std::max<std::size_t>(r, shape.focus.size()), 0);
  if (shape.controls() + r >= shape.rows) {
    throw InputError(
        fmt::format("{} controls are more than {} rows allow, since they leave no residual degrees "
                    "of freedom; use at most {} controls, or raise 'n'",
                    shape.controls(), shape.rows, std::max<Index>(shape.rows - r - 1, 0)));
  }
  for (const ChosenMethod& chosen : study.methods)
    check_definition(chosen, shape, study.cells.back().parameters);
  return check_size(shape, r, study);
}

void require_reusable_controls(const CellShape& shape, const Config& config) {
  const std::string obstacle =
      config.is_generated() ? "'generate' draws whole samples" : shape.obstacle_to_reuse;
  if (config.settings.redraw_controls_every == 1 || obstacle.empty()) return;
  throw InputError(fmt::format(
      "'redraw_controls_every' is {}, but the controls cannot be kept while the rest is redrawn: "
      "{}; remove the key",
      config.settings.redraw_controls_every, obstacle));
}

ProblemSize check_size(const Shape& shape, Index focus_columns, const Study& study) {
  const ChosenMethod* hadamard = first_that_needs(study, &Needs::hadamard);
  const bool stores_hadamard = hadamard != nullptr && (shape.sparse_columns > 0 ||
                                                       !is_narrow(shape.rows, shape.dense_columns));
  if (stores_hadamard && shape.rows > kMostHadamardRows) {
    throw InputError(
        fmt::format("'n' is {}, past the memory limit of {} rows for {}, which needs an n x n "
                    "matrix; lower 'n', or remove it from 'estimators'",
                    shape.rows, kMostHadamardRows, hadamard->name));
  }
  const ProblemSize size{shape.rows,
                         shape.sparse_columns,
                         shape.dense_columns,
                         focus_columns,
                         study.manifest.settings.redraw_controls_every,
                         shape.nonzeros,
                         stores_hadamard};
  require_within_limits(size);
  return size;
}

Names futile_estimator_warnings(const CellShape& shape, const Study& study) {
  const auto is_two_way = [&](const ChosenMethod& chosen) {
    return chosen.clusters.empty() ? shape.two_way : chosen.clusters.size() > 1;
  };
  Names warnings = bootstrap_warnings(
      study.methods, study.manifest.settings.alpha, [&](const ChosenMethod& chosen) -> Index {
        if (is_two_way(chosen)) return 0;
        if (chosen.clusters.empty())
          return shape.clusters > 0 ? shape.clusters : shape.rows - shape.weightless_rows;
        const auto own = shape.other_clusters.find(chosen.clusters);
        return own == shape.other_clusters.end() ? 0 : own->second;
      });
  const double alpha = study.manifest.settings.alpha;
  for (const ChosenMethod& chosen : study.methods) {
    const double most = std::min(shape.assignments, static_cast<double>(chosen.draws() + 1));
    if (!chosen.needs(&Needs::assignment) || most == 0 || 1 / most <= alpha) continue;
    warnings.push_back(fmt::format(
        "{} cannot reject at the {:.6g}% level: with {} assignments, no p-value is below {:.3g}",
        chosen.name, 100 * alpha, most, 1 / most));
  }
  Names one_way;
  for (const ChosenMethod& chosen : study.methods) {
    if (is_two_way(chosen) && chosen.method.needs.one_way &&
        (!chosen.fallback || chosen.fallback->method.needs.one_way))
      one_way.push_back(chosen.name);
  }
  if (one_way.empty()) return warnings;
  warnings.push_back(
      fmt::format("{}: with two-way clusters there is no such estimator, so every draw will "
                  "be undefined; use CR1, or cluster in one dimension",
                  fmt::join(one_way, ", ")));
  return warnings;
}

}  // namespace mcsim
