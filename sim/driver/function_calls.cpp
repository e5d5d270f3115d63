#include "sim/driver/function_calls.hpp"

#include <fmt/format.h>

#include "sim/base/keys.hpp"
#include "sim/data/table_reader.hpp"

namespace mcsim {
namespace {

constexpr double kMostCallBytes = 4e6;  // of samples; beside them a call's own cost is nothing
/// What R holds during a collection stays until a much later one, so its memory would creep up.
constexpr Count kMostCallDraws = 256;

/// A package draws so many, and then calls each method on them. More would leave its cache.
constexpr Count kMostHeldSamples = 32;

double bytes_in(const Json& value) {
  double bytes = value.is_binary() ? static_cast<double>(value.get_binary().size()) : sizeof(Json);
  for (auto part = value.begin(); value.is_structured() && part != value.end(); ++part)
    bytes += bytes_in(*part);
  return bytes;
}

bool any_takes_truth(const FunctionCall& call) {
  return std::ranges::any_of(call.methods,
                             [&](std::size_t m) { return call.functions.methods[m].takes_truth; });
}

/// For each function in each replication, with `generate` first, four numbers of 32 bits. They
/// depend on nothing but the cell's key, the replication and the function's name. The first is a
/// permutation of the replications, so that a generator which takes only it never gets one twice.
Json seeds_for(const FunctionCall& call, Range range) {
  Names names{""};
  for (const std::size_t m : call.methods) names.push_back(call.functions.methods[m].name);
  const auto [low, high] = call.cell.identity.key;
  Eigen::ArrayXXd seeds(4 * names.size(), range.size());
  for (Index f = 0; f < std::ssize(names); ++f) {
    const Stream::Key key = stream_key(low, {{fmt::format("{} {}", high, names[f]), 0}});
    for (Index i = 0; i < range.size(); ++i) {
      const auto replication = static_cast<std::uint64_t>(range.first + i + 1);
      const std::uint64_t word = first_word(key, replication, 0);
      const std::array parts{key[0] + (key[1] | 1U) * replication, first_word(key, replication, 1),
                             word, word >> 32U};
      for (Index k = 0; k < 4; ++k) seeds(4 * f + k, i) = static_cast<std::uint32_t>(parts.at(k));
    }
  }
  return as_bytes(seeds.reshaped());
}

Json request_for(const FunctionCall& call, Range range, const Targets& targets, Json draws) {
  Json request = call.cell.for_functions;
  request["alpha"] = call.alpha;
  request["trial"] = call.is_trial;
  request["at_once"] = std::min(samples_at_once(call.cell), kMostHeldSamples);
  request["keys"] = names_of(targets.singles());
  request["coefficients"] = call.cell.coefficients;
  request["methods"] = Json::array();
  for (const std::size_t m : call.methods)
    request["methods"].push_back(call.functions.methods[m].name);
  for (const ColumnUse& use : call.cell.generated_columns)
    request["columns"].push_back({{"name", use.name}, {"as_label", use.as_label}});
  for (const Target& target : targets.singles()) request["truth"].push_back(target.null[0]);
  request["seeds"] = seeds_for(call, range);
  request["draws"] = std::move(draws);
  return request;
}

void take_reply(FunctionReply reply, bool generates, std::span<CalledDraw> called) {
  for (std::size_t i = 0; i < called.size(); ++i) {
    Json& draw = reply.draws.at(i);
    if (draw.contains("shape")) throw InputError(draw.at("shape").get<std::string>());
    called[i].failure = reported_failure(draw);
    if (!generates && !called[i].has_sample())
      throw InputError("the data could not be made for the methods: " +
                       called[i].failure.value().message);
    called[i].table = std::move(reply.tables.at(i));
    for (const Json& name : draw.value("names", Json::array())) called[i].names.push_back(name);
    if (!draw.contains("results")) continue;
    for (Json& result : draw.at("results")) called[i].results.push_back(std::move(result));
  }
}

/// A truth that depends on a generated sample is known only once that has been drawn.
void add_generated_truths(const FunctionCall& call, Range range, Json& draws) {
  std::vector<CalledDraw> samples = FunctionCall{call.functions, call.cell}.on(range);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (!samples[i].has_sample()) continue;
    try {
      call.sampler->take(generated_table(samples[i].table, call.cell.truth_columns));
    } catch (const InputError&) {
      continue;  // Such a draw is listed when it is recorded, and no result of it counts.
    } catch (const std::domain_error&) {
      continue;
    }
    draws[i]["truth"] = std::vector(call.sampler->truth().begin(), call.sampler->truth().end());
  }
}

Json drawn_sample(const FunctionCall& call, bool at_zero, Count replication, CalledDraw& called) {
  const Streams streams = call.cell.streams(replication);
  if (call.cell.changes) return call.cell.changes(*call.sampler, streams, at_zero);
  Json draw{{"data", columns_json(call.sampler->draw_columns(streams))}};
  if (!call.varying_truth) return draw;
  called.truth.assign(call.sampler->truth().begin(), call.sampler->truth().end());
  draw["truth"] = called.truth;
  return draw;
}

void call_on(const FunctionCall& call, bool at_zero, Range range, std::span<CalledDraw> called) {
  const bool generates = call.functions.generate.has_value();
  const Count most = call.functions.least_seconds > 0 ? range.size() : kMostCallDraws;
  for (Count first = range.first, end = first; first < range.end; first = end) {
    Json draws = Json::array();
    const Count last = std::min(range.end, first + most);
    for (double bytes = 0; end < last && bytes < kMostCallBytes; ++end) {
      draws.push_back(generates ? Json::object()
                                : drawn_sample(call, at_zero, end, called[end - range.first]));
      bytes += bytes_in(draws.back());
    }
    if (generates && call.varying_truth && any_takes_truth(call))
      add_generated_truths(call, {first, end}, draws);
    take_reply(
        call.functions.call(request_for(call, {first, end}, call.cell.targets, std::move(draws))),
        generates, called.subspan(first - range.first, end - first));
  }
}

}  // namespace

std::vector<CalledDraw> FunctionCall::on(Range range) const {
  std::vector<CalledDraw> called(range.size());
  // The methods come in runs that see the same data.
  std::size_t next = 0;
  do {
    FunctionCall run = *this;
    run.methods.clear();
    const bool at_zero = next < methods.size() && contains(cell.testing_zero, methods[next]);
    while (next < methods.size() && contains(cell.testing_zero, methods[next]) == at_zero)
      run.methods.push_back(methods[next++]);
    call_on(run, at_zero, range, called);
  } while (next < methods.size());
  return called;
}

CalledDraw FunctionCall::on_own_data(const Targets& targets) const {
  std::vector<CalledDraw> called(1);
  take_reply(functions.call(request_for(*this, {-1, 0}, targets, Json::array({Json::object()}))),
             false, called);
  return std::move(called[0]);
}

Json FunctionCall::to_generate(Count replication) const {
  return request_for(*this, {replication, replication + 1}, cell.targets, Json::array());
}

Table generated_table(const Table& table, const std::vector<ColumnUse>& uses) {
  if (std::ssize(table.columns()) < std::ssize(uses))
    throw InputError("'generate' failed in a draw that it had made before; let it keep no state");
  Reading reading;
  return open_table(lent(table))->read(uses, {}, reading);
}

Count samples_at_once(const CellPlan& cell) {
  return 1 + static_cast<Count>(kMostCallBytes / std::max(cell.sample_bytes, 1.0));
}

Json columns_json(const std::vector<Column>& columns) {
  // The names differ, and so need no search among those that are there.
  Json::object_t all;
  all.reserve(columns.size());
  for (const Column& column : columns) {
    Json values = column.values.size() > 0 ? as_bytes(column.values) : Json::array();
    for (std::size_t i = 0; values.is_array() && i < column.labels.codes.size(); ++i)
      values.push_back(column.labels.levels[column.labels.codes[i]]);
    all.emplace_back(column.name, std::move(values));
  }
  return all;
}

Json as_bytes(const Eigen::ArrayXd& values) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(values.data());
  return Json::binary(std::vector(bytes, bytes + sizeof(double) * values.size()));
}

}  // namespace mcsim
