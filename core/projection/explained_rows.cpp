#include "core/projection/explained_rows.hpp"

#include <fmt/format.h>

#include <array>
#include <mcsim/error.hpp>

#include "core/limits.hpp"
#include "core/text/names.hpp"

namespace mcsim {

ExplainedRows probe_explained_rows(const Projection& m) {
  // For the three squares' sum, whose mean is m_i. It falls below the first with a chance of about
  // 1e-21 / m_i^1.5, and cannot pass the second unless m_i > kZeroLeverageGap.
  constexpr double kSurelyZero = 1e-14;
  constexpr double kSurelyPositive = 1e-8;
  constexpr double kRoundingOfGap = 1e-20;
  Eigen::ArrayXXd x(m.rows(), 3);
  for (Index i = 0; i < x.size(); ++i) x(i) = probe_value(i);
  m.annihilate(std::array{x.col(0).data(), x.col(1).data(), x.col(2).data()});
  ExplainedRows explained;
  std::vector<Index> doubtful;
  for (Index i = 0; i < m.rows(); ++i) {
    const double sum = x(i, 0) * x(i, 0) + x(i, 1) * x(i, 1) + x(i, 2) * x(i, 2);
    if (sum < kSurelyPositive) (sum <= kSurelyZero ? explained.rows : doubtful).push_back(i);
  }
  if (std::ssize(doubtful) > kMostSolvedRows) {
    throw InputError(fmt::format(
        "{} rows have a leverage within about {} of one, and with so many sparse controls at most "
        "{} can be told from perfectly explained ones; check the weights and the controls for "
        "outliers",
        count_text(std::ssize(doubtful)), kSurelyPositive, count_text(kMostSolvedRows)));
  }
  x.resize(0, 0);
  for (Index first = 0; first < std::ssize(doubtful); first += kLanes) {
    const auto some = lanes_from(doubtful, first);
    const Eigen::MatrixXd columns = columns_of(m, some, 1);
    for (Index c = 0; c < columns.cols(); ++c) {
      const double gap = columns.col(c).squaredNorm();
      if (gap > kZeroLeverageGap) continue;
      explained.rows.push_back(some[c]);
      explained.nearly += gap > kRoundingOfGap ? 1 : 0;
    }
  }
  std::sort(explained.rows.begin(), explained.rows.end());
  return explained;
}

}  // namespace mcsim
