#pragma once

#include <optional>
#include <span>

#include "core/fit/sample.hpp"
#include "core/inference/targets.hpp"
#include "sim/designs/data_set.hpp"

namespace mcsim {

/// Its `focus` and `truth` are those of the single targets.
struct CellShape : Shape {
  bool varying_truth = false;        ///< Each replication has its own, and `truth` is zero.
  double squared_cluster_sizes = 0;  ///< Their sum, if it is known.
  bool two_way = false;
  Index weightless_rows = 0;
  Index weightless_controls = 0;  ///< That are zero in all other rows.
  double weight_ratio = 1;        ///< The largest over the smallest that is not zero.
  double bytes = 0;               ///< That the sampler itself holds.
  double assignments = 0;         ///< The distinct ones; 0 without an assignment.
  Targets targets{};
  Names coefficients{};                     ///< Of the focus, which the targets' weights refer to.
  std::map<Names, Index> other_clusters{};  ///< How many there are, by the columns that name them.

  /// r.
  [[nodiscard]] Index focus_columns() const { return targets.all()[0].weights.cols(); }
};

struct Streams {
  Stream controls;
  Stream response;
};

/// A cell's source of samples, as the driver sees it. It is a Design, and what the installed
/// interface has no room for.
class Sampler {
 public:
  virtual ~Sampler() = default;

  virtual CellShape shape() = 0;
  /// Fills the sample's controls, sampling and instruments, which must be empty or as the last call
  /// left them. The response's stream is that of the first replication on these controls.
  virtual void draw_controls(Streams streams, Sample& sample) = 0;
  /// Fills the sample's outcome, focus and assignment, on the latest controls.
  void draw_response(Stream stream, Index rows, Index focus_columns, Sample& sample);
  /// Of the latest controls, if that differs between replications.
  [[nodiscard]] virtual std::optional<Index> rows() const { return std::nullopt; }
  /// Of the latest controls, for the methods that have their own.
  [[nodiscard]] virtual std::span<const OtherClusters> other_clusters() const { return {}; }
  /// Of the latest response, if that differs between replications.
  [[nodiscard]] virtual std::span<const double> truth() const { return {}; }

  Sample draw_sample(const Streams& streams);
  virtual DataSet draw_data_set(const Streams& streams) = 0;
  /// Its columns alone, without finding out whether they can be fitted. truth() follows them.
  virtual std::vector<Column> draw_columns(const Streams& streams) {
    return draw_data_set(streams).columns;
  }
  /// If a user's function draws the samples: the next one. truth() follows it.
  virtual void take(Table&& /*generated*/) {}

 private:
  virtual void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) = 0;
  /// Of the latest response.
  virtual std::shared_ptr<const Assignment> assignment_of(const Sample& /*sample*/) {
    return nullptr;
  }
  /// If that is known only with the latest response.
  virtual void mark_exogenous(Instruments& /*instruments*/) {}
};

std::unique_ptr<Sampler> sampler_of(std::unique_ptr<Design> design);

}  // namespace mcsim
