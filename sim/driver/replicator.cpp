#include "sim/driver/replicator.hpp"

#include <fmt/format.h>

#include "core/profile.hpp"
#include "sim/base/stopwatch.hpp"

namespace mcsim {

std::vector<EstimatorChoice> Task::estimators(const Manifest& manifest) const {
  std::vector<EstimatorChoice> choices;
  for (std::size_t e = 0; e < manifest.settings.estimators.size(); ++e) {
    if (!skipped[e]) choices.push_back(manifest.settings.estimators[e]);
  }
  return choices;
}

Replicator::Replicator(const Study& study) : study_(study), layout_(study.manifest.layout(0)) {}

TaskResult Replicator::run(const Task& task, const std::function<bool()>& stopped) {
  layout_ = study_.manifest.layout(task.cell, task.estimators(study_.manifest));
  procedures_.clear();
  for (std::size_t e = 0; e < study_.procedures.size(); ++e) {
    if (!task.skipped[e]) procedures_.push_back(&study_.procedures[e]);
  }
  TaskResult result{task, std::string(layout_.size() * task.range.size(), '\0')};
  const Count batch = study_.cells[task.cell].batch;
  Count next = replication_ = task.range.first;
  const auto with_place = [&](const std::exception& error) {
    const std::string cell = study_.manifest.cell_name(task.cell);
    return fmt::format("{}replication {}: {}", cell.empty() ? "" : "in the cell " + cell + ", ",
                       replication_ + 1, error.what());
  };
  try {
    enter(task.cell);
    const Stopwatch stopwatch;
    while (next < task.range.end && !(stopped && stopped())) {
      const Count first = next - next % batch;
      fit_batch(first, batch);
      for (; next < std::min(first + batch, task.range.end); ++next) {
        replication_ = next;
        write_record(next - first, &result.records[layout_.size() * (next - task.range.first)]);
      }
    }
    result.seconds = stopwatch.seconds();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(with_place(error));
  } catch (const std::exception& error) {
    throw std::runtime_error(with_place(error));
  }
  result.task.range.end = next;
  result.records.resize(layout_.size() * result.task.range.size());
  return result;
}

bool Replicator::needs_wald(std::size_t cell) {
  try {
    enter(cell);
    fit_batch(0, 1);
  } catch (const std::exception&) {
    return false;  // The run reports it, with the replication.
  }
  return batch_->identified(0) && needs_wald_curve(batch_->fit(0));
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
  const CellPlan& plan = study_.cells[cell];
  has_controls_ = plan.shared_regressors.has_value();
  if (plan.shared_regressors) batch_->share_regressors(*plan.shared_regressors);
}

void Replicator::fit_batch(Count first, Count count) {
  const CellPlan& cell = study_.cells[cell_];
  const CellInfo& info = study_.manifest.cells[cell_];
  replication_ = first;
  if (!has_controls_) {
    {
      const StageTimer timer(Stage::draw);
      sampler_->draw_controls(cell.streams(first), sample_);
    }
    rows_ = sampler_->rows().value_or(info.rows);
    validate_controls(sample_.controls, rows_);
    validate_sampling(sample_.sampling, rows_);
    batch_->set_controls(sample_.controls, rows_, sample_.sampling);
    if (std::any_of(procedures_.begin(), procedures_.end(),
                    [](auto* chosen) { return chosen->needs(&Needs::leverages); })) {
      batch_->annihilator().expect_leverages();
    }
    has_controls_ = cell.fixed_controls;
  }
  const Index focus_columns = cell.shared_regressors ? 0 : std::ssize(info.truth);
  batch_->resize(count);
  truths_.resize(info.varying_truth ? count : 0);
  for (; replication_ < first + count; ++replication_) {
    const StageTimer timer(Stage::draw);
    sampler_->draw_response(cell.response_stream(replication_), rows_, focus_columns, sample_);
    batch_->take_response(replication_ - first, sample_);
    if (info.varying_truth)
      truths_[replication_ - first].assign(sampler_->truth().begin(), sampler_->truth().end());
  }
  replication_ = first;
  batch_->solve();
}

void Replicator::write_record(std::size_t draw, char* record) {
  const std::vector<double>& truth =
      truths_.empty() ? study_.manifest.cells[cell_].truth : truths_[draw];
  layout_.write_truth(record, truth);
  if (!batch_->identified(draw)) return;
  const Fit fit = batch_->fit(draw);
  if (!fit.estimate().allFinite()) {
    throw std::domain_error(
        "the outcome or the focus is not finite, or too large; check the design");
  }
  layout_.write_estimate(record, fit.estimate());
  for (std::size_t e = 0; e < procedures_.size(); ++e) {
    const auto& [procedure, fallback, definition] = *procedures_[e];
    if (procedure.bootstrap) {
      const std::uint64_t seed = study_.cells[cell_].sign_seed(replication_);
      layout_.write_bootstrap(record, e, wild_bootstrap(fit, *procedure.bootstrap, seed).tests,
                              truth, study_.manifest.settings);
      continue;
    }
    const Procedure* used = &procedure;
    Variance variance = used->variance(fit);
    if (!variance.defined() && fallback) {
      used = &*fallback;
      variance = used->variance(fit);
    }
    const Status found = used == &procedure ? Status::ok : Status::fallback;
    layout_.write_variance(record, e, variance.defined() ? found : Status::undefined, variance);
    if (!variance.defined()) continue;
    batch_->recycle(variance);
    if (!(layout_.has_wald() || layout_.has_joint_reference(e))) continue;
    const JointTest joint = joint_test(fit, *used, truth);
    if (layout_.has_wald()) layout_.write_wald(record, e, joint.curve);
    if (layout_.has_joint_reference(e)) layout_.write_joint_reference(record, e, joint);
  }
}

}  // namespace mcsim
