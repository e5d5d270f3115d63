// The replications of a study that has a user's functions.

#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

/// What a generated sample is at fault for is that draw's failure, and does not end the study.
template <class Work>
std::optional<Failure> failure_in(const Work& work) {
  try {
    work();
    return std::nullopt;
  } catch (const InputError& error) {
    return Failure{std::string(kErrorKind), message_of(error).worded(Front::package)};
  } catch (const std::domain_error& error) {
    return Failure{std::string(kErrorKind), error.what()};
  }
}

/// From an outcome in which the focus has no effect, to one in which it has the true one.
void shift_to_truth(const Target& target, Finding& finding) {
  finding.estimate += target.null[0];
  for (auto& [low, high] : finding.set) {
    low += target.null[0];
    high += target.null[0];
  }
}

}  // namespace

Count Replicator::run_with_functions(Range range, char* records) {
  const CellPlan& cell = study_.cells[cell_];
  const CellInfo& info = study_.manifest.cells[cell_];
  if (info.generated) range.end = std::min(range.end, range.first + samples_at_once(cell));
  replication_ = range.first;
  called_ = range.size();
  std::vector<CalledDraw> called;
  try {
    called = FunctionCall{study_.functions, cell,     study_.manifest.settings.alpha,
                          functions_,       sampler_, info.varying_truth}
                 .on(range);
  } catch (const Cancelled&) {
    return 0;  // The run stops next, and keeps what is done.
  }
  called_ = 1;
  for (Count i = 0; i < range.size(); ++i) {
    char* record = records + i * layout_.size();
    replication_ = range.first + i;
    const bool is_fitted = info.generated ? write_generated(called[i], record)
                                          : write_drawn(called[i], i == 0, record);
    write_results(called[i], is_fitted, record);
  }
  return range.size();
}

bool Replicator::write_generated(CalledDraw& called, char* record) {
  const CellPlan& cell = study_.cells[cell_];
  if (called.has_sample() && study_.manifest.cells[cell_].varying_truth) {
    // Without its truth, a draw is of no use to any method.
    const auto of_truth = failure_in([&] {
      sampler_->take(generated_table(called.table, cell.truth_columns));
      write_truth(sampler_->truth(), record);
    });
    if (of_truth) called = {of_truth};
  }
  if (called.failure) write_failure(*called.failure, layout_.failure_of_generate(), record);
  if (called.has_sample() && fits_) {
    const Count replication = replication_;
    const auto of_fit = failure_in([&] {
      sampler_->take(generated_table(called.table, cell.generated_columns));
      fit_batch(replication, 1);
      write_record(0, record);
    });
    replication_ = replication;
    if (!of_fit) return batch_->identified(0);
    write_failure(*of_fit, layout_.failure_of_fit(), record);
  }
  layout_.write_unfitted(record);
  return false;
}

bool Replicator::write_drawn(const CalledDraw& called, bool starts, char* record) {
  if (!fits_) {
    layout_.write_unfitted(record);
    if (!called.truth.empty()) write_truth(called.truth, record);
    return false;
  }
  const Count replication = replication_;
  const Count batch = study_.cells[cell_].batch;
  if (starts || replication % batch == 0) fit_batch(replication - replication % batch, batch);
  replication_ = replication;
  write_record(replication % batch, record);
  return batch_->identified(replication % batch);
}

void Replicator::write_results(const CalledDraw& called, bool is_fitted, char* record) {
  const CellPlan& cell = study_.cells[cell_];
  const Eigen::VectorXd of_fit = is_fitted
                                     ? batch_->draw(replication_ % cell.batch).estimate
                                     : Eigen::VectorXd::Zero(std::ssize(cell.coefficients)).eval();
  for (std::size_t k = 0; k < called.results.size(); ++k) {
    const std::size_t m = functions_[k];
    const std::size_t e = methods_.size() + k;
    FunctionResult result =
        read_result(called.results[k], {study_.functions.methods[m].name, targets_.all(),
                                        cell.coefficients, of_fit, study_.forms[m]});
    if (result.failure) write_failure(*result.failure, layout_.slot(e, 0).failure, record);
    for (std::size_t t = 0; t < result.findings.size(); ++t) {
      const RecordLayout::Slot& slot = layout_.slot(e, t);
      if (slot.status == 0 || (slot.needs_fit && !is_fitted)) continue;
      if (contains(cell.testing_zero, m)) shift_to_truth(targets_.all()[t], result.findings[t]);
      layout_.write_finding(record, e, t, result.findings[t]);
    }
  }
}

void Replicator::write_failure(const Failure& failure, std::size_t field, char* record) {
  const std::uint64_t id = failure.id();
  failures_.try_emplace(id, failure);
  RecordLayout::write_failure(record, field, id);
}

}  // namespace mcsim
