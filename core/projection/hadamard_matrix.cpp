#include "core/projection/hadamard_matrix.hpp"

#include <numeric>

#include "core/cancellation.hpp"
#include "core/profile.hpp"

namespace mcsim {
namespace {

// Past this many rows the stored matrix (24 MB) leaves the cache, and factorising takes long.
constexpr Index kMatrixFreeFromRows = 2000;
// With fewer rows for each dense column, a stored product is cheaper than projecting each column.
constexpr Index kMatrixFreeRowsPerColumn = 96;
// A further copy of the matrix then takes 150 MB.
constexpr Index kMostAccurateRows = 5000;

}  // namespace

void HadamardMatrix::reset() {
  largest_entry_ = 0;
  has_products_ = has_accurate_ = false;
}

bool HadamardMatrix::is_matrix_free() const {
  const Index width = annihilator_.rank() - annihilator_.factor().rank();
  return annihilator_.projection().has_hadamard_product() &&
         annihilator_.rows() > std::min(kMatrixFreeFromRows, kMatrixFreeRowsPerColumn * width);
}

bool HadamardMatrix::is_large_and_free() const {
  return is_matrix_free() && annihilator_.rows() > kMatrixFreeFromRows;
}

// `write(first, panel)` gives the rows of M from `first` on, through their diagonal tile, and
// `finish(first)` follows while they are still in the cache.
template <class Write, class Finish>
double HadamardMatrix::square_panels(PanelMatrix& lower, const Write& write, const Finish& finish) {
  const Index n = annihilator_.rows();
  Eigen::ArrayXd scale = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  scale.head(n) = annihilator_.inverse_m();
  double largest = 0;
  for (Index first = 0; first < n; first += kPanel) {
    CancellableWork::check();
    PanelView panel(lower.row(first), kPanel, first + kPanel);
    write(first, panel);
    largest = std::max(largest, kernels().square_panel(panel.data(), panel.cols(), scale.data()));
    finish(first);
  }
  return largest;
}

void HadamardMatrix::form(PanelMatrix& lower, SymmetricMatrix* with_rough_copy) {
  const StageTimer timer(Stage::form_hadamard);
  const auto& delicate = annihilator_.delicate_rows();
  const Eigen::MatrixXd exact = annihilator_.columns(delicate);
  const auto write = [&](Index first, PanelView& panel) {
    const Index height = panel_height(annihilator_.rows(), first);
    annihilator_.projection().write_panel(first / kPanel, panel.data());
    for (Index d = 0; d < exact.cols() && delicate[d] < first + height; ++d) {
      panel.col(delicate[d]).head(height) = exact.col(d).segment(first, height);
      if (delicate[d] < first) continue;
      panel.row(delicate[d] - first).head(first + height) = exact.col(d).head(first + height);
    }
    panel.rightCols<kPanel>().matrix().diagonal().setZero();
  };
  largest_entry_ = square_panels(lower, write, [&](Index first) {
    for (Index i = first; i < std::min(first + kPanel, annihilator_.rows()); ++i)
      *lower.row(i, i) = annihilator_.inverse_m()[i] == 0 ? 0 : 1;
    if (with_rough_copy != nullptr) with_rough_copy->copy_roughly(first / kPanel);
  });
}

void HadamardMatrix::prepare_products() {
  if (has_products_) return;
  if (is_matrix_free()) {
    find_cancelling_rows();
  } else {
    products_.resize(annihilator_.rows());
    form(products_.lower(), &products_);
  }
  has_products_ = true;
}

// The matrix-free product reaches m_i^2 by subtraction from the factor's own m_i^2. The rows where
// that cancels number at most about twice the dense columns.
void HadamardMatrix::find_cancelling_rows() {
  constexpr double kLeastShare = 0.05;  // the product then keeps thirteen digits
  const Eigen::ArrayXd& m = annihilator_.m();
  cancelling_rows_.clear();
  for (Index i = 0; i < m.size(); ++i) {
    if (m[i] > 0 && m[i] < kLeastShare * annihilator_.factor().diagonal()[i])
      cancelling_rows_.push_back(i);
  }
  cancelling_columns_ = annihilator_.columns(cancelling_rows_).cwiseAbs2();
}

// Normal equations leave some 1e-13 in M's entries, which a small eigenvalue of C would magnify.
// That holds for the diagonal too, so it is not set to one.
void HadamardMatrix::form_accurately() {
  accurate_.resize(annihilator_.rows());
  const auto write = [&](Index first, PanelView& panel) {
    const Index height = panel_height(annihilator_.rows(), first);
    std::vector<Index> numbers(height);
    std::iota(numbers.begin(), numbers.end(), first);
    panel.setZero().topLeftCorner(height, first + height) =
        annihilator_.in_factors().columns(numbers).topRows(first + height).transpose();
  };
  square_panels(accurate_.lower(), write, [](Index /*first*/) {});
  has_accurate_ = true;
}

void HadamardMatrix::multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& image) {
  prepare_products();
  if (!is_matrix_free()) return products_.multiply(x, image);
  const Index n = annihilator_.rows();
  Eigen::ArrayXd z = annihilator_.inverse_m() * x.head(n);
  const Eigen::VectorXd own = z(cancelling_rows_);
  const Eigen::VectorXd their_products = cancelling_columns_.transpose() * z.matrix();
  z(cancelling_rows_) = 0;
  image.setZero(x.size());
  image.head(n) = annihilator_.projection().hadamard_product(z);
  image.head(n).matrix().noalias() += cancelling_columns_ * own;
  image(cancelling_rows_) = their_products;
  image.head(n) *= annihilator_.inverse_m();
}

void HadamardMatrix::multiply_accurately(const Eigen::ArrayXd& x, Eigen::ArrayXd& image) {
  if (annihilator_.size().sparse_columns == 0 || annihilator_.rows() > kMostAccurateRows)
    return multiply(x, image);
  if (!has_accurate_) form_accurately();
  accurate_.multiply(x, image);
}

}  // namespace mcsim
