#pragma once

#include "sim/driver/scheduler.hpp"
#include "sim/summary/summary.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {

inline Summary run_in(const Study& study, const Path& folder, int threads = 1) {
  Store store(folder, Store::Access::create);
  store.set_manifest(study.manifest);
  Scheduler scheduler(study, store, true);
  run_workers(study, scheduler, threads);
  scheduler.save();
  return summarise(store, study.manifest, study.manifest.settings.alpha);
}

inline Summary run_config(const std::string& json, int threads = 1) {
  const Scratch scratch;
  return run_in(study_of(json), scratch.path(), threads);
}

}  // namespace mcsim::test
