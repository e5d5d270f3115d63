// A user's functions, with this process in the place of R or Python.

#include <Eigen/Cholesky>
#include <random>
#include <thread>

#include "core/inference/targets.hpp"
#include "sim/embedding/channel.hpp"
#include "sim/embedding/job.hpp"
#include "sim/study/function_result.hpp"
#include "tests/support/catch.hpp"

namespace mcsim::test {
namespace {

std::span<const double> doubles_in(const Json& bytes) {
  return std::get<std::span<const double>>(array_of(bytes));
}

/// Draws y = x + e from a call's seeds. Its method is the slope through zero, and fails if y1 > 1.
Json answer_as_host(const Json& call) {
  constexpr Index kRows = 12;
  Json reply{{"draws", Json::array()}, {"arrays", Json::array()}};
  for (std::size_t i = 0; i < call.at("draws").size(); ++i) {
    std::mt19937 engine(static_cast<unsigned>(
        doubles_in(call.at("seeds"))[4 * i * (1 + call.at("methods").size())]));
    const auto normals = [&] {
      return Eigen::VectorXd::NullaryExpr(kRows, [&] { return std::normal_distribution()(engine); })
          .eval();
    };
    const Eigen::VectorXd x = normals();
    const Eigen::VectorXd y = x + normals();
    Json draw{{"rows", kRows}, {"names", {"x", "y"}}, {"results", Json::array()}};
    for (const Json& column : call.value("columns", Json::array())) {
      draw["columns"].push_back({{"name", column.at("name")}, {"values", reply["arrays"].size()}});
      reply["arrays"].push_back(
          array_json(std::span<const double>((column.at("name") == "x" ? x : y).data(), kRows)));
    }
    Json result{{"parts", {{"estimate", x.dot(y) / x.dot(x)}, {"se", 1}}}};
    if (y[0] > 1) result = {{"failure", {{"kind", "error"}, {"message", "too high"}}}};
    if (!call.at("methods").empty()) draw["results"].push_back(result);
    reply["draws"].push_back(std::move(draw));
  }
  return reply;
}

Json hosted_study(int threads) {
  Json request = parse_json(R"({"work": "run", "replications": 60,
      "config": {"design": {"type": "function", "formula": "y ~ x - 1", "truth": {"x": 1}},
                 "grid": {"case": ["a", "b"]}, "estimators": ["HC1"]},
      "functions": {"language": "C++", "generate": {"name": "generate", "code": ""},
                    "methods": [{"name": "slope", "code": ""}]}})");
  request["threads"] = threads;
  Job job(request, {});
  while (!job.wait()) {
    const Json waiting = job.calls().take();
    if (!waiting.is_null())
      job.calls().answer(waiting.at("id"), answer_as_host(waiting.at("call")));
  }
  return job.reply();
}

const Json& column_named(const Json& table, std::string_view name) {
  return std::find_if(table.begin(), table.end(), [&](auto& one) { return one.at("name") == name; })
      ->at("values");
}

}  // namespace

TEST_CASE("several threads share the host's answers to their calls", "[embedding][threads]") {
  const Json one = hosted_study(1);
  const Json three = hosted_study(3);
  REQUIRE(one.value("error", "").empty());
  CHECK(one.at("summary") == three.at("summary"));
  CHECK(one.at("errors") == three.at("errors"));
  const Json& used = column_named(one.at("summary"), "replications_used");
  const std::size_t failed = column_named(one.at("errors"), "message").size();
  CHECK(failed > 10);
  CHECK(used[0] == 60);
  CHECK(used[1].get<double>() + used[3].get<double>() == static_cast<double>(120 - failed));
}

TEST_CASE("a channel carries large and missing values, and tells when it is closed",
          "[embedding][threads]") {
  auto ends = sys::Connection::pair();
  const std::vector<double> many(300'000, 0.1);
  const std::vector<int> codes{-1, 7};
  const Json sent{{"arrays", {array_json(std::span(many)), array_json(std::span(codes))}},
                  {"end", -HUGE_VAL},
                  {"empty", array_json(std::span<const double>())}};
  Json message = sent;
  const Channel ours(std::move(ends.first));
  std::thread other([&] { Channel(std::move(ends.second)).send(message); });
  CHECK(ours.receive() == std::optional(sent));
  CHECK(!ours.receive().has_value());
  other.join();
  CHECK(message == sent);
  CHECK(!ours.send(message));
}

TEST_CASE("a function's covariance gives each target its figures, in any order and at any scale",
          "[embedding]") {
  std::mt19937_64 engine(5);
  const auto random = [&] { return std::normal_distribution()(engine); };
  const Names coefficients{"a", "b", "c"};
  for (const double scale : {1e-120, 1e-6, 1.0, 1e9, 1e120}) {
    const Eigen::Matrix4d root = scale * Eigen::Matrix4d::NullaryExpr(random);
    const Eigen::Matrix4d covariance = root * root.transpose();
    const Eigen::Vector4d estimate = scale * Eigen::Vector4d::NullaryExpr(random);
    const Eigen::RowVector3d weights = Eigen::RowVector3d::NullaryExpr(random);
    Targets targets = Targets::of_focus(coefficients, std::vector<double>(3));
    targets.add_single("mix", weights, 0);

    std::array order{0, 1, 2, 3};
    std::ranges::shuffle(order, engine);
    Json parts;
    for (const int i : order) {
      const std::string name = i < 3 ? coefficients[i] : "other";
      parts["estimate"][name] = estimate[i];
      parts["covariance"]["names"].push_back(name);
      for (const int j : order) parts["covariance"]["values"].push_back(covariance(i, j));
    }
    const std::string name = "mine";
    const FunctionResult result =
        read_result({{"parts", parts}}, {name, targets.all(), coefficients, Eigen::VectorXd()});
    const Eigen::Matrix3d block = covariance.topLeftCorner<3, 3>() / scale / scale;
    const Eigen::Vector3d ours = estimate.head<3>() / scale;
    REQUIRE(!result.failure);
    CHECK(result.findings[1].variance == covariance(1, 1));
    CHECK(result.findings[3].estimate / scale == Approx(weights.dot(ours)));
    CHECK(result.findings[3].variance / scale / scale ==
          Approx(weights * block * weights.transpose()));
    CHECK(result.findings[4].wald.constant == Approx(ours.dot(block.llt().solve(ours))));
  }
}

}  // namespace mcsim::test
