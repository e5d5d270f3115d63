#include "sim/driver/replication_data.hpp"

#include <fmt/format.h>

namespace mcsim {
namespace {

DataSet draw_replication(const CellPlan& cell, Count replication) {
  try {
    return cell.make_sampler()->draw_data_set(cell.streams(replication));
  } catch (const std::domain_error& error) {
    throw std::runtime_error(fmt::format("replication {}: {}", replication + 1, error.what()));
  }
}

/// A sample with a fault, though the study cannot be planned; such as one with a fixed variable
/// that is not finite.
std::optional<DataSet> faulty_sample(const Config& config, Count replication) {
  try {
    DataSet data = draw_replication(plan_samples(config), replication);
    if (!data.fault.empty()) return data;
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

std::vector<Column> replication_columns(const Config& config, Count replication) {
  return draw_replication(plan_samples(config), replication).columns;
}

DataSet replication_data(const Config& config, Count replication, const Monitor& monitor) {
  try {
    return draw_replication(plan_study(config, monitor).cells[0], replication);
  } catch (const InputError&) {
    std::optional<DataSet> data = config.custom ? faulty_sample(config, replication) : std::nullopt;
    if (!data) throw;
    return std::move(*data);
  }
}

}  // namespace mcsim
