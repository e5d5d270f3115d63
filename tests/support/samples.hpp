#pragma once

#include <filesystem>
#include <mcsim/design.hpp>

#include "core/fit/sample.hpp"
#include "core/projection/sparse_projection.hpp"
#include "sim/base/files.hpp"
#include "sim/driver/plan.hpp"

namespace mcsim::test {

/// Seeded random numbers that are the same on every system.
class Random {
 public:
  explicit Random(std::uint64_t seed) : stream_({seed, 0}, 0, 0) {}

  double normal();
  double uniform();
  /// From `least` to `most`.
  int integer(int least, int most);
  Eigen::MatrixXd normals(Index rows, Index cols);
  Eigen::MatrixXd dummies(Index rows, Index cols, double p);

  template <class Items>
  auto pick(const Items& items) {
    return items[integer(0, static_cast<int>(items.size()) - 1)];
  }

 private:
  Stream stream_;
};

/// Forces the Gram matrix's route while it lives.
class OnGramRoute {
 public:
  explicit OnGramRoute(GramRoute route) { gram_route() = route; }
  OnGramRoute(const OnGramRoute&) = delete;
  OnGramRoute& operator=(const OnGramRoute&) = delete;
  ~OnGramRoute() { gram_route() = GramRoute::least_work; }
};

/// As one matrix.
Eigen::MatrixXd all_controls(const Sample& sample);

inline Fit fit_of(const Sample& sample) {
  if (sample.instruments)
    return {sample.outcome, sample.focus, sample.controls, sample.sampling, *sample.instruments};
  return {sample.outcome, sample.focus, sample.controls, sample.sampling};
}

/// A focus that is correlated with the controls, and heteroskedastic errors.
Sample sample_with(Controls controls, Index rows, Index focus, Random& random);

/// A replication of a study, counted from 0.
Sample sample_of(const Study& study, std::size_t cell, Count replication);

Study study_of(const std::string& json);
Path source_path(const std::string& relative);

/// A new folder, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] std::string write(const std::string& name, const std::string& content) const;

 private:
  Path path_;
};

}  // namespace mcsim::test
