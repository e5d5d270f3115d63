#pragma once

#include "sim/base/json.hpp"
#include "sim/study/audit_record.hpp"
#include "sim/study/ranges.hpp"
#include "sim/study/record.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

struct CellInfo {
  std::string fingerprint;         ///< Of all that determines its draws.
  std::vector<std::size_t> place;  ///< Its position on each axis of the grid.
  Index rows = 0;
  Index controls = 0;
  std::vector<double> truth;  ///< Of each single target.
  bool stores_wald = false;   ///< Its focus is too ill-conditioned to test from the covariance.
  std::string draws{};  ///< A digest of all that determines its samples, whatever the estimators.
  Names focus{};        ///< The names of its single targets, if they are not the study's.
  bool varying_truth = false;  ///< Each record holds its own, and `truth` is zero.
  Index clusters = 0;          ///< In a trial draw.
  std::vector<JointTest> joints{};
  bool generated = false;  ///< By a user's function.
  /// If the study has functions: by estimator, what completes its identity in this cell.
  Names editions{};
  bool instrumented = false;  ///< Its fit is then 2SLS.
};

/// What the records under one fingerprint hold: some estimators' results on some draws.
struct Series {
  std::string draws;
  std::vector<StoredMethod> estimators;
};

/// Part `number` (from 1) of `of`.
struct Shard {
  Count number = 1;
  Count of = 1;
};

/// What a folder's latest run asked for. It lets results be summarised, merged and exported
/// without the design or the estimators that made them.
struct Manifest {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Settings settings;
  Names focus;         ///< The single targets of all cells together.
  Names combinations;  ///< Those of them that are not a coefficient under its own name.
  std::vector<CellInfo> cells;
  Names description;    ///< The design in words, by paragraph.
  std::string command;  ///< That reproduces the study.
  bool is_audit = false;
  std::string language;  ///< Of the user's functions, if it has any.
  AuditRecord audit;
  Shard shard;
  Json config = Json::object();
  Json run = Json::object();  ///< The program, its build and its timings.

  [[nodiscard]] const Names& focus_of(std::size_t cell) const {
    return cells[cell].focus.empty() ? focus : cells[cell].focus;
  }
  [[nodiscard]] RecordLayout layout(std::size_t cell) const {
    return layout(cell, settings.estimators);
  }
  [[nodiscard]] RecordLayout layout(std::size_t cell,
                                    const std::vector<StoredMethod>& estimators) const {
    const CellInfo& info = cells[cell];
    return {{info.truth.size(), info.joints, info.varying_truth, info.generated}, estimators};
  }
  [[nodiscard]] bool has_instruments() const {
    return std::ranges::any_of(cells, &CellInfo::instrumented);
  }
  /// The cell's draws, with all estimators.
  [[nodiscard]] Series series(std::size_t cell) const;
  /// Those of all cells together, with the implied one last.
  [[nodiscard]] Names joint_names() const;
  /// Of one of a cell's targets, single or joint.
  [[nodiscard]] const std::string& target_name(std::size_t cell, std::size_t target) const {
    const Names& singles = focus_of(cell);
    return target < singles.size() ? singles[target]
                                   : cells[cell].joints[target - singles.size()].name;
  }
  /// A shard's replications in every cell. They never split a group that shares its controls.
  [[nodiscard]] Range replications_of(Shard part) const;
  /// "q = 71, pi = 0.01", from the axis `first_axis` on.
  [[nodiscard]] std::string cell_name(std::size_t cell, std::size_t first_axis = 0) const;
};

std::string to_text(const Manifest& manifest);
/// A member that is missing takes its default. Nothing if the text describes no study.
std::optional<Manifest> manifest_from_text(std::string_view text);

std::string to_text(const Series& series);
std::optional<Series> series_from_text(std::string_view text);

}  // namespace mcsim
