// What the R and Python packages call. Their own tests check the results.

#include "sim/embedding/job.hpp"

#include <regex>

#include "sim/base/files.hpp"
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

TEST_CASE("each front words a remedy in its own way", "[embedding]") {
  const Message message = "a --b {} of the user's; " + Message(Remedy{"give {}", "out"}) +
                          Remedy{", or add {}", "na", ", or mend it"};
  try {
    rethrow_within("there: ", RemediableError(message));
  } catch (const InputError& error) {
    CHECK(std::string(error.what()) == "there: a --b {} of the user's; give --out, or add --na");
    CHECK(message_of(error).worded(Front::package) ==
          "there: a --b {} of the user's; give 'out', or mend it");
  }
  const Json refused = reply_of(R"({"work": "run", "config": {"name": "a/b", "design": {}}})");
  CHECK_THAT(refused.at("error").get<std::string>(), has_text("use 'out' to write"));
}

TEST_CASE("no text that can reach a package has a flag written into it", "[embedding]") {
  const std::regex of_program_alone("mpi_|merge|compare|reference|html_report");
  const std::regex flag(R"([a-z]+ ("\s*")?--[a-z]+)");
  int flags_of_program = 0;
  for (const char* part : {"/core", "/sim"}) {
    for (const auto& file :
         std::filesystem::recursive_directory_iterator(MCSIM_SOURCE_DIR + std::string(part))) {
      const std::string name = file.path().lexically_relative(MCSIM_SOURCE_DIR).generic_string();
      if (file.path().extension() != ".cpp" || name.starts_with("sim/cli")) continue;
      const std::string source = read_file(file.path(), 1U << 20U);
      if (source.find(" --") == std::string::npos && source.find("\"--") == std::string::npos)
        continue;
      const bool has_flag = std::regex_search(source, flag);
      CAPTURE(name);
      CHECK((!has_flag || std::regex_search(name, of_program_alone)));
      flags_of_program += has_flag ? 1 : 0;
    }
  }
  CHECK(flags_of_program >= 4);
}

}  // namespace mcsim::test
