// Measurements from inside the program, printed as JSON:
//
//     mcsim_stages peak                    GFLOP/s of the fastest matrix product
//     mcsim_stages random CONFIG [K=V]...  for each cell, ms a draw for its random numbers alone
//     mcsim_stages stages CONFIG [K=V]...  for each cell, ms a draw by stage
//     mcsim_stages check DATA FORMULA [G]  seconds of a fit in its check of the clusters, and else

#include <fmt/format.h>

#include "core/kernels/dispatch.hpp"
#include "core/profile.hpp"
#include "sim/base/draws.hpp"
#include "sim/base/stopwatch.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/overrides.hpp"
#include "sim/driver/replicator.hpp"
#include "sim/driver/run_fit.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

template <class Work>
double best_gigaflops(double operations, const Work& work) {
  double best = 0;
  for (const Stopwatch total; total.seconds() < 1;) {
    const Stopwatch once;
    work();
    best = std::max(best, operations / once.seconds() / 1e9);
  }
  return best;
}

/// The better of Eigen's product of order 720 and our own kernel on operands that stay in cache.
double peak_gigaflops() {
  constexpr Index kOrder = 720;
  constexpr Index kDepth = 64;
  constexpr int kRepeats = 10'000;
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(kOrder, kOrder);
  Eigen::MatrixXd c = a;
  return std::max(best_gigaflops(2.0 * kOrder * kOrder * kOrder, [&] { c.noalias() = a * a; }),
                  best_gigaflops(2.0 * kPanel * kPanel * kDepth * kRepeats, [&] {
                    for (int i = 0; i < kRepeats; ++i) {
                      kernels().subtract_product(a.data(), a.data(), kDepth, c.data(), {});
                    }
                  }));
}

/// Two standard normals a row, as the panel draws.
double random_milliseconds(const Study& study, std::size_t cell) {
  const Count count = study.manifest.settings.replications;
  Eigen::ArrayXd values(2 * study.manifest.cells[cell].rows);
  const Stopwatch stopwatch;
  for (Count replication = 0; replication < count; ++replication) {
    Stream stream = study.cells[cell].response_stream(replication);
    fill_normal(stream, values);
  }
  return 1000 * stopwatch.seconds() / static_cast<double>(count);
}

Json stage_milliseconds(const Study& study, std::size_t cell) {
  const Count count = study.manifest.settings.replications;
  Replicator replicator(study);
  replicator.run({cell, {0, 1}});
  Profile profile;
  replicator.run({cell, {0, count}});
  const auto seconds = profile.seconds();
  Json stages{{"cell", study.manifest.cell_name(cell)}, {"q", study.manifest.cells[cell].controls}};
  for (std::size_t s = 0; s < seconds.size(); ++s) {
    stages[kStageNames[s]] = 1000 * seconds[s] / static_cast<double>(count);
  }
  return stages;
}

Json check_seconds(const std::string& data, const std::string& formula, const Names& clusters) {
  FitOptions options{{.data = data, .formula = formula, .sampling = {clusters}}};
  options.choose_estimators(clusters.empty()
                                ? Names{"HC0", "HC1", "HC2", "HC3", "HCA", "HCAc", "KSS"}
                                : Names{"CR1", "CR2", "CR3"},
                            "estimators");
  const Stopwatch stopwatch;
  Profile profile;
  const Analysis analysis = run_fit(options);
  const double check = profile.seconds()[static_cast<std::size_t>(Stage::check_clusters)];
  return {{"check", check},
          {"rest", stopwatch.seconds() - check},
          {"found", names_of(analysis.model.coarser.correlated)}};
}

Json measure(const Names& words) {
  if (words.at(0) == "peak") return peak_gigaflops();
  if (words[0] == "check")
    return check_seconds(words.at(1), words.at(2), {words.begin() + 3, words.end()});
  const Overrides overrides{{words.begin() + 2, words.end()}};
  const Study study = plan_study(overrides.load(words.at(1)));
  Json cells;
  for (std::size_t cell = 0; cell < study.cells.size(); ++cell) {
    cells.push_back(words[0] == "random" ? Json(random_milliseconds(study, cell))
                                         : stage_milliseconds(study, cell));
  }
  return cells;
}

}  // namespace
}  // namespace mcsim

int main(int argc, char** argv) try {
  mcsim::sys::keep_freed_memory();
  mcsim::print_output(mcsim::json_text(mcsim::measure({argv + 1, argv + argc})));
  return 0;
} catch (const std::exception& error) {
  mcsim::print_note(error.what());
  return 1;
}
