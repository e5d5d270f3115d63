#include "core/projection/dense_gram.hpp"

#include <utility>

namespace mcsim {
namespace {

void add_outer_product(PanelMatrix& lower, SparseColumns::Entries entries, double weight) {
  for (std::size_t a = 0; a < entries.size(); ++a) {
    double* const row = lower.row(entries[a].col);
    const double scaled = weight * entries[a].value;
    for (const auto& other : entries.first(a + 1)) row[other.col * kPanel] += scaled * other.value;
  }
}

}  // namespace

GramCost DenseGram::cost(Index columns) {
  const auto q = static_cast<double>(columns);
  return {.values = 2.5 * q * q, .operations = q * q * q, .is_dense = true};
}

void DenseGram::factorise(const SparseColumns& columns, const Eigen::ArrayXd& floors) {
  const GroupedProjection& factor = columns.factor();
  PanelMatrix& gram = cholesky_.matrix(columns.count());
  gram.set_zero();
  for (Index i = 0; i < columns.rows(); ++i) add_outer_product(gram, columns.row(i), 1);
  double weight = 0;
  for (Index group = 0; group < factor.rank(); ++group) {
    weight += factor.total_weight(group);
    if (group + 1 == factor.rank() || !columns.repeats_mean(group + 1))
      add_outer_product(gram, columns.mean(group), -std::exchange(weight, 0));
  }
  cholesky_.factorise(floors.data());
  pivots_.resize(columns.count());
  for (Index j = 0; j < pivots_.size(); ++j) pivots_[j] = cholesky_.pivot(j);
  factored_ = factor.empty() && columns.has_single_or_pair();
  cholesky_.invert_factor(factored_ ? upper_ : inverse_);
  if (!factored_) multiply_by_transpose(inverse_, inverse_);
  compute_inverse_diagonal();
}

void DenseGram::compute_inverse_diagonal() {
  inverse_diagonal_.resize(pivots_.size());
  if (!factored_) {
    for (Index j = 0; j < inverse_.rows(); ++j) inverse_diagonal_[j] = *inverse_.row(j, j);
    return;
  }
  for (Index p = 0; p < upper_.panels(); ++p) {
    const Index first = p * kPanel;
    const ConstPanelView part(upper_.panel(p, first), kPanel, upper_.padded_cols() - first);
    PanelColumn squares = PanelColumn::Zero();
    for (const auto& column : part.colwise()) squares += column.square();
    inverse_diagonal_.segment(first, upper_.height(p)) = squares.head(upper_.height(p));
  }
}

void DenseGram::subtract_leverages(const SparseColumns& columns, Eigen::ArrayXd& values) const {
  if (!factored_) {
    const auto row_of_inverse = [this](Index j) {
      return [row = inverse_.row(j)](Index k) { return row[k * kPanel]; };
    };
    return columns.subtract_leverages(row_of_inverse, values);
  }
  const Index order = upper_.rows();
  inverse_.resize(order, round_up(order, kPanel));
  for (Index p = 0; p < upper_.panels(); ++p) {
    const Index first = p * kPanel;
    inverse_.set_transposed(upper_.panel(p, first), order - first, first, p);
  }
  for (Index p = 0; p < inverse_.panels(); ++p) {
    kernels().subtract_sparse_norms(inverse_.panel(p), (p + 1) * kPanel,
                                    columns.by_row().view(columns.rows()), values.data());
  }
}

const PanelMatrix& DenseGram::multiply_out() {
  if (factored_) multiply_by_transpose(upper_, inverse_);
  return inverse_;
}

void DenseGram::write_inverse(Eigen::MatrixXd& inverse) const {
  PanelMatrix product;
  if (factored_) multiply_by_transpose(upper_, product);
  const PanelMatrix& panels = factored_ ? product : inverse_;
  const Index order = pivots_.size();
  inverse.resize(order, order);
  for (Index p = 0; p < panels.panels(); ++p) {
    inverse.middleRows(p * kPanel, panels.height(p)) =
        ConstPanelView(panels.panel(p), kPanel, order).topRows(panels.height(p));
  }
}

void DenseGram::subtract_solution(const Lanes& moments, Lanes step) const {
  const Index order = pivots_.size();
  if (!factored_) {
    for (Index p = 0; p < inverse_.panels(); ++p) {
      kernels().subtract_panel_times(inverse_.panel(p), order, moments.data(),
                                     &step(0, p * kPanel));
    }
    return;
  }
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes half = zero_lanes(buffer, order);
  for (Index first = 0; first < order; first += kPanel) {
    kernels().subtract_panel_transposed_times(upper_.row(first, first), order - first,
                                              moments.col(first).data(), &half(0, first));
  }
  half = -half;
  for (Index first = 0; first < order; first += kPanel) {
    kernels().subtract_panel_times(upper_.row(first, first), order - first, &half(0, first),
                                   &step(0, first));
  }
}

}  // namespace mcsim
