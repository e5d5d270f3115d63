// Every platform must give the draws and the results in tests/data/stored-run.

#include "sim/data/table_reader.hpp"
#include "sim/driver/replication_data.hpp"
#include "sim/report/csv_outputs.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

std::string of_stored_run(const std::string& name) {
  return read_file(source_path("tests/data/stored-run") / name, 1U << 20U);
}

Eigen::ArrayXd numbers_in(const std::string& csv, const std::string& name) {
  Reading reading;
  const ColumnUse use{.name = name, .as_value = true, .as_term = true};
  return open_data(csv, {name}, reading)->read({use}, {}, reading).column(name).values;
}

}  // namespace

// A last digit of log() grows twentyfold in a gamma variate of shape 1/20, and in a sum that
// cancels.
TEST_CASE("every distribution has the stored draws", "[random]") {
  const DataSet data =
      replication_data(config_from_text(of_stored_run("config.json"), "test"), 0, Monitor());
  REQUIRE(data.columns.size() == 19);
  for (const Column& column : data.columns) {
    CAPTURE(column.name);
    const Eigen::ArrayXd stored = numbers_in(of_stored_run("draw.csv"), column.name);
    CHECK(((column.values - stored).abs() <= 1e-13 * stored.abs()).all());
  }
}

TEST_CASE("a study has the stored results to ten digits", "[random]") {
  const std::string found = summary_csv(run_config(of_stored_run("config.json"), 2));
  for (const char* name :
       {"rejection_rate", "negative_rate", "ci_width", "median_ci_width", "bias", "se_ratio"}) {
    CAPTURE(name);
    const Eigen::ArrayXd stored = numbers_in(of_stored_run("summary.csv"), name);
    const Eigen::ArrayXd gap = (numbers_in(found, name) - stored).abs();
    CHECK((gap <= 1e-10 * stored.abs() || (gap.isNaN() && stored.isNaN())).all());
  }
}

}  // namespace mcsim::test
