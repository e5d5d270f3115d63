// What the R and Python packages call. Their own tests check the results.

#include "sim/embedding/job.hpp"

#include <regex>

#include "sim/base/files.hpp"
#include "sim/embedding/wording.hpp"
#include "tests/support/catch.hpp"

namespace mcsim::test {
namespace {

Json reply_of(const std::string& request, std::vector<HostArray> arrays = {}) {
  return Job(parse_json(request), std::move(arrays)).reply();
}

}  // namespace

TEST_CASE("a job fits a host's columns, and gives typed columns back", "[embedding][threads]") {
  const std::vector<double> y{1, 2, 3, 7, 8, 12, 99};
  const std::vector<int> codes{1, 1, 1, 0, 0, 0, std::numeric_limits<int>::min()};
  const Json reply = reply_of(R"({"work": "fit", "formula": "y ~ g", "estimators": "HO", "rows": 7,
      "columns": [{"name": "y", "values": 0}, {"name": "unused"},
                  {"name": "g", "codes": 1, "levels": ["z", "a"]}]})",
                              {std::span(y), std::span(codes)});
  const Json& table = reply.at("table");
  CHECK(table[0] == parse_json(R"({"name": "coefficient", "type": "text", "values": ["ga"]})"));
  CHECK(table[2]["values"][0].get<double>() == Approx(-7));
  CHECK(table[3]["values"][0].get<double>() == Approx(std::sqrt(16.0 / 4 * 2 / 3)));
  CHECK(table[7]["values"][0].is_null());
}

TEST_CASE("a job tells its error, and stops when it is asked", "[embedding][threads]") {
  const Json refused = reply_of(R"({"work": "run", "config": "panel", "threads": -1})");
  CHECK(refused.at("cause") == "input");
  CHECK_THAT(refused.at("error").get<std::string>(), has_text("'threads' is -1"));

  Job job(parse_json(R"({"work": "run", "config": "panel", "replications": 1e8, "threads": 1})"),
          {});
  CHECK(!job.wait());
  job.stop();
  CHECK(job.reply().at("error") == "cancelled");
}

TEST_CASE("no message that can reach a package names a flag", "[embedding]") {
  const std::regex of_program_alone("/cli/|/embedding/|mpi_|merge|compare|reference|html_report");
  const std::regex joint(R"("\s*\n\s*")");
  const std::regex flag("[a-z]+ --[a-z]+");
  int flags_before = 0;
  for (const char* part : {"/core/formula", "/sim"}) {
    for (const auto& file :
         std::filesystem::recursive_directory_iterator(MCSIM_SOURCE_DIR + std::string(part))) {
      const std::string name = file.path().lexically_relative(MCSIM_SOURCE_DIR).string();
      if (file.path().extension() != ".cpp" || std::regex_search(name, of_program_alone)) continue;
      const std::string source = read_file(file.path(), 1U << 20U);
      if (source.find(" --") == std::string::npos && source.find("\"--") == std::string::npos)
        continue;
      const std::string text = std::regex_replace(source, joint, "");
      flags_before += std::regex_search(text, flag) ? 1 : 0;
      const std::string reworded = in_terms_of_arguments(text);
      std::smatch found;
      std::regex_search(reworded, found, flag);
      CAPTURE(name);
      CHECK(found.str().empty());
    }
  }
  CHECK(flags_before > 5);
}

}  // namespace mcsim::test
