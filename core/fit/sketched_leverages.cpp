#include "core/fit/sketched_leverages.hpp"

namespace mcsim {
namespace {

using LaneRows = Eigen::Array<double, kLanes, Eigen::Dynamic>;

/// x <- x - H H'x, for orthonormal columns H.
void remove_from_lanes(const Eigen::Ref<const Eigen::MatrixXd>& basis, Lanes x, Crew& crew) {
  const LaneRows zero = LaneRows::Zero(kLanes, basis.cols());
  const LaneRows coordinates =
      crew.sum_over_ranges(basis.rows(), kRowsOfTask, zero, [&](Index first, Index end) {
        LaneRows part = zero;
        for (Index j = 0; j < basis.cols(); ++j) {
          Lane sum = Lane::Zero();
          for (Index i = first; i < end; ++i) sum += basis(i, j) * x.col(i);
          part.col(j) = sum;
        }
        return part;
      });
  crew.for_ranges(basis.rows(), kRowsOfTask, [&](Index first, Index end) {
    for (Index j = 0; j < basis.cols(); ++j) {
      const Lane along = coordinates.col(j);
      for (Index i = first; i < end; ++i) x.col(i) -= basis(i, j) * along;
    }
  });
}

Sketch sketch_of(const Annihilator& controls, const Regressors& regressors) {
  const int threads = controls.iteration().threads;
  const auto by_factor = [&controls, threads](const Lanes& x) {
    Crew crew(threads);
    controls.factor().annihilate_lanes(x, crew);
  };
  const auto by_all = [&controls, &regressors, threads](const Lanes& x) {
    controls.iterative()->annihilate_roughly(x);
    Crew crew(threads);
    if (const DenseProjection* dense = controls.dense()) {
      dense->plain_basis().size() > 0 ? remove_from_lanes(dense->plain_basis(), x, crew)
                                      : dense->remove_basis(x);
    }
    remove_from_lanes(regressors.basis, x, crew);
  };
  return {controls.size(), controls.iteration(), by_factor, by_all};
}

}  // namespace

SketchedLeverages& SketchedLeverages::of(const Fit& fit) {
  const Context context(fit);
  std::shared_ptr<SketchedLeverages>& slot = context.regressors().sketched;
  if (!slot)
    slot = std::make_shared<SketchedLeverages>(context.annihilator(), context.regressors());
  return *slot;
}

SketchedLeverages::SketchedLeverages(const Annihilator& controls, const Regressors& regressors)
    : controls_(controls),
      regressors_(regressors),
      sketch_(sketch_of(controls, regressors)),
      of_factor_(controls.factor().diagonal()),
      of_focus_(regressors.basis.rowwise().squaredNorm()) {
  for (const Index i : controls.perfectly_explained()) of_factor_[i] = 0;
  solve_for_weighty_rows();
}

// The errors of many rows average out, but not those of a few that carry the information. And where
// the focus takes most of m_i, only a solve tells whether it takes all.
void SketchedLeverages::solve_for_weighty_rows() {
  constexpr Index kMostWeightyRows = 256;
  const Eigen::RowVectorXd lengths = regressors_.weights.colwise().squaredNorm();
  std::vector<std::pair<double, Index>> weighty;
  for (Index i = 0; i < of_factor_.size(); ++i) {
    if (of_factor_[i] == 0) continue;
    double share = of_focus_[i] > gap_of(i, Gap::of_all).whole ? 1 : 0;
    for (Index j = 0; j < lengths.size(); ++j)
      share = std::max(share, std::pow(regressors_.weights(i, j), 2) / lengths[j]);
    if (share * kMostWeightyRows > 1) weighty.emplace_back(-share, i);
  }
  std::sort(weighty.begin(), weighty.end());
  std::vector<Index> rows(std::min(std::ssize(weighty), kMostSolvedRows));
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = weighty[k].second;
  regressors_.for_each_column(controls_, rows, [&](Index i, const Eigen::ArrayXd& column) {
    const double f = column.square().sum();
    focus_explains_row_ = focus_explains_row_ || f <= kZeroLeverageGap;
    sketch_.set_exact(i, f, of_factor_[i] - f);
  });
}

Jackknifed SketchedLeverages::gap_of(Index row, Gap gap) const {
  const double b = of_factor_[row];
  const double added = gap == Gap::of_controls ? of_focus_[row] : 0;
  return sketch_.of_row(row,
                        [=](const auto& kept, const auto& lost) -> std::decay_t<decltype(kept)> {
                          return b * kept / (kept + lost) + added;
                        });
}

const Eigen::ArrayXd& SketchedLeverages::gaps(Gap gap) const {
  return gaps_.at(static_cast<std::size_t>(gap)).get([&](Eigen::ArrayXd& values) {
    values.resize(of_factor_.size());
    for (Index i = 0; i < values.size(); ++i) {
      const double value = of_factor_[i] > 0 ? gap_of(i, gap).whole : 0;
      values[i] = value > kZeroLeverageGap ? value : 0;
    }
  });
}

const Eigen::ArrayXd& SketchedLeverages::inverse_m() const {
  return inverse_m_.get([this](Eigen::ArrayXd& values) {
    values = (gaps(Gap::of_controls) > 0).select(gaps(Gap::of_controls).inverse(), 0);
  });
}

Variance SketchedLeverages::sandwich_so_far(const Fit& fit, const Eigen::ArrayXd& numerators,
                                            Gap gap, int power) const {
  const Eigen::MatrixXd& a = fit.weights();
  Eigen::ArrayXd variances = Eigen::ArrayXd::Zero(a.rows());
  // A column for each coefficient: the sums without each lane, and then the whole.
  using Sums = Eigen::Array<double, kLanes + 1, Eigen::Dynamic>;
  const Sums zero = Sums::Zero(kLanes + 1, a.cols());
  Crew crew(controls_.iteration().threads);
  const Sums totals =
      crew.sum_over_ranges(a.rows(), kRowsOfTask, zero, [&](Index first, Index end) {
        Sums sums = zero;
        for (Index i = first; i < end; ++i) {
          if (of_factor_[i] == 0) continue;
          const auto [whole, without] = gap_of(i, gap);
          const Jackknifed own{numerators[i] / (power == 1 ? whole : whole * whole),
                               numerators[i] / (power == 1 ? without : Lane(without.square()))};
          variances[i] = own.corrected();
          for (Index j = 0; j < a.cols(); ++j) {
            sums(kLanes, j) += a(i, j) * a(i, j) * own.whole;
            sums.col(j).head<kLanes>() += a(i, j) * a(i, j) * own.without;
          }
        }
        return sums;
      });
  Variance variance = fit.sandwich(variances);
  variance.leverage_error.resize(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    const Jackknifed total{totals(kLanes, j), totals.col(j).head<kLanes>()};
    // A standard error has half the relative error of its square.
    const double error = total.error(draws());
    variance.leverage_error[j] = error == 0 ? 0 : error / std::abs(2 * variance.covariance(j, j));
  }
  return variance;
}

Variance SketchedLeverages::sandwich(const Fit& fit, const Eigen::ArrayXd& numerators, Gap gap,
                                     int power) {
  Variance variance;
  do {
    variance = sandwich_so_far(fit, numerators, gap, power);
  } while (sketch_.improve(variance.leverage_error.maxCoeff() / kLeverageError));
  return variance;
}

}  // namespace mcsim
