#include "core/projection/dummy_null_space.hpp"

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

bool DummyNullSpace::solve(const SparseColumns& columns, const GramCost& gram,
                           PanelMatrix& solutions) {
  const Index least_width = columns.rows() - columns.count();
  if (!columns.factor().empty() || columns.factor().weighted() || !gram.is_dense ||
      columns.count() < kFewestEquations || least_width <= 0 ||
      !is_less_work(columns, gram, least_width, 0)) {
    return false;
  }
  by_column_.clear();
  for (Index j = 0; j < columns.count(); ++j) {
    if (!columns.is_dummy(j)) return false;
    for (const SparseEntry& entry : columns.column(j)) by_column_.add(entry.row, 1);
    by_column_.end_row();
  }
  peeling_.peel(columns.by_row(), by_column_);
  return is_less_work(columns, gram, peeling_.free(), peeling_.left_over()) &&
         solve_left_over_equations(columns.rows()) && substitute_back(columns.rows(), solutions);
}

bool DummyNullSpace::solve_left_over_equations(Index rows) {
  // The equations are whole numbers, and rounding leaves some 1e-10 of a dependent one.
  constexpr double kLeastPivot = 1e-2;
  const Index free = peeling_.free();
  double* const panel = panel_.reserve(kPanel * (rows + peeling_.left_over()));
  equations_.resize(peeling_.left_over(), round_up(free, kPanel));
  for (Index first = 0; first < free; first += kPanel) {
    PanelView units(panel, kPanel, free);
    units.setZero();
    for (Index i = 0; i < panel_height(free, first); ++i) units(i, first + i) = 1;
    peeling_.substitute(panel);
    equations_.set_transposed(panel + rows * kPanel, peeling_.left_over(), first);
  }
  null_vectors_.start(free, equations_.rows());
  for (Index p = 0; p < equations_.panels(); ++p) {
    if (!null_vectors_.add(equations_.panel(p), equations_.height(p), kLeastPivot)) return false;
  }
  return true;
}

bool DummyNullSpace::substitute_back(Index rows, PanelMatrix& solutions) {
  // In each solution, which is at least as long as its 1. Their basis only shrinks it.
  constexpr double kLargestResidual = 1e-11;
  const PanelView panel(panel_.data(), kPanel, rows + peeling_.left_over());
  solutions.resize(null_vectors_.count(), rows);
  for (Index p = 0; p < solutions.panels(); ++p) {
    null_vectors_.write_panel(p * kPanel, solutions.height(p), panel_.data());
    peeling_.substitute(panel_.data());
    if (!(panel.rightCols(peeling_.left_over()).abs() <= kLargestResidual).all()) return false;
    PanelView in_order(solutions.panel(p), kPanel, rows);
    for (Index i = 0; i < rows; ++i) in_order.col(i) = panel.col(peeling_.number_of(i));
  }
  return true;
}

}  // namespace mcsim
