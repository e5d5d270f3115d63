#pragma once

#include "sim/driver/mpi_team.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

struct StudyResult {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Summary summary;    ///< Empty on an MPI rank that does not lead.
  RunStatistics statistics;
  double seconds = 0;    ///< Until the last draw was stored.
  bool stopped = false;  ///< It was cancelled, on any rank; the summary has what was done.
};

/// How a study or an audit is run. Only the shard changes its figures.
struct RunOptions {
  std::optional<Path> folder{};  ///< Of the store. With none, the draws are not kept.
  bool fresh = false;            ///< Discards the folder's draws first.
  Shard shard{};
  int threads = 0;          ///< 0 for as many as there are cores and memory for.
  std::string command{};    ///< That reproduces the study, for its outputs.
  MpiTeam* team = nullptr;  ///< Null to work alone.
  /// Called when all is checked. From then on a cancelled run gives back what it has done.
  std::function<void()> on_start{};
  /// Called while the folder is still locked, which is when to write outputs there.
  std::function<void(const StudyResult&)> on_finish{};
  /// The caller could bring a user's functions, and so may go on in a folder that has used some.
  bool takes_functions = false;

  /// Throws InputError, naming the member.
  void validate() const;
};

struct StudyOptions {
  Config config;  ///< From load_config() or config_from_text().
  RunOptions run{};
};

/// Computes what the folder lacks, and summarises it. Bad options are an InputError before any
/// work. Any number of studies, audits and fits may run at once, in different folders.
StudyResult run_study(const StudyOptions& options, const Callbacks& callbacks = {});

/// For a study that has a user's functions. It ends a sentence about its folder.
std::string why_only_packages_extend(const Manifest& manifest);

/// The part after planning, for options that have been validated.
StudyResult run_plan(Study study, const RunOptions& options, const Monitor& monitor);

}  // namespace mcsim
