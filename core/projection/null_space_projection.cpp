#include "core/projection/null_space_projection.hpp"

#include "core/profile.hpp"

namespace mcsim {
namespace {

/// Whether it beats the Gram matrix, with so many unknowns free and equations left over. A sparse
/// product is some three times as slow as a dense one.
bool is_less_work(const SparseColumns& columns, const GramCost& gram, Index free, Index left_over) {
  const auto n = static_cast<double>(columns.rows());
  const auto q = static_cast<double>(columns.count());
  const auto entries = static_cast<double>(columns.nonzeros());
  const auto k = static_cast<double>(free);
  const auto r = static_cast<double>(left_over);
  const double d = k - r;
  const double own = 1.6 * k * r * r + 3 * n * d * d + 6 * entries * (k + d + 100);
  if (columns.has_single_or_pair()) return own < 0.7 * gram.operations + 3 * entries * q;
  return own + n * n * d < gram.operations + 8 * entries * (q + n / 2);
}

}  // namespace

bool NullSpaceProjection::reset(const SparseColumns& columns, const GramCost& gram,
                                Fallback fallback) {
  constexpr Index kFewestColumns = 4 * kPanel;
  const Index least_width = columns.rows() - columns.count();
  if (!columns.factor().empty() || columns.factor().weighted() || !gram.is_dense ||
      columns.count() < kFewestColumns || least_width <= 0 ||
      !is_less_work(columns, gram, least_width, 0)) {
    return false;
  }
  const StageTimer timer(Stage::factorise);
  by_column_.clear();
  for (Index j = 0; j < columns.count(); ++j) {
    if (!columns.is_dummy(j)) return false;
    for (const SparseEntry& entry : columns.column(j)) by_column_.add(entry.row, 1);
    by_column_.end_row();
  }
  peeling_.peel(columns.by_row(), by_column_);
  start(columns.rows());
  fallback_ = std::move(fallback);
  rank_ = rows() - peeling_.free() + peeling_.left_over();
  return is_less_work(columns, gram, peeling_.free(), peeling_.left_over()) &&
         solve_left_over_equations() && find_basis();
}

bool NullSpaceProjection::solve_left_over_equations() {
  // The equations are whole numbers, and rounding leaves some 1e-10 of a dependent one.
  constexpr double kLeastPivot = 1e-2;
  const Index free = peeling_.free();
  double* const panel = panel_.reserve(kPanel * (rows() + peeling_.left_over()));
  equations_.resize(peeling_.left_over(), round_up(free, kPanel));
  for (Index first = 0; first < free; first += kPanel) {
    PanelView units(panel, kPanel, free);
    units.setZero();
    for (Index i = 0; i < panel_height(free, first); ++i) units(i, first + i) = 1;
    peeling_.substitute(panel);
    equations_.set_transposed(panel + rows() * kPanel, peeling_.left_over(), first);
  }
  return null_vectors_.compute(equations_, free, kLeastPivot);
}

bool NullSpaceProjection::find_basis() {
  // In each solution, which is at least as long as its 1. Their basis only shrinks it.
  constexpr double kLargestResidual = 1e-11;
  const Index width = null_vectors_.count();
  const PanelView panel(panel_.data(), kPanel, rows() + peeling_.left_over());
  solutions_.resize(width, rows());
  for (Index p = 0; p < solutions_.panels(); ++p) {
    null_vectors_.write_panel(p * kPanel, panel_.data());
    peeling_.substitute(panel_.data());
    if (!(panel.rightCols(peeling_.left_over()).abs() <= kLargestResidual).all()) return false;
    PanelView in_order(solutions_.panel(p), kPanel, rows());
    for (Index i = 0; i < rows(); ++i) in_order.col(i) = panel.col(peeling_.number_of(i));
  }
  // Each solution has a 1 where the others have 0, so no true pivot is below that.
  const Eigen::ArrayXd floors = Eigen::ArrayXd::Constant(width, 0.5);
  return basis_.orthonormalise_rows(solutions_, rows(), floors) || basis_.orthonormalise(floors);
}

void NullSpaceProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values.setZero(rows());
  basis_.add_diagonal(1, values);
}

void NullSpaceProjection::annihilate_lanes(Lanes x) const {
  constexpr double kLeastShare = 1e-4;  // of the squared length; so two digits are lost at most
  Lanes coordinates = basis_.coordinates(x);
  const auto cancels = (squared_norms_of(coordinates) < kLeastShare * squared_norms_of(x)).eval();
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes image = zero_lanes(buffer, rows());
  coordinates = -coordinates;
  basis_.subtract(coordinates, image);
  if (!cancels.any()) {
    x = image;
    return;
  }
  fallback_().annihilate_lanes(x);
  for (Index lane = 0; lane < kLanes; ++lane) {
    if (!cancels[lane]) x.row(lane) = image.row(lane);
  }
}

void NullSpaceProjection::write_panel(Index p, double* panel) {
  const PanelMatrix& q = basis_.panels();
  for (Index other = 0; other <= p; ++other) {
    kernels().assign_product(q.panel(p), q.panel(other), basis_.width(),
                             panel + other * kPanel * kPanel, {q.height(p)});
  }
}

}  // namespace mcsim
