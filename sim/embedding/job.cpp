#include "sim/embedding/job.hpp"

#include <fmt/format.h>

#include "sim/base/ample_stack.hpp"
#include "sim/embedding/requests.hpp"
#include "sim/report/progress_text.hpp"
#include "system/threads.hpp"

namespace mcsim {
namespace {

Json answer(const Request& request) {
  static const std::map<std::string, Json (*)(const Request&)> kAnswers{
      {"columns", answer_columns}, {"fit", answer_fit},     {"intervals", answer_intervals},
      {"vcov", answer_vcov},       {"audit", answer_audit}, {"run", answer_run},
      {"draw", answer_draw},       {"table", answer_table}, {"variables", answer_variables},
      {"foreign", answer_foreign}, {"merge", answer_merge}};
  return kAnswers.at(request.at("work").text())(request);
}

Json failure(std::string_view cause, const Message& message) {
  return {{"error", message.worded(Front::package)}, {"cause", cause}};
}

}  // namespace

Json array_json(const HostArray& array) {
  Json json = std::visit(
      [](auto values) {
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(values.data());
        return Json::binary(std::vector(bytes, bytes + values.size_bytes()));
      },
      array);
  // A subtype marks integers.
  if (std::holds_alternative<std::span<const int>>(array)) json.get_binary().set_subtype(0);
  return json;
}

HostArray array_of(const Json& json) {
  const auto& bytes = json.get_binary();
  if (bytes.has_subtype())
    return std::span(reinterpret_cast<const int*>(bytes.data()), bytes.size() / sizeof(int));
  return std::span(reinterpret_cast<const double*>(bytes.data()), bytes.size() / sizeof(double));
}

Job::Job(Json request, std::vector<HostArray> arrays)
    : counts_estimators_(request.value("work", "") == "fit"),
      reply_(std::async(std::launch::async,
                        [this, request = std::move(request), arrays = std::move(arrays)] {
                          Json reply = work(request, arrays);
                          calls_.end();
                          return reply;
                        })) {}

Job::~Job() {
  stop();
}

void Job::stop() {
  cancelled_ = true;
  calls_.cancel();
  if (reply_.valid()) reply_.wait();
}

std::string Job::progress() const {
  constexpr double kQuietSeconds = 1;
  const double elapsed = stopwatch_.seconds();
  const std::scoped_lock lock(mutex_);
  if (elapsed < kQuietSeconds) return "";
  if (progress_.done == 0) return fmt::format("Working for {}", duration_text(elapsed));
  if (!counts_estimators_) return progress_text(progress_, elapsed);
  return fmt::format("{} of {} estimators in {}", progress_.done, progress_.total,
                     duration_text(elapsed));
}

Json Job::work(const Json& request, const std::vector<HostArray>& arrays) {
  Names warnings;
  const Callbacks callbacks{
      .on_progress =
          [this](const Progress& progress) {
            const std::scoped_lock lock(mutex_);
            progress_ = progress;
          },
      .on_warning = [&](const std::string& text) { add_once(warnings, text); },
      .is_cancelled = [this] { return cancelled_.load(); }};
  try {
    Json reply;
    with_ample_stack([&] {
      sys::with_plain_locale([&] {
        reply = answer({Field(request, ""), arrays, callbacks, calls_});
      });
    });
    reply["warnings"] = warnings;
    return reply;
  } catch (const InputError& error) {
    return failure("input", message_of(error));
  } catch (const std::bad_alloc&) {
    return failure("memory", "out of memory; use fewer rows, columns or threads");
  } catch (const std::exception& error) {
    return failure("other", error.what());
  }
}

}  // namespace mcsim
