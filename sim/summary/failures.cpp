#include "sim/summary/failures.hpp"

#include "sim/study/own_functions.hpp"

namespace mcsim {

std::vector<FunctionFailures> failures_in(const Store& store, const Manifest& manifest,
                                          std::size_t cell, Range range) {
  const RecordLayout layout = manifest.layout(cell);
  std::vector<FunctionFailures> all;
  std::vector<std::size_t> fields;
  const auto watch = [&](std::string_view name, std::size_t field) {
    if (field == 0) return;
    all.push_back({std::string(name)});
    fields.push_back(field);
  };
  const std::vector<StoredMethod>& methods = manifest.settings.estimators;
  watch(kGenerateName, layout.failure_of_generate());
  if (any_needs_fit(methods)) watch(kFitName, layout.failure_of_fit());
  for (std::size_t e = 0; e < methods.size(); ++e)
    watch(methods[e].name, layout.slot(e, 0).failure);
  if (all.empty()) return all;

  CellDraws(store, manifest, cell).for_each_record(range, [&](const Record& record) {
    for (std::size_t f = 0; f < all.size(); ++f) {
      const std::uint64_t id = record.failure(fields[f]);
      if (id == 0) continue;
      Failure failure = store.failure(id);
      ++(failure.kind == kWarningKind ? all[f].warned : all[f].failed);
      if (std::ssize(all[f].listed) < kMostListedFailures)
        all[f].listed.push_back({record.replication(), std::move(failure)});
    }
  });
  std::erase_if(all, [](const FunctionFailures& one) { return one.listed.empty(); });
  return all;
}

}  // namespace mcsim
