#include "core/bootstrap/resampled_fit.hpp"

#include <Eigen/Cholesky>

#include "core/fit/diagnostics.hpp"
#include "core/fit/regressors.hpp"
#include "core/fit/sample.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

/// The normal equations of columns that are orthonormal in the whole sample, and whose last r are
/// H. So the eigenvalues of their Gram matrix are near one, unless a direction was hardly drawn.
struct NormalEquations {
  NormalEquations(const Eigen::Ref<const Eigen::MatrixXd>& gram, const Eigen::VectorXd& moments,
                  Index r, Resample& result)
      : rank(gram.rows()) {
    constexpr double kDoubtfulPivot = 1e-3;  // of the factor, so 1e-6 of the matrix
    constexpr double kZeroEigenvalue = 1e-10;
    Eigen::MatrixXd sides(rank, 1 + r);
    sides << moments, Eigen::MatrixXd::Identity(rank, rank).rightCols(r);
    Eigen::MatrixXd solved;
    const Eigen::LLT<Eigen::MatrixXd> factor(gram);
    if (factor.info() == Eigen::Success &&
        factor.matrixLLT().diagonal().minCoeff() > kDoubtfulPivot) {
      solved = factor.solve(sides);
      result.lost.resize(0, 0);
    } else {
      const Spectrum spectrum(gram);
      rank = (spectrum.values.array() > kZeroEigenvalue).count();
      const Eigen::MatrixXd range = spectrum.vectors.rightCols(rank);
      solved = range * (spectrum.values.tail(rank).cwiseInverse().asDiagonal() *
                        (range.transpose() * sides));
      result.lost = spectrum.vectors.bottomLeftCorner(r, gram.rows() - rank).transpose();
    }
    coefficients = solved.col(0);
    bread = solved.rightCols(r);
    result.change = coefficients.tail(r);
  }

  Index rank;
  Eigen::VectorXd coefficients;
  Eigen::MatrixXd bread;  ///< H's columns of the inverse.
};

/// Turns the scores of one copy of each cluster into those of CR1 or HC1. `columns` is their K.
void scale_scores(const Fit& fit, const Eigen::VectorXd& copies, double rows, Index columns,
                  Eigen::MatrixXd& scores) {
  const auto g = static_cast<double>(fit.clusters());
  const double freedom = rows - static_cast<double>(columns);
  // A resample that is fitted exactly has no variance.
  const double factor = freedom <= 0 ? 0 : (g > 0 ? g / (g - 1) * (rows - 1) : rows) / freedom;
  scores.array().colwise() *= (factor * copies.array()).sqrt();
}

/// Projects the controls out of each resample anew.
class ProjectedResamples : public ResampledFit {
 public:
  explicit ProjectedResamples(const Context& context)
      : context_(context), clusters_(context.clustering().one_way()) {
    if (!context.fit().has_exact_leverages())
      annihilator_.set_iteration(context.annihilator().iteration().for_refits());
  }

  [[nodiscard]] double work() const override {
    const ProblemSize& size = context_.annihilator().size();
    const auto columns = static_cast<double>(size.dense_columns + context_.fit().estimate().size());
    // Without a factor, a refit takes some products with M, and as long again to prepare.
    return (context_.fit().has_exact_leverages() ? 1 : 8) * size.gram.operations +
           50 * size.nonzeros + 2e4 +
           static_cast<double>(size.rows) * (500 + 20 * columns + 3 * columns * columns);
  }

  void refit(const Eigen::VectorXd& copies, Resample& result) override {
    const Fit& fit = context_.fit();
    Controls controls = context_.sample().controls;
    Sampling sampling = context_.sample().sampling;
    const Eigen::ArrayXd counts = copies(clusters_.numbers());
    sampling.weights = sampling.weights.size() > 0 ? (sampling.weights * counts).eval() : counts;
    const std::vector<int> kept = keep_weighted_rows(controls, sampling);
    const Index rows = std::ssize(kept);
    annihilator_.reset(controls, rows, sampling.weights);
    Clustering drawn;
    drawn.reset(sampling.clusters, sampling.factors, controls.groups, rows);
    const Index nested = context_.clustering().nested_rank(context_.annihilator()) > 0
                             ? drawn.nested_rank(annihilator_)
                             : 0;

    const Index r = fit.estimate().size();
    Eigen::MatrixXd z(rows, r + 1);
    z << context_.regressors().basis(kept, Eigen::seqN(0, r)), fit.residuals()(kept).matrix();
    z.array().colwise() *= counts(kept).sqrt();
    std::vector<double*> columns;
    for (auto column : z.colwise()) columns.push_back(column.data());
    for (int pass = 0; pass < 2; ++pass) annihilator_.projection().annihilate(columns);
    const auto focus = z.leftCols(r);
    const NormalEquations equations(focus.transpose() * focus, focus.transpose() * z.col(r), r,
                                    result);
    z.col(r) -= focus * equations.coefficients;
    Eigen::MatrixXd totals = Eigen::MatrixXd::Zero(clusters_.count(), r);
    for (Index i = 0; i < rows; ++i)
      totals.row(clusters_.numbers()[kept[i]]) += z(i, r) / counts[kept[i]] * focus.row(i);
    result.scores.noalias() = totals * equations.bread;
    scale_scores(fit, copies, counts.sum(),
                 annihilator_.rank() + equations.rank - std::max<Index>(nested - 1, 0),
                 result.scores);
  }

 private:
  Context context_;
  const Partition& clusters_;
  Annihilator annihilator_;
};

/// Keeps each cluster's Z_g'Z_g and Z_g'u_g, for an orthonormal basis Z of all columns but the
/// absorbed effects, if those are nested. A refit then takes no pass over the rows.
class SummedResamples : public ResampledFit {
 public:
  /// `crossing` is the part of Z that the absorbed and the sparse controls give.
  SummedResamples(const Context& context, const Eigen::MatrixXd& crossing, bool has_nested)
      : fit_(context.fit()), has_nested_(has_nested) {
    const Partition& clusters = context.clustering().one_way();
    const DenseProjection* dense = context.annihilator().in_factors().dense();
    const Eigen::MatrixXd& focus = context.regressors().basis;
    const Index width = dense != nullptr ? dense->width() : 0;
    order_ = crossing.cols() + width + focus.cols();
    grams_.setZero(order_ * order_, clusters.count());
    moments_.setZero(order_, clusters.count());
    sizes_.setZero(clusters.count());
    Eigen::VectorXd z(order_);
    for (Index i = 0; i < fit_.rows(); ++i) {
      if (crossing.cols() > 0) z.head(crossing.cols()) = crossing.row(i);
      for (Index j = 0; j < width; ++j) z[crossing.cols() + j] = *dense->basis().row(i, j);
      z.tail(focus.cols()) = focus.row(i);
      const int g = clusters.numbers()[i];
      Eigen::MatrixXd::Map(grams_.col(g).data(), order_, order_).noalias() += z * z.transpose();
      moments_.col(g) += fit_.residuals()[i] * z;
      ++sizes_[g];
    }
  }

  static double work_for(Index clusters, Index order) {
    const auto k = static_cast<double>(order);
    return k * k * (8 * static_cast<double>(clusters) + k);
  }
  [[nodiscard]] double work() const override { return work_for(sizes_.size(), order_); }

  void refit(const Eigen::VectorXd& copies, Resample& result) override {
    const Eigen::VectorXd gram = grams_ * copies;
    const NormalEquations equations(Eigen::MatrixXd::Map(gram.data(), order_, order_),
                                    moments_ * copies, fit_.estimate().size(), result);
    Eigen::MatrixXd totals = moments_;
    Eigen::VectorXd::Map(totals.data(), totals.size()).noalias() -=
        Eigen::MatrixXd::Map(grams_.data(), order_, totals.size()).transpose() *
        equations.coefficients;
    result.scores.noalias() = totals.transpose() * equations.bread;
    scale_scores(fit_, copies, sizes_.dot(copies), equations.rank + (has_nested_ ? 1 : 0),
                 result.scores);
  }

 private:
  const Fit& fit_;
  bool has_nested_;
  Index order_ = 0;
  Eigen::MatrixXd grams_;  // a column for each cluster, like the moments
  Eigen::MatrixXd moments_;
  Eigen::VectorXd sizes_;
};

/// An orthonormal basis of the sparse controls and the absorbed effects, or of the sparse controls
/// less those effects. Nothing unless it clearly has this rank.
std::optional<Eigen::MatrixXd> crossing_basis(const Context& context, bool without_effects,
                                              Index rank) {
  constexpr double kClearPivot = 1e-6;
  const Annihilator& annihilator = context.annihilator();
  const GroupedProjection& factor = annihilator.factor();
  const Index groups = without_effects ? 0 : factor.rank();
  Eigen::MatrixXd basis = Eigen::MatrixXd::Zero(annihilator.rows(), rank);
  for (Index i = 0; groups > 0 && i < basis.rows(); ++i)
    basis(i, factor.group_of(i)) = factor.direction(i);
  if (annihilator.size().sparse_columns == 0) return basis;

  Eigen::MatrixXd sparse = context.sample().controls.sparse;
  annihilator.weigh(sparse);
  for (auto column : sparse.colwise()) {
    column.normalize();
    for (int pass = 0; pass < 2; ++pass) factor.annihilate(std::array{column.data()});
  }
  const Index count = rank - groups;
  const PivotedQr factors(sparse, count);
  if ((factors.pivots > kClearPivot).count() != count) return std::nullopt;
  basis.rightCols(count) = factors.q;
  return basis;
}

}  // namespace

std::unique_ptr<ResampledFit> ResampledFit::of(const Context& context) {
  constexpr double kMostValues = 6e7;  // in the clusters' sums, or in the basis: 480 MB
  auto projected = std::make_unique<ProjectedResamples>(context);
  const Annihilator& annihilator = context.annihilator().in_factors();
  const GroupedProjection& factor = annihilator.factor();
  const Partition& clusters = context.clustering().one_way();
  bool is_nested = !factor.empty() && context.fit().clusters() > 0;
  for (Index group = 0; is_nested && group < factor.rank(); ++group)
    is_nested = clusters.holds(factor.members(group));
  const Index nested = is_nested ? factor.rank() : 0;
  const Index order = annihilator.rank() - nested + context.fit().estimate().size();
  const auto values = static_cast<double>(
      std::max(clusters.count() * order * order,
               annihilator.rows() * (annihilator.size().sparse_columns + factor.rank() - nested)));
  // Other nested effects would be among the columns, where CR1 would count them.
  if (values > kMostValues || context.clustering().nested_rank(annihilator) != nested ||
      SummedResamples::work_for(clusters.count(), order) > projected->work())
    return projected;
  const Index dense = annihilator.dense() != nullptr ? annihilator.dense()->width() : 0;
  const auto crossing = crossing_basis(context, is_nested, annihilator.rank() - nested - dense);
  if (!crossing) return projected;
  return std::make_unique<SummedResamples>(context, *crossing, is_nested);
}

}  // namespace mcsim
