#include "sim/driver/plan_functions.hpp"

#include <fmt/format.h>

#include <numeric>

#include "sim/base/keys.hpp"
#include "sim/designs/term_truth.hpp"
#include "sim/driver/function_calls.hpp"
#include "sim/driver/plan_parts.hpp"

namespace mcsim {
namespace {

/// In the first replication from `next` on that `generate` does not fail in, which `next` then
/// follows.
CalledDraw first_generated(const OwnFunctions& functions, const CellPlan& cell, Count& next) {
  const FunctionCall call{.functions = functions, .cell = cell, .is_trial = true};
  std::string message;
  for (const Count end = next + kFirstDraws; next < end;) {
    ++next;
    CalledDraw called = std::move(call.on({next - 1, next})[0]);
    if (called.has_sample()) return called;
    if (message.empty()) message = called.failure.value().message;
  }
  throw InputError(
      fmt::format("'generate' failed in each of the first {} draws: {}", kFirstDraws, message));
}

/// A name is a column if the regression reads one of that name, and else a parameter if there is
/// one.
void remove_hidden(const Regression& regression, const Names& columns, Parameters& parameters) {
  if (regression.formula.empty()) return;
  for (const ColumnUse& use :
       uses_among(columns, columns_read({regression.formula, {}, regression.sampling}, false)))
    parameters.erase(use.name);
}

StoredMethod stored_function(const OwnFunction& function, ResultForm form, double alpha) {
  Names fields;
  const auto add = [&](bool has, std::string_view field) {
    if (has) fields.emplace_back(field);
  };
  add(form.estimate, kEstimateField);
  add(form.has_variance(), kVarianceField);
  add(form.has_variance(), kDofField);
  add(form.has_ci(), kIntervalField);
  add(form.has_p(), kPField);
  add(true, kFailureField);
  const bool tests_jointly = form.test == ResultForm::Test::covariance;
  const Json identity{kFunctionType, function.name, function.code,
                      fields,        tests_jointly, function.takes_alpha ? alpha : 0.0};
  return {.name = function.name,
          .identity = identity.dump(),
          .fields = fields,
          .nulls = form.has_p() ? 1U : 0U,
          .tests_jointly = tests_jointly};
}

class FormSearch {
 public:
  FormSearch(const Study& study, const Monitor& monitor)
      : forms(study.functions.methods.size()),
        study_(study),
        monitor_(monitor),
        open_(forms.size()),
        messages_(forms.size()) {
    std::iota(open_.begin(), open_.end(), 0);
  }

  void try_cell(std::size_t c, Count draws) {
    if (open_.empty()) return;
    const CellPlan& cell = study_.cells[c];
    const std::unique_ptr<Sampler> sampler = cell.make_sampler();
    for (Count replication = 0; replication < draws && !open_.empty(); ++replication) {
      const FunctionCall call{study_.functions,
                              cell,
                              study_.manifest.settings.alpha,
                              open_,
                              sampler.get(),
                              study_.manifest.cells[c].varying_truth,
                              true};
      within_replications(
          study_.manifest, c,
          [&] {
            return Range{replication, replication + 1};
          },
          [&] {
            look_at(call.on({replication, replication + 1})[0], cell);
          });
      std::erase_if(open_, [&](std::size_t m) { return forms[m].has_value(); });
    }
  }

  void require_all() const {
    if (open_.empty()) return;
    throw InputError(fmt::format("the method '{}' failed in all of the first draws: {}",
                                 study_.functions.methods[open_[0]].name, messages_[open_[0]]));
  }

  std::vector<std::optional<ResultForm>> forms;

 private:
  void look_at(const CalledDraw& called, const CellPlan& cell) {
    const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(std::ssize(cell.coefficients));
    for (std::size_t k = 0; k < called.results.size(); ++k) {
      const std::size_t m = open_[k];
      const std::string& name = study_.functions.methods[m].name;
      const FunctionResult result =
          read_result(called.results[k], {name, cell.targets.all(), cell.coefficients, zeros});
      forms[m] = result.form;
      if (messages_[m].empty() && result.failure) messages_[m] = result.failure->message;
      if (!result.form || result.unused.empty()) continue;
      monitor_.warn(fmt::format(
          "Of what the method '{}' returns, mcsim does not use {}. It takes 'estimate', and then "
          "'covariance' or else 'se', with 'df'; or without those, 'p' and 'ci'.",
          name, list_some(result.unused, 8)));
    }
  }

  const Study& study_;
  const Monitor& monitor_;
  std::vector<std::size_t> open_;
  Names messages_;  // each method's first
};

}  // namespace

void take_first_sample(const OwnFunctions& functions, bool fits, Count& next,
                       CustomDefinition& custom, Parameters& parameters, CellPlan& cell) {
  const Names all = first_generated(functions, cell, next).names;
  const auto take = [&](bool truth_only) {
    Names names = all;
    std::erase_if(names, [&](const std::string& name) { return parameters.contains(name); });
    cell.truth_columns = uses_among(names, columns_read(custom.regression, true));
    cell.generated_columns = uses_among(names, columns_read(custom.regression, truth_only));
    const FunctionCall call{.functions = functions, .cell = cell, .is_trial = true};
    Table table = generated_table(call.on({next - 1, next})[0].table, cell.generated_columns);
    if (table.rows() == 0) throw InputError("'generate' gave no rows; let it give some");
    cell.sample_bytes = static_cast<double>(sizeof(double) * table.rows() * all.size());
    custom.data.value().file =
        std::make_shared<const DataFile>(DataFile{std::move(table), names, {}, {}});
  };
  try {
    remove_hidden(custom.regression, all, parameters);
    if (!custom.regression.formula.empty()) {
      take(false);
      expand_whole_terms(custom, parameters, 0);
    }
  } catch (const InputError&) {
    if (fits) throw;
  }
  if (!fits) take(true);
}

void settle_forms(Study& study, const Monitor& monitor) {
  constexpr Count kFirstDrawsOfLaterCells = 5;
  Manifest& manifest = study.manifest;
  FormSearch search(study, monitor);
  for (std::size_t c = 0; c < study.cells.size(); ++c)
    search.try_cell(c, c == 0 ? kFirstDraws : kFirstDrawsOfLaterCells);
  search.require_all();
  study.forms.clear();
  for (std::size_t m = 0; m < search.forms.size(); ++m) {
    study.forms.push_back(search.forms[m].value());
    manifest.settings.estimators[study.methods.size() + m] =
        stored_function(study.functions.methods[m], study.forms[m], manifest.settings.alpha);
  }
  for (std::size_t c = 0; c < study.cells.size(); ++c) {
    // A function may read any parameter, even one that leaves the draws as they are.
    Names& editions = manifest.cells[c].editions = Names(study.methods.size());
    editions.resize(manifest.settings.estimators.size(),
                    digest(study.cells[c].for_functions.at("parameters").dump()));
    manifest.cells[c].fingerprint = fingerprint_of(manifest.series(c));
  }
}

}  // namespace mcsim
