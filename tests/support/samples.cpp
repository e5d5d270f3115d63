#include "tests/support/samples.hpp"

#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <random>

namespace mcsim::test {

double Random::normal() {
  return boost::random::normal_distribution<double>()(stream_);
}

double Random::uniform() {
  return boost::random::uniform_01<double>()(stream_);
}

int Random::integer(int least, int most) {
  return boost::random::uniform_int_distribution<int>(least, most)(stream_);
}

Eigen::MatrixXd Random::normals(Index rows, Index cols) {
  Eigen::MatrixXd values(rows, cols);
  for (double& value : values.reshaped()) value = normal();
  return values;
}

Eigen::MatrixXd Random::dummies(Index rows, Index cols, double p) {
  Eigen::MatrixXd values(rows, cols);
  for (double& value : values.reshaped()) value = uniform() < p ? 1 : 0;
  return values;
}

Eigen::MatrixXd all_controls(const Sample& sample) {
  const Controls& controls = sample.controls;
  const auto& groups = controls.groups;
  const Index levels = groups.empty() ? 0 : 1 + *std::max_element(groups.begin(), groups.end());
  const Index sparse = controls.sparse.cols();
  Eigen::MatrixXd all =
      Eigen::MatrixXd::Zero(sample.outcome.size(), levels + sparse + controls.dense.cols());
  for (Index i = 0; i < std::ssize(groups); ++i) all(i, groups[i]) = 1;
  if (sparse > 0) all.middleCols(levels, sparse) = controls.sparse;
  if (controls.dense.cols() > 0) all.rightCols(controls.dense.cols()) = controls.dense;
  return all;
}

Sample sample_with(Controls controls, Index rows, Index focus, Random& random) {
  Sample sample{Eigen::ArrayXd(rows), random.normals(rows, focus), std::move(controls)};
  // Only the last column counts, and all of them may be too many to write out.
  Sample last{sample.outcome, {}, sample.controls};
  if (const auto& sparse = sample.controls.sparse; sparse.cols() > 0)
    last.controls = {{}, sparse.rightCols(1), sample.controls.dense};
  const Eigen::MatrixXd w = all_controls(last);
  if (w.cols() > 0) sample.focus.col(0) += w.col(w.cols() - 1).normalized();
  for (Index i = 0; i < rows; ++i) {
    sample.outcome[i] =
        1 + sample.focus.row(i).sum() + (0.5 + std::abs(sample.focus(i, 0))) * random.normal();
  }
  return sample;
}

Sample sample_of(const Study& study, std::size_t cell, Count replication) {
  return study.cells[cell].make_sampler()->draw_sample(study.cells[cell].streams(replication));
}

Study study_of(const std::string& json) {
  return plan_study(config_from_text(json, "test"));
}

Path source_path(const std::string& relative) {
  return Path(MCSIM_SOURCE_DIR) / relative;
}

Scratch::Scratch() {
  std::random_device device;
  do {
    path_ = std::filesystem::temp_directory_path() / ("mcsim-test-" + std::to_string(device()));
  } while (!std::filesystem::create_directory(path_));
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& content) const {
  replace_file(path_ / name, content);
  return (path_ / name).string();
}

}  // namespace mcsim::test
