// P^st_gg = a_gs'a_gt exactly. The other entries are those of O^st = T_s' W T_t, but for the sign,
// and their sum of products is half of tr (W (T_s T_t' + T_t T_s'))^2, less the terms with g = h.
// That subtraction cancels where F_gg is nearly singular; so for such clusters, and for any where
// it is less work, the rows of O are written out instead. Where even those cancel, they come from
// the accurate F c_g.

#include "core/clusters/cluster_dof.hpp"

#include <fmt/format.h>

#include "core/accuracy.hpp"
#include "core/clusters/cluster_moments.hpp"
#include "core/clusters/leave_cluster_out.hpp"

namespace mcsim {
namespace {

/// The double sum of eta's formula, for some columns.
class WishartSpread {
 public:
  /// The columns of `a` are orthonormal, and `c` holds their (F_gg^+)^(1/2) a_g.
  WishartSpread(const Fit& fit, Eigen::MatrixXd a, Eigen::MatrixXd c)
      : fit_(fit),
        clusters_(Context(fit).clustering().one_way()),
        a_(std::move(a)),
        c_(std::move(c)),
        moments_(ClusterMoments::of(fit, c_)) {
    choose_routes();
  }

  [[nodiscard]] double work() const { return work_; }

  double eta() {
    double sum = 0;
    const auto step =
        static_cast<std::size_t>(std::max<Index>(kMostEntries / clusters_.count(), 1));
    for (std::size_t first = 0; first < written_.size(); first += step)
      sum +=
          written_sum(std::span(written_).subspan(first, std::min(step, written_.size() - first)));
    for (const int g : delicate_) sum += delicate_sum(g);
    const bool has_others = (route_ == kByTraces).any();
    for (ClusterMoments& one : moments_) {
      one.leave_out(written_);
      one.leave_out(delicate_);
    }
    const Index r = a_.cols();
    for (Index s = 0; s < r && has_others; ++s) {
      for (Index t = 0; t <= s; ++t) sum += moments_[s].paired_norm(moments_[t]) / (s == t ? 2 : 1);
    }
    return static_cast<double>(r * (r + 1)) / (sum + diagonal_sum());
  }

 private:
  static constexpr Index kMostEntries = Index{1} << 21U;  // in some rows of O: 16 MB
  /// A pair of clusters takes the later of their routes.
  static constexpr int kByTraces = 0;
  static constexpr int kWritten = 1;
  static constexpr int kDelicate = 2;

  void choose_routes() {
    constexpr double kDelicateLength = 1e3;  // of c_g, squared; O errs by up to 1e-11 of it
    // The sum is at least 1 / G, so up to this the subtraction keeps twelve digits.
    const double harmless = 100 / std::sqrt(static_cast<double>(clusters_.count()));
    const ClusterMoments& first = moments_[0];
    const double row_work = first.entries() + first.metric_entries();
    Eigen::ArrayXd trace_work(clusters_.count());
    for (Index g = 0; g < trace_work.size(); ++g)
      trace_work[g] = std::pow(static_cast<double>(first.entries_of(g)), 2);
    const bool writes_all = row_work * static_cast<double>(trace_work.size()) <=
                            trace_work.sum() + first.paired_metric_entries();
    route_.setConstant(clusters_.count(), kByTraces);
    for (int g = 0; g < clusters_.count(); ++g) {
      double length = 0;
      for (const int i : clusters_[g]) length += c_.row(i).squaredNorm();
      const bool written = writes_all || length > harmless || trace_work[g] > row_work;
      if (written) route_[g] = length > kDelicateLength ? kDelicate : kWritten;
      if (written) (route_[g] == kDelicate ? delicate_ : written_).push_back(g);
      work_ +=
          2 * static_cast<double>(a_.cols() * a_.cols()) * (written ? row_work : trace_work[g]);
    }
    if ((route_ == kByTraces).any())
      work_ += static_cast<double>(a_.cols() * (a_.cols() + 1)) * first.paired_metric_entries();
  }

  /// Over the pairs g != h with g among these, given their rows of O^st. A pair whose h has an
  /// earlier route stands for (h, g) too.
  template <class Rows>
  [[nodiscard]] double sum_of_rows(std::span<const int> some, const Rows& rows_of_o) const {
    const Eigen::ArrayXd counts = (1 + (route_[some[0]] - route_).sign()).template cast<double>();
    const auto weighted_sum = [&](Eigen::MatrixXd products) {
      for (Index k = 0; k < products.rows(); ++k) products(k, some[k]) = 0;
      return (products.colwise().sum().transpose().array() * counts).sum();
    };
    double sum = 0;
    Eigen::MatrixXd trace = Eigen::MatrixXd::Zero(std::ssize(some), clusters_.count());
    for (Index s = 0; s < a_.cols(); ++s) {
      const Eigen::MatrixXd own = rows_of_o(s, s);
      trace += own;
      sum += weighted_sum(own.cwiseAbs2());
      for (Index t = 0; t < s; ++t)
        sum += 2 * weighted_sum(rows_of_o(s, t).cwiseProduct(rows_of_o(t, s)));
    }
    return sum + weighted_sum(trace.cwiseAbs2());
  }

  [[nodiscard]] double written_sum(std::span<const int> some) const {
    return sum_of_rows(some,
                       [&](Index s, Index t) { return moments_[s].overlaps(some, moments_[t]); });
  }

  [[nodiscard]] double delicate_sum(int g) const {
    Eigen::MatrixXd own = Eigen::MatrixXd::Zero(c_.rows(), c_.cols());
    for (const int i : clusters_[g]) own.row(i) = c_.row(i);
    own = Context(fit_).regressors().annihilated(Context(fit_).annihilator(), own);
    return sum_of_rows(std::array{g}, [&](Index s, Index t) -> Eigen::MatrixXd {
      return clusters_.totals(c_.col(t), own.col(s)).transpose();
    });
  }

  /// The terms with g = h, less those of O that the traces hold: O^st_gg = c_gs'c_gt - a_gs'a_gt.
  [[nodiscard]] double diagonal_sum() const {
    double sum = 0;
    Eigen::ArrayXd trace_of_p = Eigen::ArrayXd::Zero(clusters_.count());
    Eigen::ArrayXd trace_of_o = trace_of_p;
    for (Index s = 0; s < a_.cols(); ++s) {
      const Eigen::ArrayXXd p = clusters_.totals(a_, a_.col(s));
      const Eigen::ArrayXXd o = (clusters_.totals(c_, c_.col(s)).array() - p).colwise() *
                                (route_ == kByTraces).cast<double>();
      sum += p.square().sum() - o.square().sum();
      trace_of_p += p.col(s);
      trace_of_o += o.col(s);
    }
    return sum + trace_of_p.square().sum() - trace_of_o.square().sum();
  }

  const Fit& fit_;
  const Partition& clusters_;
  Eigen::MatrixXd a_;
  Eigen::MatrixXd c_;
  std::vector<ClusterMoments> moments_;
  std::vector<int> written_;
  std::vector<int> delicate_;
  Eigen::ArrayXi route_;
  double work_ = 0;
};

/// An eta for each run of `width` columns.
ClusterDof dof_of_columns(const Fit& fit, Index width) {
  const Eigen::MatrixXd& a = fit.weights();
  const Index runs = a.cols() / width;
  ClusterDof dof{Eigen::VectorXd(runs), ClusterMoments::obstacle(fit, width)};
  for (Index run = 0; run < runs && dof.obstacle.empty(); ++run) {
    if (!leave_out_weights(fit).reasons[run * width].empty()) {
      dof.values[run] = std::nan("");
      continue;
    }
    const double scale = 1 / a.col(run * width).norm();
    WishartSpread spread(fit, scale * a.middleCols(run * width, width),
                         scale * leave_out_weights(fit).root.middleCols(run * width, width));
    if (const double work = spread.work() * static_cast<double>(runs); work > kMostClusterWork) {
      dof.obstacle = fmt::format(
          "skipped: its degrees of freedom take about {:.0e} operations, past the limit of {:.0e}; "
          "use CR3, or fewer focus regressors",
          work, kMostClusterWork);
    } else {
      dof.values[run] = spread.eta();
    }
  }
  // A single column's eta lies between 1 and G.
  const auto clusters = static_cast<double>(Context(fit).clustering().one_way().count());
  Eigen::VectorXd computed = dof.values;
  for (Index run = 0; run < runs; ++run) {
    if (!leave_out_weights(fit).reasons[run * width].empty()) computed[run] = 1;
  }
  if (dof.obstacle.empty() &&
      !(width == 1 ? lie_between(computed, 1, clusters) : dof.values[0] > 0))
    dof.obstacle = lost_digits("CR3");
  return dof;
}

template <bool Joint>
struct KeptDof : ClusterDof {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  explicit KeptDof(const Context& context)
      : ClusterDof(dof_of_columns(context.fit(), Joint ? context.fit().estimate().size() : 1)) {}
};

}  // namespace

const ClusterDof& satterthwaite_dof(const Fit& fit) {
  return Context(fit).get<KeptDof<false>>();
}

const ClusterDof& hotelling_dof(const Fit& orthonormal) {
  return Context(orthonormal).get<KeptDof<true>>();
}

}  // namespace mcsim
