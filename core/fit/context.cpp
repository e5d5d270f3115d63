#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fit/fit_batch.hpp"

namespace mcsim {
namespace {

/// A fit's data as they were before the weights were applied.
struct UnweightedSample {
  static constexpr auto kDependsOn = Context::DependsOn::outcome;

  explicit UnweightedSample(const Context& context)
      : sample(FitBatch::given_sample(context.fit())) {
    sample.sampling.clusters.clear();
    for (const Partition& clusters : context.clustering().dimensions())
      sample.sampling.clusters.push_back(clusters.numbers());
    const Eigen::ArrayXd& roots = context.annihilator().factor().roots();
    if (roots.size() == 0) return;
    sample.outcome /= roots;
    sample.focus.array().colwise() /= roots;
  }

  Sample sample;
};

/// A view's key: which kind of matrix makes it, and that matrix's entries.
std::vector<double> view_key(double kind, const Eigen::MatrixXd& matrix) {
  std::vector<double> numbers{kind};
  numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
  return numbers;
}

}  // namespace

const Sample& Context::sample() const {
  return get<UnweightedSample>().sample;
}

const Context::Shared* Context::find(DependsOn depends_on, std::type_index type, Maker make) const {
  return FitBatch::pieces_of(fit_, depends_on).find(type, make, *this);
}

const Annihilator& Context::annihilator() const {
  return fit_.batch_->annihilator();
}

const Clustering& Context::clustering() const {
  return FitBatch::clusters_of(fit_).clustering;
}

const Regressors& Context::regressors() const {
  return *fit_.batch_->draw(fit_.draw_).regressors;
}

const Eigen::MatrixXd& Context::focus() const {
  return FitBatch::focus_owner(fit_).focus;
}

const Assignment* Context::assignment() const {
  return FitBatch::focus_owner(fit_).assignment.get();
}

const InstrumentSpace& Context::instrument_space() const {
  if (const auto& space = fit_.batch_->draw(fit_.draw_).instrument_space) return *space;
  throw std::logic_error("a method that reads the instruments must set Needs::instruments");
}

std::vector<Index> Context::endogenous() const {
  return other_places(fit_.batch_->instruments()->exogenous, focus().cols());
}

Fit Context::without_instruments() const {
  return FitBatch::without_instruments(fit_);
}

HadamardSystem& Context::hadamard() const {
  return fit_.batch_->controls_->hadamard;
}

const HadamardSolution* Context::hadamard_solution() const {
  FitBatch& batch = *fit_.batch_;
  return batch.solve_hadamard() ? &batch.draw(fit_.draw_).hadamard_solution : nullptr;
}

bool Context::shares_regressors() const {
  return fit_.batch_->shares_regressors();
}

std::string Context::describe(Index column) const {
  if (fit_.view_ && !fit_.view_->description.empty()) return fit_.view_->description;
  const Names& names = fit_.batch_->controls_->focus_names;
  return names.empty() ? fmt::format("the coefficient on focus column {}", column + 1)
                       : fmt::format("the coefficient on '{}'", names[column]);
}

Fit Context::clustered_by(const Names& columns) const {
  auto& levels = fit_.batch_->controls_->other_clusters;
  const auto level = levels.find(columns);
  if (level == levels.end()) {
    throw InputError(
        fmt::format("this fit has no column '{}' to cluster by; make another, with those clusters",
                    fmt::join(columns, ", ")));
  }
  ViewedFocus& focus = regressors().views.get(&level->second, {}, [] { return Eigen::MatrixXd(); });
  return FitBatch::view_of(fit_, level->second, focus, fit_.estimate(), "");
}

Fit Context::combined(const Eigen::MatrixXd& l, const std::string& description) const {
  ClusterLevel& level = FitBatch::clusters_of(fit_);
  ViewedFocus& focus = regressors().views.get(&level, view_key(0, l), [&]() -> Eigen::MatrixXd {
    return regressors().weights * l.transpose();
  });
  return FitBatch::view_of(fit_, level, focus, l * fit_.batch_->draw(fit_.draw_).estimate,
                           description);
}

Fit Context::rotated(const Eigen::MatrixXd& u, const std::string& description) const {
  ClusterLevel& level = FitBatch::clusters_of(fit_);
  ViewedFocus& focus = regressors().views.get(
      &level, view_key(1, u), [&]() -> Eigen::MatrixXd { return regressors().basis * u; });
  return FitBatch::view_of(fit_, level, focus,
                           u.transpose() * fit_.batch_->draw(fit_.draw_).coordinates, description);
}

Variance Context::blank_variance() const {
  return fit_.blank_variance();
}

void Context::recycle(Eigen::MatrixXd& covariance) const {
  fit_.batch_->spare_covariance_.swap(covariance);
}

}  // namespace mcsim
