#include "sim/cli/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/escape.hpp"

namespace mcsim {
namespace {

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) {
    throw InputError(
        fmt::format("--shard {}: write I/N for part I of N, as in --shard 3/10", text));
  }
  const Count of = parse_whole_option("--shard's N", text.substr(slash + 1), 1, kMostShards);
  return {parse_whole_option("--shard's I", text.substr(0, slash), 1, static_cast<double>(of)), of};
}

}  // namespace

Count parse_whole_option(const std::string& option, const std::string& text, double least,
                         double most) {
  return static_cast<Count>(parse_option(
      option, text, [=](const Field& field) { return field.number(least, most, true); }));
}

std::string sampling_options(const SamplingColumns& sampling) {
  const auto& [clusters, weights, subset, of_methods, assignment] = sampling;
  std::string assigned;
  for (const auto& [option, text] : AssignmentNames::options(assignment)) {
    if (!text->empty()) assigned += fmt::format(" --{} {}", option, quote_shell(*text));
  }
  return (clusters.empty()
              ? ""
              : " --cluster " + quote_shell(fmt::format("{}", fmt::join(clusters, ",")))) +
         (weights.empty() ? "" : " --weights " + quote_shell(weights)) +
         (subset.empty() ? "" : " --subset " + quote_shell(subset)) + assigned;
}

Config Arguments::load_config() const {
  return overrides.load(config);
}

int Arguments::thread_count() const {
  return threads ? static_cast<int>(parse_whole_option("--threads", *threads, 1, kMostThreads)) : 0;
}

double Arguments::alpha_or(double otherwise) const {
  return alpha ? parse_option("--alpha", *alpha, parse_alpha) : otherwise;
}

RunOptions Arguments::run_options(const std::string& name) const {
  RunOptions options{.fresh = fresh, .threads = thread_count(), .team = team};
  Path folder = Path("results") / name;
  if (shard) {
    options.shard = parse_shard(*shard);
    folder /= fmt::format("shard-{}-of-{}", options.shard.number, options.shard.of);
  }
  options.folder = out ? Path(*out) : folder;
  return options;
}

}  // namespace mcsim
