#include "core/instruments/leave_out_blocks.hpp"

#include <fmt/format.h>

#include "core/cancellation.hpp"
#include "core/clusters/block_solver.hpp"
#include "core/clusters/cluster_block.hpp"

namespace mcsim {

/// M_gg and N_gg for one cluster after another.
class LeaveOutBlocks::Blocks {
 public:
  explicit Blocks(const LeaveOutBlocks& owner)
      : owner_(owner),
        m_(owner.m_basis_.value(), owner.clustering_.one_way()),
        n_(owner.n_basis_.value(), owner.clustering_.one_way()),
        has_sparse_(owner.m_basis_.value().sparse_count() + owner.n_basis_.value().sparse_count() >
                    0) {}

  /// Replaces each cluster's part of each column by what `change(g, part, usual)` leaves there,
  /// until that returns an obstacle. `usual` is the length of a usual part.
  template <class Change>
  std::string change_parts(Eigen::MatrixXd& x, const Change& change) {
    const Partition& clusters = owner_.clustering_.one_way();
    const Eigen::RowVectorXd usual =
        x.colwise().norm() / std::sqrt(static_cast<double>(clusters.count()));
    Eigen::VectorXd part;
    for (Index g = 0; g < clusters.count(); ++g) {
      CancellableWork::check();
      m_.select(g);
      n_.select(g);
      for (Index j = 0; j < x.cols(); ++j) {
        part = n_.part_of(x.col(j).data());
        if (std::string why = change(g, part, usual[j]); !why.empty()) return why;
        place_part(part, clusters[g], x.col(j).data());
      }
    }
    return "";
  }

  /// v <- H_gg v.
  void predict(Eigen::VectorXd& v) {
    m_.multiply(v, of_m_);
    n_.multiply(v, of_n_);
    v = of_m_ - of_n_;
  }

  BlockSolver solver_of_n() {
    const Annihilator& n = owner_.n_;
    return {owner_.clustering_, [this](const auto& v, auto& image) { n_.multiply(v, image); },
            [&n](Eigen::MatrixXd x) { return n.times(n.times(std::move(x))); }, has_sparse_};
  }

  /// Of I - H.
  BlockSolver solver_of_unpredicted() {
    const auto multiply = [this](const Lanczos::Vector& v, Eigen::VectorXd& image) {
      predict(image = v);
      image = v - image;
    };
    const auto project = [this](const Eigen::MatrixXd& x) -> Eigen::MatrixXd {
      return x - owner_.m_.times(x) + owner_.n_.times(x);
    };
    return {owner_.clustering_, multiply, project, has_sparse_};
  }

 private:
  const LeaveOutBlocks& owner_;
  ClusterBlock m_;
  ClusterBlock n_;
  bool has_sparse_;
  Eigen::VectorXd of_m_;
  Eigen::VectorXd of_n_;
};

LeaveOutBlocks::LeaveOutBlocks(const Context& context)
    : clustering_(context.clustering()),
      m_(context.instrument_space().m_without_lone_rows()),
      n_(context.instrument_space().n()) {
  if (n_.rank() - m_.rank() < std::ssize(context.endogenous())) {
    obstacle_ =
        "too few instruments are left without the rows that the first stage explains perfectly, "
        "such as a judge's only case; use 2SLS, or coarser instruments";
    return;
  }
  if (iterates()) {
    obstacle_ = clustering_.count() > 0 ? needs_factor("2SLS") : Sketch::obstacle(n_.size());
    return;
  }
  if (clustering_.count() == 0) return;
  m_basis_.emplace(m_.in_factors(), clustering_.one_way());
  obstacle_ = n_basis_.emplace(n_.in_factors(), clustering_.one_way()).obstacle(1);
  if (obstacle_.empty()) look_for_identifying_cluster();
}

// If H_gg has a part in the null space of N_gg, so has its product with almost any vector.
void LeaveOutBlocks::look_for_identifying_cluster() {
  constexpr double kNullShare = 1e-7;  // as R's lm() judges a rank
  Eigen::MatrixXd probe(n_.rows(), 1);
  for (Index i = 0; i < probe.rows(); ++i) probe(i, 0) = probe_value(i);
  Blocks blocks(*this);
  BlockSolver solver = blocks.solver_of_n();
  obstacle_ = blocks.change_parts(probe, [&](Index g, Eigen::VectorXd& part, double usual) {
    const double length = std::max(part.norm(), usual);
    blocks.predict(part);
    std::string why = solver.solve(g, part, length);
    if (!why.empty() || solver.lanczos().null_part() <= kNullShare * length) return why;
    return fmt::format(
        "{} alone identifies an instrument, as when all of a judge's cases lie in it, so "
        "the other clusters say nothing of that; use finer clusters, or drop the rows of such "
        "instruments",
        clustering_.describe(g));
  });
}

Sketch& LeaveOutBlocks::sketch() const {
  const auto by = [](const Annihilator& one) {
    return [&one](const Lanes& x) { one.projection().annihilate_lanes(x); };
  };
  return sketch_ ? *sketch_ : sketch_.emplace(n_.size(), n_.iteration(), by(m_), by(n_));
}

std::string LeaveOutBlocks::apply(Jackknife kind, bool transposed, Eigen::MatrixXd& x) const {
  if (!n_basis_) {
    if (kind == Jackknife::jive1) x.array().colwise() *= n_.inverse_m();
    if (kind == Jackknife::ijive) x.array().colwise() /= 1 - m_.m() + n_.m();
    if (kind == Jackknife::ujive) x.array().colwise() *= (m_.m() - n_.m()) * n_.inverse_m();
    return "";
  }
  Blocks blocks(*this);
  BlockSolver solver =
      kind == Jackknife::ijive ? blocks.solver_of_unpredicted() : blocks.solver_of_n();
  return blocks.change_parts(x, [&](Index g, Eigen::VectorXd& part, double usual) {
    if (kind == Jackknife::ujive && transposed) blocks.predict(part);
    std::string why = solver.solve(g, part, usual);
    if (!why.empty()) return why;
    part = solver.lanczos().inverse();
    if (kind == Jackknife::ujive && !transposed) blocks.predict(part);
    return why;
  });
}

Eigen::MatrixXd LeaveOutBlocks::predicted_within(Eigen::MatrixXd x) const {
  if (!n_basis_) return (m_.m() - n_.m()).matrix().asDiagonal() * x;
  Blocks blocks(*this);
  blocks.change_parts(x, [&](Index /*g*/, Eigen::VectorXd& part, double /*usual*/) {
    blocks.predict(part);
    return std::string();
  });
  return x;
}

}  // namespace mcsim
