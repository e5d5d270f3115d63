#include "sim/driver/replicator.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "core/fit/validate.hpp"
#include "core/profile.hpp"
#include "sim/designs/audit.hpp"
#include "sim/driver/stopwatch.hpp"

namespace mcsim {

Replicator::Replicator(const Study& study) : study_(study), layout_(study.manifest.layout()) {
  for (const EstimatorChoice& choice : study.manifest.settings.estimators) {
    rules_.push_back({&find_estimator(choice.name),
                      choice.fallback.empty() ? nullptr : &find_estimator(choice.fallback)});
  }
}

Outcome Replicator::run(const Task& task, const std::function<bool()>& stopped) {
  Outcome outcome{task, std::string(layout_.size() * task.range.size(), '\0')};
  const Count batch = study_.cells[task.cell].batch;
  Count next = replication_ = task.range.first;
  try {
    enter(task.cell);
    const Stopwatch stopwatch;
    while (next < task.range.end && !(stopped && stopped())) {
      const Count first = next - next % batch;
      fit_batch(first);
      for (; next < std::min(first + batch, task.range.end); ++next) {
        replication_ = next;
        write_record(next - first, &outcome.records[layout_.size() * (next - task.range.first)]);
      }
    }
    outcome.seconds = stopwatch.seconds();
  } catch (const std::exception& error) {
    const std::string cell = study_.manifest.cell_name(task.cell);
    throw std::runtime_error(fmt::format("{}replication {}: {}",
                                         cell.empty() ? "" : "in the cell " + cell + ", ",
                                         replication_ + 1, error.what()));
  }
  outcome.task.range.end = next;
  outcome.records.resize(layout_.size() * outcome.task.range.size());
  return outcome;
}

void Replicator::enter(std::size_t cell) {
  if (design_ != nullptr && cell == cell_) return;
  // A design is kept for its next turn, unless all together would take much memory.
  constexpr double kMostKeptBytes = 256e6;
  const CellInfo& info = study_.manifest.cells[cell];
  const double bytes =
      1e5 + 8 * static_cast<double>(info.rows) * static_cast<double>(info.controls);
  if (!designs_.contains(cell) && bytes * static_cast<double>(designs_.size()) > kMostKeptBytes) {
    designs_.clear();
  }
  std::unique_ptr<Design>& design = designs_[cell];
  if (!design) design = study_.cells[cell].make_design();
  cell_ = cell;
  design_ = design.get();
  controls_ = {};
  const auto* audit = dynamic_cast<const AuditDesign*>(design_);
  has_controls_ = audit != nullptr;
  if (audit != nullptr) batch_->share_regressors(audit->source());
}

void Replicator::fit_batch(Count first) {
  const Cell& cell = study_.cells[cell_];
  const Index rows = study_.manifest.cells[cell_].rows;
  replication_ = first;
  if (!has_controls_) {
    {
      const StageTimer timer(Stage::draw);
      Stream stream = controls_stream(study_, cell_, first);
      design_->draw_controls(stream, controls_);
    }
    validate_controls(controls_, rows);
    batch_->set_controls(controls_, rows);
    has_controls_ = cell.fixed_controls;
  }
  for (FitBatch::Draw& draw : batch_->inputs(cell.batch, layout_.coefficients())) {
    const StageTimer timer(Stage::draw);
    Stream stream = response_stream(study_, cell_, replication_);
    const Index focus_size = draw.focus.size();
    design_->draw_response(stream, draw.focus, draw.outcome);
    if (draw.focus.size() != focus_size || draw.outcome.size() != rows) {
      throw std::logic_error("the design's sample does not have the size of its shape");
    }
    ++replication_;
  }
  replication_ = first;
  batch_->solve();
}

void Replicator::write_record(std::size_t draw, char* record) {
  if (!batch_->identified(draw)) return;
  const Fit fit = batch_->fit(draw);
  if (!fit.estimate().allFinite()) {
    throw std::domain_error(
        "the outcome or the focus is not finite, or too large; check the design");
  }
  layout_.write_estimate(record, fit.estimate());
  for (std::size_t e = 0; e < rules_.size(); ++e) {
    Variance variance = evaluate(*rules_[e].estimator, fit);
    Status status = Status::ok;
    if (!variance.defined()) {
      if (rules_[e].fallback != nullptr) variance = evaluate(*rules_[e].fallback, fit);
      status = variance.defined() ? Status::fallback : Status::undefined;
    }
    layout_.write_variance(record, e, status, variance);
  }
}

}  // namespace mcsim
