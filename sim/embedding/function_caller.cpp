#include "sim/embedding/function_caller.hpp"

#include <fmt/format.h>

#include <system_error>

#include "sim/base/keys.hpp"
#include "sim/driver/workers.hpp"

namespace mcsim {
namespace {

constexpr int kMostCheckedTrials = 100;
constexpr std::size_t kMostCheckedErrors = 10;
constexpr double kBackEndSeconds = 1;  // sending a call to a cluster takes a tenth of that

void collect_numbers(const Json& json, std::vector<double>& numbers) {
  if (json.is_number()) numbers.push_back(json.get<double>());
  if (json.is_binary())
    std::visit([&](auto values) { numbers.insert(numbers.end(), values.begin(), values.end()); },
               array_of(json));
  if (!json.is_structured()) return;
  for (const Json& part : json) collect_numbers(part, numbers);
}

/// To seven digits of the largest, since a worker's linear algebra runs on one thread.
bool have_same_numbers(const Json& first, const Json& second) {
  std::array<std::vector<double>, 2> numbers;
  collect_numbers(first, numbers[0]);
  collect_numbers(second, numbers[1]);
  double largest = 0;
  for (const double value : numbers[0])
    largest = std::fmax(largest, std::isinf(value) ? 0 : std::abs(value));
  return std::ranges::equal(numbers[0], numbers[1], [&](double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b)) || std::abs(a - b) <= 1e-7 * largest;
  });
}

/// Without the digits that may differ from call to call; empty if there is no error.
std::string error_in(const Json& outcome) {
  const std::optional<Failure> failure = reported_failure(outcome);
  std::string text = failure && failure->kind == kErrorKind ? "!" + failure->message : "";
  std::erase_if(text, [](unsigned char c) { return std::isxdigit(c) != 0; });
  return text;
}

bool are_same_outcomes(const Json& first, const Json& second) {
  const Json ours = first.value("parts", Json::object());
  const Json theirs = second.value("parts", Json::object());
  return error_in(first) == error_in(second) &&
         std::equal(ours.begin(), ours.end(), theirs.begin(), theirs.end(),
                    [](auto& a, auto& b) { return have_same_numbers(a, b); });
}

struct Difference {
  std::string function;
  std::string error;  // in the first reply
};

std::optional<Difference> difference(const Json& request, const Json& first, const Json& second) {
  const auto of = [](std::string_view name, const Json& outcome) {
    return Difference{std::string(name),
                      error_in(outcome).empty() ? "" : reported_failure(outcome).value().message};
  };
  const Json& arrays = first.at("arrays");
  const Json& others = second.at("arrays");
  for (std::size_t i = 0; i < first.at("draws").size(); ++i) {
    const Json& ours = first.at("draws").at(i);
    const Json& theirs = second.at("draws").at(i);
    if (error_in(ours) != error_in(theirs) ||
        ours.contains("results") != theirs.contains("results"))
      return of(kGenerateName, ours);
    for (std::size_t m = 0; ours.contains("results") && m < ours.at("results").size(); ++m) {
      if (!are_same_outcomes(ours.at("results").at(m), theirs.at("results").at(m)))
        return of(request.at("methods").at(m).get<std::string>(), ours.at("results").at(m));
    }
  }
  if (std::equal(arrays.begin(), arrays.end(), others.begin(), others.end(), have_same_numbers))
    return std::nullopt;
  return Difference{std::string(kGenerateName), ""};
}

FunctionReply with_tables(Json reply, const Request& job) {
  std::vector<HostArray> arrays;
  for (const Json& array : reply.at("arrays")) arrays.push_back(array_of(array));
  FunctionReply result;
  for (const Json& draw : reply.at("draws")) {
    const Request sample{Field(draw, ""), arrays, job.callbacks, job.host};
    Table& table = result.tables.emplace_back(draw.value("rows", Index{0}));
    for (const Field& column : each_of(sample, "columns")) table.add(sample.column(column));
  }
  result.draws = std::move(reply.at("draws"));
  return result;
}

OwnFunction function_of(const Field& field) {
  return {field.at("name").text(), digest(field.at("code").text()),
          field.json().value("takes_truth", false), field.json().value("takes_alpha", false)};
}

}  // namespace

FunctionCaller::FunctionCaller(const Request& request)
    : request_(request), monitor_(request.callbacks) {
  if (request.has("threads"))
    threads_ = static_cast<int>(request.at("threads").number(1, kMostThreads, true));
  if (!request.has("functions")) return;
  const Field given = request.at("functions");
  if (given.has("back_end")) {
    if (threads_ == 0) threads_ = std::min(given.at("back_end").json().get<int>(), kMostThreads);
    place_ = Place::back_end;
  }
  worker_count_ = threads_ > 0 ? threads_ : default_threads({}, 1);
  if (given.has("command") && worker_count_ > 1) place_ = Place::workers;
}

OwnFunctions FunctionCaller::functions() {
  if (!request_.has("functions")) return {};
  const Field given = request_.at("functions");
  OwnFunctions all{
      .language = given.at("language").text(),
      .words = texts_of(given, "words"),
      .call = [this](Json request) { return with_tables(call(std::move(request)), request_); },
      .least_seconds = place_ == Place::back_end ? kBackEndSeconds : 0};
  for (const Field& field : each_of(given, "methods")) all.methods.push_back(function_of(field));
  if (given.has("generate")) all.generate = function_of(given.at("generate"));
  return all;
}

Json FunctionCaller::call(Json request) {
  if (place_ == Place::session && request.at("trial") == false)
    return request_.host.call(std::move(request));
  const bool is_of_session = place_ == Place::session;
  Json reply = is_of_session ? request_.host.call(request) : call_elsewhere(request);
  const std::scoped_lock lock(checking_);
  if (reply.contains("unfit"))
    stay_in_session("other processes could not load them: " + reply.at("unfit").get<std::string>());
  if (!is_of_session && place_ == Place::session) return request_.host.call(std::move(request));
  return calls_for_check(request, reply) ? check(request, std::move(reply), is_of_session) : reply;
}

Json FunctionCaller::call_elsewhere(Json& request) {
  if (place_ == Place::back_end) {
    Json marked = request;
    marked["elsewhere"] = true;
    return request_.host.call(std::move(marked));
  }
  std::string trouble = "they could not be started";
  std::call_once(started_, [&] {
    const Field given = request_.at("functions");
    // The cores are shared out already.
    std::map<std::string, std::string> variables;
    for (const char* library : {"OMP", "OPENBLAS", "MKL", "BLIS"})
      variables[fmt::format("{}_NUM_THREADS", library)] = "1";
    for (const Field& variable : given.at("environment").members())
      variables[variable.name()] = variable.text();
    try {
      workers_.emplace(texts_of(given, "command"), variables, worker_count_, monitor_);
    } catch (const std::system_error& error) {
      trouble = error.what();
    }
  });
  return workers_ ? workers_->call(request) : Json{{"unfit", trouble}};
}

bool FunctionCaller::calls_for_check(const Json& request, const Json& reply) {
  bool is_due = request.at("trial") == true && trials_++ < kMostCheckedTrials;
  const auto look_at = [&](const Json& outcome) {
    const std::string error = error_in(outcome);
    if (!error.empty() && errors_.size() < kMostCheckedErrors && errors_.insert(error).second)
      is_due = true;
  };
  for (const Json& draw : reply.at("draws")) {
    look_at(draw);
    if (!draw.contains("results")) continue;
    for (const Json& result : draw.at("results")) look_at(result);
  }
  return is_due && is_repeatable_;
}

Json FunctionCaller::check(const Json& request, Json reply, bool is_of_session) {
  Json again = request_.host.call(request);
  const std::optional<Difference> found = difference(request, reply, again);
  if (!found) return reply;
  if (!is_of_session && !difference(request, again, request_.host.call(request))) {
    stay_in_session(
        fmt::format("in another process '{}' {}", found->function,
                    found->error.empty() ? "gives other results" : "fails with: " + found->error));
    return again;
  }
  is_repeatable_ = false;
  monitor_.warn(fmt::format(
      "'{}' gives other results when it is called again with the same seed, so this study cannot "
      "be reproduced or resumed. Let it keep no state, and draw only from the usual generators.",
      found->function));
  return reply;
}

void FunctionCaller::stay_in_session(const std::string& reason) {
  if (place_.exchange(Place::session) == Place::session) return;
  monitor_.warn(fmt::format("The functions ran in this session, on one core, since {}", reason));
}

}  // namespace mcsim
