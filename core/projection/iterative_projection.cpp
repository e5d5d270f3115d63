#include "core/projection/iterative_projection.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/projection/redundant_levels.hpp"
#include "core/projection/skipped_columns.hpp"
#include "core/text/names.hpp"

namespace mcsim {
namespace {

constexpr double kOrthogonal = 1e-12;
constexpr double kRoughlyOrthogonal = 1e-7;
constexpr Index kColumnsOfTask = 512;

/// moments = S'x. The longest columns mostly come last, and are begun first.
void gather_moments(const SparseColumns& columns, const Lanes& x, Lanes moments, Crew& crew) {
  std::vector<Index> ends{columns.count()};
  for (Index j = columns.count(), entries = 0; j-- > 0;) {
    entries += std::ssize(columns.column(j));
    if (j > 0 && entries < kRowsOfTask && ends.back() - j < kColumnsOfTask) continue;
    ends.push_back(j);
    entries = 0;
  }
  crew.for_each(std::ssize(ends) - 1, [&](Index task, int /*hand*/) {
    for (Index j = ends[task + 1]; j < ends[task]; ++j) {
      Lane sum = Lane::Zero();
      for (const SparseEntry& entry : columns.column(j)) sum += entry.value * x.col(entry.row);
      moments.col(j) = sum;
    }
  });
}

}  // namespace

std::string iteration_failure() {
  return fmt::format(
      "the iteration that takes out the sparse controls did not converge in {} steps, so there is "
      "no estimate; their levels are linked too weakly, or their weights or values differ too "
      "much. Use coarser effects, or fit parts of the data that have few links between them, such "
      "as regions",
      count_text(IterativeGram::most_iterations()));
}

bool IterativeProjection::prepare(const SparseColumns& columns,
                                  const Eigen::SparseMatrix<double>& given, int threads) {
  const StageTimer timer(Stage::factorise);
  start(columns.rows());
  columns_ = &columns;
  threads_ = threads;
  redundant_ = redundant_levels(columns.factor(), given);
  std::sort(redundant_.begin(), redundant_.end());
  Crew crew(threads_);
  return gram_.prepare(columns, redundant_, crew);
}

bool IterativeProjection::settle_rank() {
  const StageTimer timer(Stage::factorise);
  Crew crew(threads_);
  if (!gram_.find_null_space(crew)) return false;
  rank_ = columns_->factor().rank();
  for (Index j = 0; j < columns_->count(); ++j) rank_ += gram_.is_taken(j) ? 1 : 0;
  return true;
}

void IterativeProjection::find_collinear(std::vector<Index>& collinear,
                                         std::vector<Index>& deferred) const {
  collinear.insert(collinear.end(), redundant_.begin(), redundant_.end());
  std::vector<Index> skipped;
  for (Index j = 0; j < columns_->count(); ++j) {
    if (!gram_.is_taken(j) && !std::binary_search(redundant_.begin(), redundant_.end(), j))
      skipped.push_back(j);
  }
  sort_skipped_columns(
      *columns_, gram_.pivots(), skipped,
      [this](const Lanes& x) { return remove_columns(x, kOrthogonal); }, collinear, deferred);
}

GramCost IterativeProjection::cost() const {
  constexpr double kPerEntry = 5e3;  // in about a hundred steps
  constexpr double kPerRow = 2e3;
  return {.values = 2 * gram_.entries() + 6 * kLanes * static_cast<double>(gram_.order()),
          .operations = kPerEntry * gram_.entries() + kPerRow * static_cast<double>(rows())};
}

Lane IterativeProjection::refine(const RowPass& pass, double share, Crew& crew) const {
  constexpr double kMargin = 0.1;  // since |x| shrinks
  constexpr double kNothingLeft = 1e-16;
  constexpr int kMostPasses = 8;
  std::array<Buffer, 2> buffers;
  Lanes moments = zero_lanes(buffers[0], gram_.order());
  Lane sizes = Lane::Zero();
  const Lane at_first = pass(nullptr, moments).sqrt();
  Lane norms = at_first;
  for (int passes = 0; passes < kMostPasses; ++passes) {
    Lane left = Lane::Zero();
    for (Index j = 0; j < columns_->count(); ++j) {
      if (gram_.is_taken(j)) left += moments.col(j).square() * (1 / columns_->squared_norms()[j]);
    }
    const Eigen::Array<bool, kLanes, 1> is_done =
        left.sqrt() <= share * norms || norms <= kNothingLeft * at_first;
    if (is_done.all()) return sizes;
    Lanes step = zero_lanes(buffers[1], gram_.order());
    for (Index j = 0; j < columns_->count(); ++j) step.col(j) = is_done.select(0, moments.col(j));
    if (!gram_.solve(step, kMargin * share * norms, crew)) break;
    for (Index j = 0; j < columns_->count(); ++j)
      sizes += step.col(j).abs() * columns_->levels()[j];
    norms = pass(&step, moments).sqrt();
  }
  throw InputError(iteration_failure());
}

Lane IterativeProjection::remove_columns(Lanes x, double share) const {
  Crew crew(threads_);
  const GroupedProjection& factor = columns_->factor();
  const auto pass = [&](const Lanes* step, const Lanes& moments) {
    crew.for_ranges(step != nullptr ? rows() : 0, kRowsOfTask, [&](Index first, Index end) {
      for (Index i = first; i < end; ++i) {
        for (const SparseEntry& entry : columns_->row(i))
          x.col(i) -= entry.value * step->col(entry.col);
      }
    });
    factor.annihilate_lanes(x, crew);
    gather_moments(*columns_, x, moments, crew);
    return crew.sum_over_ranges<Lane>(rows(), kRowsOfTask, Lane::Zero(),
                                      [&](Index first, Index end) {
                                        Lane sum = Lane::Zero();
                                        for (Index i = first; i < end; ++i)
                                          sum += x.col(i).square();
                                        return sum;
                                      });
  };
  return refine(pass, share, crew);
}

void IterativeProjection::annihilate_lanes(Lanes x) const {
  remove_columns(x, kOrthogonal);
}

void IterativeProjection::annihilate_roughly(const Lanes& x) const {
  remove_columns(x, kRoughlyOrthogonal);
}

// Each vector passes over the rows on a thread of its own, so that none need be copied.
void IterativeProjection::annihilate(Columns columns) const {
  Crew crew(threads_);
  for (Index first = 0; first < std::ssize(columns); first += kLanes) {
    const Columns some = columns.subspan(first, std::min(kLanes, std::ssize(columns) - first));
    const auto pass = [&](const Lanes* step, Lanes moments) {
      Lane squared_norms = Lane::Zero();
      crew.for_each(std::ssize(some), [&](Index c, int /*hand*/) {
        double* const x = some[c];
        Eigen::ArrayXd own(gram_.order());
        if (step != nullptr) {
          own = step->row(c).head(gram_.order());
          for (const auto& [row, col, value] : columns_->by_row().entries())
            x[row] -= value * own[col];
        }
        columns_->factor().annihilate(some.subspan(c, 1));
        own.setZero();
        for (const auto& [row, col, value] : columns_->by_row().entries())
          own[col] += value * x[row];
        moments.row(c).head(gram_.order()) = own;
        squared_norms[c] = Eigen::VectorXd::Map(x, rows()).squaredNorm();
      });
      return squared_norms;
    };
    refine(pass, kOrthogonal, crew);
  }
}

void IterativeProjection::write_panel(Index /*p*/, double* /*panel*/) {
  throw std::logic_error("an iteration gives no entries of M");
}

void IterativeProjection::compute_diagonal(Eigen::ArrayXd& /*values*/) const {
  throw std::logic_error("an iteration gives no exact leverages");
}

}  // namespace mcsim
