#include "sim/driver/replicator.hpp"

#include <exception>
#include <utility>

#include "core/profile.hpp"
#include "sim/base/stopwatch.hpp"
#include "sim/driver/plan_parts.hpp"

namespace mcsim {
namespace {

/// Takes the response, and copies the rest, which a design expects to find again.
void set_aside(Sample& drawn, Sample& kept) {
  auto& [outcome, focus, controls, sampling, assignment, instruments] = kept;
  outcome.swap(drawn.outcome);
  focus.swap(drawn.focus);
  assignment.swap(drawn.assignment);
  controls.groups = drawn.controls.groups;
  controls.dense = drawn.controls.dense;
  // Eigen allocates for each copy of an empty one.
  if (controls.sparse.cols() + drawn.controls.sparse.cols() > 0)
    controls.sparse = drawn.controls.sparse;
  sampling = drawn.sampling;
  instruments = drawn.instruments;
}

}  // namespace

Series Task::series(const Manifest& manifest) const {
  Series all = manifest.series(cell);
  Series held{all.draws, {}};
  for (std::size_t e = 0; e < all.estimators.size(); ++e) {
    if (!skipped[e]) held.estimators.push_back(std::move(all.estimators[e]));
  }
  return held;
}

Replicator::Replicator(const Study& study) : study_(study), layout_(study.manifest.layout(0)) {
  batch_->keep_sample(any_needs(study.methods, &Needs::sample));
}

TaskResult Replicator::run(const Task& task, const std::function<bool()>& stopped) {
  const std::vector<StoredMethod> estimators = task.series(study_.manifest).estimators;
  layout_ = study_.manifest.layout(task.cell, estimators);
  fits_ = any_needs_fit(estimators);
  methods_.clear();
  functions_.clear();
  for (std::size_t e = 0; e < study_.methods.size(); ++e) {
    if (!task.skipped[e]) methods_.push_back(&study_.methods[e]);
  }
  for (std::size_t m = 0; m < study_.functions.methods.size(); ++m) {
    if (!task.skipped[study_.methods.size() + m]) functions_.push_back(m);
  }
  TaskResult result{task, std::string(layout_.size() * task.range.size(), '\0')};
  const Count batch = study_.cells[task.cell].batch;
  Count next = replication_ = task.range.first;
  const auto record = [&] { return &result.records[layout_.size() * (next - task.range.first)]; };
  const auto current = [this] { return Range{replication_, replication_ + called_}; };
  within_replications(study_.manifest, task.cell, current, [&] {
    enter(task.cell);
    const Stopwatch stopwatch;
    while (next < task.range.end && !(stopped && stopped())) {
      if (!functions_.empty() || study_.functions.generate) {
        next += run_with_functions({next, task.range.end}, record());
        continue;
      }
      if (draws_ahead_) {
        next += run_drawing_ahead({next, task.range.end}, record());
        continue;
      }
      const Count first = next - next % batch;
      fit_batch(first, batch);
      for (; next < std::min(first + batch, task.range.end); ++next) {
        replication_ = next;
        write_record(next - first, record());
      }
    }
    result.seconds = stopwatch.seconds();
  });
  result.failures = std::exchange(failures_, {});
  result.task.range.end = next;
  result.records.resize(layout_.size() * result.task.range.size());
  return result;
}

std::optional<Fit> Replicator::first_fit(std::size_t cell) {
  try {
    enter(cell);
    fit_batch(0, 1);
  } catch (const std::exception&) {
    return std::nullopt;  // The run reports it, with the replication.
  }
  return batch_->identified(0) ? std::optional(batch_->fit(0)) : std::nullopt;
}

void Replicator::enter(std::size_t cell) {
  if (sampler_ != nullptr && cell == cell_) return;
  // A design is kept for its next turn, unless all together would take much memory.
  constexpr double kMostKeptBytes = 256e6;  // small beside a thread's 8 GiB
  const CellInfo& info = study_.manifest.cells[cell];
  const double bytes =
      1e5 + 8 * static_cast<double>(info.rows) * static_cast<double>(info.controls);
  if (!samplers_.contains(cell) && bytes * static_cast<double>(samplers_.size()) > kMostKeptBytes) {
    samplers_.clear();
  }
  std::unique_ptr<Sampler>& sampler = samplers_[cell];
  if (!sampler) sampler = study_.cells[cell].make_sampler();
  cell_ = cell;
  sampler_ = sampler.get();
  rows_ = info.rows;
  sample_.controls = {};
  sample_.sampling = {};
  sample_.instruments.reset();
  truths_.clear();
  const CellPlan& plan = study_.cells[cell];
  targets_ = plan.targets;
  has_controls_ = plan.shared_regressors.has_value();
  constexpr Index kMostValuesAhead = 1000;  // in a sample; a larger one fills the cache itself
  draws_ahead_ = plan.batch == 1 && !plan.fixed_controls && !has_controls_ &&
                 info.rows * (info.controls + coefficients() + 1) <= kMostValuesAhead;
  if (plan.shared_regressors) batch_->share_regressors(*plan.shared_regressors);
}

Index Replicator::coefficients() const {
  return targets_.all()[0].weights.cols();
}

void Replicator::draw_controls() {
  const StageTimer timer(Stage::draw);
  sampler_->draw_controls(study_.cells[cell_].streams(replication_), sample_);
  rows_ = sampler_->rows().value_or(study_.manifest.cells[cell_].rows);
  validate_controls(sample_.controls, rows_);
  validate_sampling(sample_.sampling, rows_);
  if (sample_.instruments) validate_instruments(*sample_.instruments, rows_, coefficients());
}

void Replicator::draw_response(std::size_t draw) {
  const StageTimer timer(Stage::draw);
  const CellPlan& cell = study_.cells[cell_];
  const CellInfo& info = study_.manifest.cells[cell_];
  const Index focus_columns = cell.shared_regressors && !info.instrumented ? 0 : coefficients();
  sampler_->draw_response(cell.response_stream(replication_), rows_, focus_columns, sample_);
  if (!info.varying_truth) return;
  if (truths_.size() <= draw) truths_.resize(draw + 1);
  truths_[draw].assign(sampler_->truth().begin(), sampler_->truth().end());
}

void Replicator::set_controls(const Sample& sample, Index rows,
                              std::span<const OtherClusters> others) {
  batch_->set_controls(sample.controls, rows, sample.sampling, others, instruments_of(sample));
  if (std::any_of(methods_.begin(), methods_.end(),
                  [](auto* chosen) { return chosen->needs(&Needs::leverages); })) {
    batch_->annihilator().expect_leverages();
  }
}

void Replicator::solve(const Sample& latest) {
  if (latest.instruments) batch_->set_exogenous(latest.instruments->exogenous);
  batch_->solve();
}

void Replicator::fit_batch(Count first, Count count) {
  replication_ = first;
  if (!has_controls_) {
    draw_controls();
    set_controls(sample_, rows_, sampler_->other_clusters());
    has_controls_ = study_.cells[cell_].fixed_controls;
  }
  batch_->resize(count);
  for (; replication_ < first + count; ++replication_) {
    draw_response(replication_ - first);
    batch_->take_response(replication_ - first, sample_);
  }
  replication_ = first;
  solve(sample_);
}

// The code and tables that draw and those that fit do not stay in the first cache together.
Count Replicator::run_drawing_ahead(Range range, char* records) {
  constexpr Count kMostAhead = 16;
  ahead_.resize(kMostAhead);
  Count drawn = 0;
  std::exception_ptr failure;  // It waits its turn, since an earlier fit may fail too.
  try {
    for (; drawn < std::min(kMostAhead, range.size()); ++drawn) {
      replication_ = range.first + drawn;
      draw_controls();
      draw_response(drawn);
      set_aside(sample_, ahead_[drawn].sample);
      const auto others = sampler_->other_clusters();
      ahead_[drawn].other_clusters.assign(others.begin(), others.end());
    }
  } catch (...) {
    failure = std::current_exception();
  }
  batch_->resize(1);
  for (Count k = 0; k < drawn; ++k) {
    replication_ = range.first + k;
    auto& [sample, other_clusters] = ahead_[k];
    set_controls(sample, sample.outcome.size(), other_clusters);
    batch_->take_response(0, sample);
    solve(sample);
    if (!truths_.empty()) truths_[0].swap(truths_[k]);
    write_record(0, records + layout_.size() * k);
  }
  if (!failure) return drawn;
  replication_ = range.first + drawn;
  std::rethrow_exception(failure);
}

void Replicator::write_truth(std::span<const double> truth, char* record) {
  layout_.write_truth(record, truth);
  targets_.set_nulls(truth);
}

void Replicator::write_record(std::size_t draw, char* record) {
  if (!truths_.empty()) write_truth(truths_[draw], record);
  if (!batch_->identified(draw)) return;
  const Fit fit = batch_->fit(draw);
  if (!fit.estimate().allFinite()) {
    throw std::domain_error(
        "the outcome or the focus is not finite, or too large; check the design");
  }
  layout_.write_estimates(record, targets_.singles(), fit.estimate());
  const CellPlan& cell = study_.cells[cell_];
  const Question question{.targets = targets_.all(),
                          .shifts = study_.manifest.settings.alternatives,
                          .alpha = study_.manifest.settings.alpha,
                          .seed = cell.method_seed(replication_),
                          .parameters = &cell.parameters,
                          .well_conditioned = !cell.identity.stores_wald};
  for (std::size_t e = 0; e < methods_.size(); ++e) {
    methods_[e]->ask(fit, question, answer_);
    for (std::size_t t = 0; t < answer_.findings.size(); ++t)
      layout_.write_finding(record, e, t, answer_.findings[t]);
  }
}

}  // namespace mcsim
