#include "sim/driver/stored_functions.hpp"

#include <fmt/format.h>

#include <mutex>
#include <set>

#include "sim/base/keys.hpp"
#include "sim/driver/workers.hpp"

namespace mcsim {
namespace {

constexpr Count kNamingReplications = 3;
constexpr Count kCheckedReplications = 4;  // of each series, evenly spread; and its first failure

/// All that a record holds of one method, but for a failure's text, which may tell the time.
std::vector<double> figures_of(const Record& record, const RecordLayout& layout, std::size_t method,
                               const CellInfo& cell) {
  std::vector<double> figures;
  for (std::size_t t = 0; t < cell.truth.size() + cell.joints.size(); ++t) {
    const RecordLayout::Slot& slot = layout.slot(method, t);
    if (slot.status == 0 || (slot.needs_fit && !record.identified())) continue;
    figures.push_back(static_cast<double>(record.status(slot)));
    if (record.status(slot) == Status::undefined) continue;
    for (const std::size_t field :
         {slot.estimate, slot.truth, slot.variance, slot.wald, slot.dof, slot.interval, slot.p})
      figures.push_back(record.number_or(field, 0));
    if (slot.interval != 0) figures.push_back(record.number(slot.interval, 1));
  }
  return figures;
}

bool agree(const std::vector<double>& stored, const std::vector<double>& now) {
  constexpr double kRounding = 1e-9;
  return std::ranges::equal(stored, now, [](double a, double b) {
    return a == b || std::abs(a - b) <= kRounding * std::min(std::abs(a), std::abs(b));
  });
}

/// Some tasks, on all threads.
class TaskList : public WorkSource {
 public:
  static std::vector<TaskResult> run(const Study& study, std::vector<Task> tasks, int threads,
                                     const Monitor& monitor) {
    TaskList list(std::move(tasks), monitor);
    run_workers(study, list, threads);
    if (list.stopped()) throw Cancelled();
    return std::move(list.results_);
  }

  std::optional<Task> exchange(const TaskResult* finished) override {
    const std::scoped_lock lock(mutex_);
    if (finished != nullptr) results_.push_back(*finished);
    return next_ < tasks_.size() && !stopped() ? std::optional(tasks_[next_++]) : std::nullopt;
  }

 private:
  TaskList(std::vector<Task> tasks, const Monitor& monitor)
      : WorkSource(monitor), tasks_(std::move(tasks)) {}

  std::mutex mutex_;
  std::vector<Task> tasks_;
  std::size_t next_ = 0;
  std::vector<TaskResult> results_;
};

class Editions {
 public:
  Editions(Study& study, const Store& store, int threads, const Monitor& monitor)
      : study_(study),
        manifest_(study.manifest),
        store_(store),
        threads_(threads),
        monitor_(monitor) {
    for (std::size_t e = 0; e < manifest_.settings.estimators.size(); ++e)
      watched_[e] = study.functions.generate || manifest_.settings.estimators[e].is_function();
  }

  /// By six digits, so that the shards of several machines come to the same name.
  void name_by_first_results() {
    std::vector<Task> tasks;
    tasks.reserve(manifest_.cells.size());
    for (std::size_t c = 0; c < manifest_.cells.size(); ++c)
      tasks.push_back({c, {0, kNamingReplications}, ~watched_});
    std::map<Place, std::string> texts;
    compute(std::move(tasks),
            [&](Place place, Count /*replication*/, const std::vector<double>& now) {
              for (const double figure : now) texts[place] += fmt::format("{:.6g} ", figure + 0.0);
            });
    for (const auto& [place, text] : texts) edition(place) += digest(text);
  }

  /// Returns whether all agreed. An edition that did not gives way to the next of its name.
  bool check_stored() {
    std::map<std::pair<Place, Count>, std::vector<std::vector<double>>> stored;
    std::vector<Task> tasks;
    for (std::size_t c = 0; c < manifest_.cells.size(); ++c) {
      std::map<Count, EstimatorSet> wanted;
      for (const std::string& fingerprint : store_.series_on(manifest_.cells[c].draws)) {
        sample(c, fingerprint, [&](std::size_t e, Count replication, std::vector<double> figures) {
          wanted[replication].set(e);
          stored[{{c, e}, replication}].push_back(std::move(figures));
        });
      }
      for (const auto& [replication, methods] : wanted)
        tasks.push_back({c, {replication, replication + 1}, ~methods});
    }
    checked_ = std::ssize(tasks);
    std::set<Place> stale;
    compute(std::move(tasks), [&](Place place, Count replication, const std::vector<double>& now) {
      for (const std::vector<double>& then : stored.at({place, replication})) {
        if (!agree(then, now)) stale.insert(place);
      }
    });
    for (const Place& place : stale) edition(place) += '+';
    return stale.empty();
  }

  void report() const {
    Verdicts verdicts;
    for (std::size_t c = 0; c < manifest_.cells.size(); ++c) judge(c, verdicts);
    for (const auto& [names, reason] :
         {std::pair(&verdicts.edited, "the code has changed"),
          std::pair(&verdicts.changed, "they now come out otherwise")}) {
      if (names->empty()) continue;
      monitor_.note(fmt::format("The stored results of {} are not reused, since {}.",
                                list_some(*names, 8), reason));
    }
    if (verdicts.reused.empty()) return;
    monitor_.note(fmt::format(
        "The stored results of {} are reused{}.", list_some(verdicts.reused, 20),
        checked_ == 0
            ? ""
            : fmt::format("; as a check, {} of their draws were computed again, and agree",
                          count_text(checked_))));
  }

 private:
  using Place = std::pair<std::size_t, std::size_t>;  // a cell and an estimator
  struct Verdicts {
    Names reused;
    Names edited;
    Names changed;  // with the same code
  };

  std::string& edition(Place place) { return manifest_.cells[place.first].editions[place.second]; }

  template <class Visit>
  void compute(std::vector<Task> tasks, const Visit& visit) const {
    for (const TaskResult& result : TaskList::run(study_, std::move(tasks), threads_, monitor_)) {
      const auto [c, range, skipped] = result.task;
      const RecordLayout layout = manifest_.layout(c, result.task.series(manifest_).estimators);
      for (Count i = 0; i < range.size(); ++i) {
        const Record record(&result.records[i * layout.size()], range.first + i);
        for (std::size_t e = 0, k = 0; e < manifest_.settings.estimators.size(); ++e) {
          if (skipped[e]) continue;
          visit({c, e}, record.replication(), figures_of(record, layout, k++, manifest_.cells[c]));
        }
      }
    }
  }

  /// Visits a few of the results that a series has of the cell's present editions.
  template <class Visit>
  void sample(std::size_t c, const std::string& fingerprint, const Visit& visit) const {
    const std::vector<StoredMethod> ours = manifest_.series(c).estimators;
    const std::vector<StoredMethod>& theirs = store_.series(fingerprint)->estimators;
    std::map<std::size_t, std::size_t> places;
    for (std::size_t e = 0; e < ours.size(); ++e) {
      const auto found = std::ranges::find(theirs, ours[e].identity, &StoredMethod::identity);
      if (watched_[e] && found != theirs.end()) places[e] = found - theirs.begin();
    }
    if (places.empty()) return;
    const RecordLayout layout = manifest_.layout(c, theirs);
    const Range wanted{0, manifest_.settings.replications};
    const Count step = (store_.stored(fingerprint).count(wanted) + kCheckedReplications - 1) /
                       kCheckedReplications;
    Count seen = 0;
    EstimatorSet has_failed;
    store_.read(fingerprint, wanted, [&](const Block& block) {
      store_.require_record_size(block, layout.size());
      for (Count i = 0; i < block.range.size(); ++i) {
        const Record record(&block.records[i * layout.size()], block.range.first + i);
        const bool is_due = ++seen % step == 0;
        for (const auto& [e, k] : places) {
          const bool fails = record.status(layout.slot(k, 0)) == Status::undefined;
          if (is_due || (fails && !has_failed[e]))
            visit(e, record.replication(), figures_of(record, layout, k, manifest_.cells[c]));
          has_failed[e] = has_failed[e] || fails;
        }
      }
    });
  }

  /// On the methods of which the cell has stored results.
  void judge(std::size_t c, Verdicts& verdicts) const {
    std::vector<StoredMethod> stored;
    for (const std::string& fingerprint : store_.series_on(manifest_.cells[c].draws)) {
      const std::vector<StoredMethod>& theirs = store_.series(fingerprint)->estimators;
      if (store_.stored(fingerprint).count(kAllReplications) > 0)
        stored.insert(stored.end(), theirs.begin(), theirs.end());
    }
    const std::vector<StoredMethod> ours = manifest_.series(c).estimators;
    for (std::size_t e = 0; e < ours.size(); ++e) {
      const auto has = [&](const auto& test) { return std::ranges::any_of(stored, test); };
      const std::string& code = manifest_.settings.estimators[e].identity;
      if (has([&](auto& one) { return one.identity == ours[e].identity; })) {
        add_once(verdicts.reused, ours[e].name);
      } else if (has([&](auto& one) { return one.identity.starts_with(code); })) {
        add_once(verdicts.changed, ours[e].name);
      } else if (has([&](auto& one) { return one.is_function() && one.name == ours[e].name; })) {
        add_once(verdicts.edited, ours[e].name);
      }
    }
  }

  const Study& study_;
  Manifest& manifest_;
  const Store& store_;
  int threads_;
  const Monitor& monitor_;
  EstimatorSet watched_;
  Count checked_ = 0;
};

}  // namespace

void settle_editions(Study& study, const Store& store, int threads, const Monitor& monitor) {
  Editions editions(study, store, threads, monitor);
  editions.name_by_first_results();
  while (!editions.check_stored()) {
  }
  editions.report();
  for (std::size_t c = 0; c < study.cells.size(); ++c)
    study.manifest.cells[c].fingerprint = fingerprint_of(study.manifest.series(c));
}

}  // namespace mcsim
