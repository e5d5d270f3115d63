#include "sim/designs/placebo.hpp"

namespace mcsim {
namespace {

Histories drawn_histories(const Assignment& assignment, Stream& stream) {
  return Reassignments(assignment.exchange(), 0, stream()).next();
}

class PlaceboSampler : public Sampler {
 public:
  PlaceboSampler(std::shared_ptr<const Assignment> assignment, const Eigen::VectorXd& estimate)
      : assignment_(std::move(assignment)),
        model_(assignment_->model()),
        rebuilder_(assignment_->columns()),
        outcome_(model_.build_outcome(assignment_->table()) -
                 (assignment_->columns().real_focus() * estimate).array()) {
    for (const auto& [names, dimensions] : model_.formula().other_clusters)
      other_clusters_.push_back(
          {names, build_clusters(dimensions, assignment_->table(), false).codes});
  }

  CellShape shape() override { return {{.rows = outcome_.size()}}; }

  void draw_controls(Streams streams, Sample& sample) override {
    const Table& real = assignment_->table();
    // The clusters and the weights stay as they are.
    model_.build_sampling(real, false, sample.sampling);
    try {
      model_.build_controls(assignment_->changes_controls()
                                ? rebuilder_.table(drawn_histories(*assignment_, streams.response))
                                : real,
                            false, sample.controls);
    } catch (const InputError&) {
      sample.controls = {};  // The focus then fails too, and so is not identified.
    }
  }

  [[nodiscard]] std::span<const OtherClusters> other_clusters() const override {
    return other_clusters_;
  }
  DataSet draw_data_set(const Streams& /*streams*/) override {
    throw std::logic_error("an audit's draws are not written as data sets");
  }

 private:
  void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    if (focus.cols() > 0)
      focus = rebuilder_.columns(drawn_histories(*assignment_, stream)).rightCols(focus.cols());
    outcome = outcome_;
  }
  // The histories are the same ones in another order, and so have the same exchanges.
  std::shared_ptr<const Assignment> assignment_of(const Sample& /*sample*/) override {
    return assignment_;
  }

  std::shared_ptr<const Assignment> assignment_;
  ModelBuilder model_;
  AssignedColumns::Rebuilder rebuilder_;
  Eigen::ArrayXd outcome_;
  std::vector<OtherClusters> other_clusters_;
};

}  // namespace

const ErrorPattern& placebo_pattern() {
  static const ErrorPattern pattern{
      "placebo", "the real outcome, with the treatment reassigned",
      "no errors are drawn; the real outcome less the focus's fitted effect is kept, and the "
      "treatment is assigned anew"};
  return pattern;
}

std::vector<Index> placebo_donors(const Assignment& assignment, Stream response) {
  return assignment.exchange().donors(drawn_histories(assignment, response));
}

std::unique_ptr<Sampler> make_placebo_sampler(std::shared_ptr<const Assignment> assignment,
                                              const Eigen::VectorXd& estimate) {
  return std::make_unique<PlaceboSampler>(std::move(assignment), estimate);
}

}  // namespace mcsim
