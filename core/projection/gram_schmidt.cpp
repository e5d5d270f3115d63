#include "core/projection/gram_schmidt.hpp"

#include <algorithm>
#include <array>

#include "core/cancellation.hpp"

namespace mcsim {
namespace {

// Columns that are swept together: enough for matrix products to run at their speed.
constexpr Index kSweepWidth = 32;
// A remainder above this share is real, however ill-conditioned the earlier columns are.
constexpr double kCertainShare = 1e-4;
// Once this little remains, rounding along directions already removed is no longer negligible.
constexpr double kCancellation = 1e-2;

/// Removes the basis from x, twice, and adds the coordinates removed.
void sweep(const Eigen::Ref<const Eigen::MatrixXd>& basis, Eigen::Ref<Eigen::MatrixXd> x,
           Eigen::Ref<Eigen::MatrixXd> coordinates) {
  if (basis.cols() == 0) return;
  if (x.cols() == 1 && x.rows() <= kMostShortRows)
    return kernels().sweep(basis.data(), basis.rows(), basis.cols(), x.data(), coordinates.data());
  for (int pass = 0; pass < 2; ++pass) {
    const Eigen::MatrixXd part = basis.transpose() * x;
    x.noalias() -= basis * part;
    coordinates += part;
  }
}

/// sum |c_j| |w_j|, from R c = coordinates, where R's columns are scaled by 1 / |w_j|.
double combination_size(const Eigen::MatrixXd& triangle, Eigen::VectorXd coordinates) {
  double size = 0;
  for (Index j = coordinates.size() - 1; j >= 0; --j) {
    const double coefficient = coordinates[j] / triangle(j, j);
    coordinates.head(j) -= coefficient * triangle.col(j).head(j);
    size += std::abs(coefficient);
  }
  return size;
}

}  // namespace

void GramSchmidt::run(const Projection& base, const Eigen::ArrayXd& norms,
                      Eigen::Ref<Eigen::MatrixXd> columns, std::vector<Index>& collinear) {
  const Index count = columns.cols();
  const Eigen::ArrayXd& projected_norms = projected_norms_ = columns.colwise().norm();
  Eigen::MatrixXd& triangle = triangle_.setZero(count, count);
  Index rank = 0;
  for (Index first = 0; first < count; first += kSweepWidth) {
    CancellableWork::check();
    const Index width = std::min(kSweepWidth, count - first);
    const Index swept = rank;
    sweep(columns.leftCols(swept), columns.middleCols(first, width),
          triangle.block(0, first, swept, width));
    for (Index j = first; j < first + width; ++j) {
      auto column = columns.col(j);
      auto coordinates = triangle.col(j);
      sweep(columns.middleCols(swept, rank - swept), column,
            coordinates.segment(swept, rank - swept));
      double remainder = column.norm();
      const double negligible =
          std::max(kNegligibleShare * projected_norms[j], kDataPrecision * norms[j]);
      if (remainder > negligible && remainder < kCancellation * projected_norms[j]) {
        base.annihilate(std::array{column.data()});
        sweep(columns.leftCols(rank), column, coordinates.head(rank));
        remainder = column.norm();
      }
      if (remainder <= negligible ||
          (remainder < kCertainShare * projected_norms[j] &&
           remainder <=
               kDataPrecision * (norms[j] + combination_size(triangle, coordinates.head(rank))))) {
        collinear.push_back(j);
        continue;
      }
      coordinates[rank] = remainder;
      triangle.col(rank) = coordinates / norms[j];
      columns.col(rank++) = column * (1 / remainder);
    }
  }
}

}  // namespace mcsim
