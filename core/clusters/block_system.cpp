#include "core/clusters/block_system.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/cancellation.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/kernels/conjugate_gradients.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

/// Up to this order, a block's products are quicker as plain sums of columns.
constexpr Index kSmallBlock = 12;

/// M's rounding enters C times the square of a column of K, and only times its length once mended.
constexpr double kLongestUnmended = 10;

/// product = x z, for a tall x.
void multiply_columns(const Eigen::Ref<const Eigen::MatrixXd>& x,
                      const Eigen::Ref<const Eigen::MatrixXd>& z,
                      Eigen::Ref<Eigen::MatrixXd> product) {
  if (z.rows() > kSmallBlock) {
    product.noalias() = x * z;
  } else {
    product.noalias() = x.lazyProduct(z);
  }
}

}  // namespace

std::string BlockSystem::obstacle(Index rows, double sum_of_squared_sizes) {
  if (rows > kMostBlockSystemRows) {
    return fmt::format("it needs an n x n matrix, and {} rows are past the limit of {}", rows,
                       kMostBlockSystemRows);
  }
  const double size = static_cast<double>(rows) * sum_of_squared_sizes;
  if (size <= kLargestBlockSystem) return "";
  return fmt::format(
      "the clusters are too large for it: n times the sum of their squared sizes is {:.1e}, past "
      "the limit of {:.0e}",
      size, kLargestBlockSystem);
}

BlockSystem::BlockSystem(const Annihilator& annihilator, const Partition& clusters)
    : is_weighted_(annihilator.factor().weighted()) {
  const StageTimer timer(Stage::form_hadamard);
  for (Index g = 0; g < clusters.count(); ++g) blocks_.push_back({clusters[g], {}, 0, 0});
  form_annihilator(annihilator);
  Index first = 0;
  double longest = 1;
  for (Block& block : blocks_) {
    const Index size = std::ssize(block.rows);
    const Spectrum spectrum(matrix_.block(first, first, size, size));
    const Index rank = (spectrum.values.array() > kZeroEigenvalue).count();
    block.whitener = spectrum.vectors.rightCols(rank);
    block.whitener.array().rowwise() *=
        spectrum.values.tail(rank).transpose().array().sqrt().inverse();
    if (rank > 0) longest = std::max(longest, block.whitener.col(0).norm());
    block.first = std::exchange(order_, order_ + rank);
    block.offset = std::exchange(unknowns_, unknowns_ + rank * rank);
    first += size;
  }
  whiten_annihilator();
  mend_delicate_columns(annihilator);
  // K magnifies the rounding of C and of K'u. Against fifty digits, this is over what is found.
  rounding_ = 1e-14 * longest * std::min(longest, 100.0);
}

void BlockSystem::form_annihilator(const Annihilator& annihilator) {
  const Index n = annihilator.rows();
  std::vector<Index> place(n);
  Index next = 0;
  for (const Block& block : blocks_) {
    for (const int i : block.rows) place[i] = next++;
  }
  matrix_.resize(n, n);
  Buffer buffer;
  for (Index first = 0; first < n; first += kPanel) {
    CancellableWork::check();
    PanelView panel(buffer.reserve(kPanel * round_up(n, kPanel)), kPanel, first + kPanel);
    annihilator.projection().write_panel(first / kPanel, panel.data());
    const Index end = std::min(first + kPanel, n);
    for (Index j = 0; j < end; ++j) {
      for (Index i = std::max(first, j); i < end; ++i)
        matrix_(place[i], place[j]) = matrix_(place[j], place[i]) = panel(i - first, j);
    }
  }
}

// Each pass multiplies by K from the right, and moves the columns up over those that vanish.
void BlockSystem::whiten_annihilator() {
  Eigen::MatrixXd product;
  for (const Index height : {matrix_.rows(), order_}) {
    Index first = 0;
    for (const Block& block : blocks_) {
      product.resize(height, block.order());
      multiply_columns(matrix_.block(0, first, height, block.whitener.rows()), block.whitener,
                       product);
      matrix_.block(0, block.first, height, block.order()) = product;
      first += block.whitener.rows();
    }
    matrix_.transposeInPlace();
  }
}

void BlockSystem::mend_delicate_columns(const Annihilator& annihilator) {
  Eigen::VectorXd column;
  for (const Block& block : blocks_) {
    for (Index j = 0; j < block.order(); ++j) {
      if (block.whitener.col(j).norm() <= kLongestUnmended) break;
      CancellableWork::check();
      column.setZero(annihilator.rows());
      column(block.rows) = block.whitener.col(j);
      for (int pass = 0; pass < 2; ++pass) annihilator.annihilate(std::array{column.data()});
      column = whiten(column);
      matrix_.col(block.first + j).head(order_) = column;
      matrix_.row(block.first + j).head(order_) = column;
    }
  }
}

Eigen::MatrixXd BlockSystem::whiten(const Eigen::Ref<const Eigen::MatrixXd>& x) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(order_, x.cols());
  for (const Block& block : blocks_) {
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index k = 0; k < block.whitener.rows(); ++k) {
        result.col(j).segment(block.first, block.order()) +=
            x(block.rows[k], j) * block.whitener.row(k).transpose();
      }
    }
  }
  return result;
}

Eigen::ArrayXd BlockSystem::blocks_of(const Eigen::Ref<const Eigen::VectorXd>& x,
                                      const Eigen::Ref<const Eigen::VectorXd>& z) const {
  Eigen::ArrayXd entries(unknowns_);
  double* entry = entries.data();
  for (const Block& block : blocks_) {
    const Index end = block.first + block.order();
    for (Index j = block.first; j < end; ++j) {
      for (Index i = block.first; i < end; ++i) *entry++ = (x[i] * z[j] + z[i] * x[j]) / 2;
    }
  }
  return entries;
}

// Some clusters' rows of C Z are formed at a time, and transposed to meet their columns of C.
void BlockSystem::multiply(const Eigen::ArrayXd& z, Eigen::ArrayXd& image) const {
  constexpr Index kStripRows = 32;  // enough for the vector registers, and few enough for the cache
  image.resize(unknowns_);
  Eigen::MatrixXd strip;
  Eigen::MatrixXd turned;
  for (auto next = blocks_.begin(); next != blocks_.end();) {
    const auto begin = next;
    Index height = 0;
    while (next != blocks_.end() && height < kStripRows) height += (next++)->order();
    strip.resize(height, order_);
    for (const Block& block : blocks_) {
      const Index order = block.order();
      multiply_columns(matrix_.block(begin->first, block.first, height, order),
                       Eigen::MatrixXd::Map(z.data() + block.offset, order, order),
                       strip.middleCols(block.first, order));
    }
    turned = strip.transpose();
    for (const Block& block : std::span(begin, next)) {
      const auto left = turned.middleCols(block.first - begin->first, block.order());
      const auto right = matrix_.block(0, block.first, order_, block.order());
      auto own = Eigen::MatrixXd::Map(image.data() + block.offset, block.order(), block.order());
      if (block.order() > kSmallBlock) {
        own.noalias() = left.transpose() * right;
        continue;
      }
      for (Index j = 0; j < own.cols(); ++j) {
        for (Index i = 0; i <= j; ++i) own(i, j) = own(j, i) = left.col(i).dot(right.col(j));
      }
    }
  }
}

bool BlockSystem::solve(HadamardSolution& blocks, Effort effort) const {
  constexpr double kMostSolvingWork = 2e12;  // a minute or two
  constexpr double kMostIterations = 5000;
  const StageTimer timer(Stage::solve_hadamard);
  // With small blocks it is the reading of C that takes the time, some 40 operations' for an entry.
  const auto work = static_cast<double>(order_ * (4 * unknowns_ + 40 * order_));
  const ExactProducts matrix{[this](const auto& z, auto& image) { multiply(z, image); }};
  ConjugateGradients iteration(
      blocks.values, residual_share(effort, is_weighted_) * blocks.values.matrix().norm(),
      static_cast<Index>(std::min(kMostIterations, kMostSolvingWork / work)));
  if (!iteration.run(matrix)) return false;
  blocks.values = iteration.solution();
  blocks.residual = iteration.residual();
  blocks.rounding = rounding_;
  return true;
}

}  // namespace mcsim
