#pragma once

#include "core/limits.hpp"
#include "sim/config/config.hpp"
#include "sim/store/manifest.hpp"

namespace mcsim {

/// A cell as the driver runs it.
struct Cell {
  std::function<std::unique_ptr<Design>()> make_design;
  Stream::Key key{};
  bool fixed_controls = false;
  /// Replications that are fitted together. Batches start at multiples of this and are computed
  /// whole, so that rounding does not depend on where a block begins.
  Count batch = 1;
  double memory = 0;      ///< Bytes for each thread.
  double operations = 0;  ///< A rough count of a batch's floating-point work.
};

/// A study that has been checked and is ready to run.
struct Study {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Manifest manifest;
  std::vector<Cell> cells;
};

/// Throws InputError, naming the file and the cell, unless every cell can be run.
Study plan_study(const Config& config);

/// An audit of `fit`. `identity` must tell apart any two fits, and is part of the fingerprint.
Study plan_audit(const Fit& fit, const Names& focus, Settings settings, const Json& identity);

/// The streams of a replication, counted from 0.
Stream controls_stream(const Study& study, std::size_t cell, Count replication);
Stream response_stream(const Study& study, std::size_t cell, Count replication);

/// A config's design in words, by paragraph.
Names describe_design(const Config& config);

}  // namespace mcsim
