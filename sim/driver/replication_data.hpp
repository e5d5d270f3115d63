#pragma once

#include "sim/driver/plan.hpp"

namespace mcsim {

/// What a replication, counted from 0, draws in the config's first cell. A sample at which a run
/// would stop is given too, with its fault.
DataSet replication_data(const Config& config, Count replication, const Monitor& monitor);
/// Its columns alone, as a user's methods get them. They need not be fit for least squares.
std::vector<Column> replication_columns(const Config& config, Count replication);

}  // namespace mcsim
